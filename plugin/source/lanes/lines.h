#pragma once

#include "lanes/series.h"

// Between a tile of values and lines along x in their natural order.
namespace tgm::lanes
{
namespace
{
template <bool Complex>
struct TileOfLines
{
  static constexpr unsigned n_sets = Complex ? 1 : 2;

  // Where the tile has double i of a line. Of complex lines, a slot has the even ones first.
  TGM_INLINE static std::size_t place_of(const Axis &axis, std::size_t i, std::size_t line)
  {
    if constexpr (Complex)
      return slot_of_point(axis, i / 2) * slot_doubles + line % 2 * lanes + line / 2 * 2 + i % 2;
    else
      return slot_of_point(axis, i) * slot_doubles + line;
  }

  [[gnu::noinline]] static void to_lines(const Axis &given, const double *tile, double *lines,
                                         std::size_t n)
  {
    const Axis axis = given;
    const std::size_t length = axis.n_points * (Complex ? 2 : 1);
    const std::size_t in_squares = length / lanes * lanes;
    for (std::size_t first = 0; first < n; first += lanes)
      for (std::size_t i = 0; i < in_squares; i += lanes)
      {
        Vector square[lanes];
        TGM_UNROLL
        for (std::size_t k = 0; k < lanes; ++k)
          square[k] =
            load(tile + place_of(axis, Complex ? i + k / 2 * 2 : i + k, Complex ? k % 2 : first));
        transpose<Complex ? 2 : 1>(square);
        TGM_UNROLL
        for (std::size_t k = 0; k < lanes; ++k)
          if (first + k < n)
            save(lines + (first + k) * length + i, square[k]);
      }
    for (std::size_t i = in_squares; i < length; ++i)
      for (std::size_t line = 0; line < n; ++line)
        lines[line * length + i] = tile[place_of(axis, i, line)];
  }

  // Spare lanes repeat the last line.
  [[gnu::noinline]] static void to_tile(const Axis &given, const double *lines, double *tile,
                                        std::size_t n)
  {
    const Axis axis = given;
    const std::size_t length = axis.n_points * (Complex ? 2 : 1);
    const std::size_t in_squares = length / lanes * lanes;
    for (std::size_t first = 0; first < n_sets * lanes; first += lanes)
      for (std::size_t i = 0; i < in_squares; i += lanes)
      {
        Vector square[lanes];
        TGM_UNROLL
        for (std::size_t k = 0; k < lanes; ++k)
          square[k] = load(lines + smaller(first + k, n - 1) * length + i);
        transpose<Complex ? 2 : 1>(square);
        TGM_UNROLL
        for (std::size_t k = 0; k < lanes; ++k)
          save(tile + place_of(axis, Complex ? i + k / 2 * 2 : i + k, Complex ? k % 2 : first),
               square[k]);
      }
    for (std::size_t i = in_squares; i < length; ++i)
      for (std::size_t line = 0; line < n_sets * lanes; ++line)
        tile[place_of(axis, i, line)] = lines[smaller(line, n - 1) * length + i];
  }
};

inline void tile_to_lines(const Axis &axis, bool complex, const double *tile, double *lines,
                          std::size_t n)
{
  (complex ? TileOfLines<true>::to_lines : TileOfLines<false>::to_lines)(axis, tile, lines, n);
}

inline void lines_to_tile(const Axis &axis, bool complex, const double *lines, double *tile,
                          std::size_t n)
{
  (complex ? TileOfLines<true>::to_tile : TileOfLines<false>::to_tile)(axis, lines, tile, n);
}
} // namespace
} // namespace tgm::lanes
