#pragma once

#include "base/slab.h"

namespace tgm
{
// The equally spaced points that a plot shows, in the middle slice along z: every few along x and
// y, and between the points of a Legendre axis.
class Picture
{
public:
  Picture(const Grid &grid, const Communicator &ranks, std::size_t most_per_axis)
    : slab(grid, ranks), ranks(ranks)
  {
    // A cubic is smooth enough for the eye, and a jump in a phase rings only nearby.
    constexpr std::size_t n_interpolated = 4;
    constexpr std::size_t least_resampled = 400;
    for (unsigned a = 0; a < 2; ++a)
    {
      const Axis &axis = grid.axis(a);
      shown[a] = axis;
      if (is_legendre(axis))
        shown[a] = {std::min(std::max(4 * axis.points, least_resampled), most_per_axis), axis.lower,
                    axis.upper, Boundary::neumann};
      strides[a] = (shown[a].points + most_per_axis - 1) / most_per_axis;
      for (std::size_t j = 0; j < shown[a].points; j += strides[a])
        sources[a].push_back(is_legendre(axis)
                               ? polynomial_weights(axis, shown[a].coordinate(j), n_interpolated)
                               : PointWeights{{j, 1}});
    }
  }

  std::size_t size(unsigned a) const { return sources[a].size(); }
  double spacing(unsigned a) const { return shown[a].spacing() * static_cast<double>(strides[a]); }
  double coordinate(unsigned a, std::size_t j) const { return shown[a].coordinate(j * strides[a]); }

  // Collects value(k), for this rank's points k, from all ranks. x runs fastest.
  template <typename Value>
  std::vector<double> take(const Value &value) const
  {
    const Grid &grid = slab.grid;
    const std::size_t first_line = grid.axis(2).points / 2 * grid.axis(1).points;
    std::vector<double> pixels(size(0) * size(1));
    for (std::size_t j = 0; j < size(1); ++j)
      for (const auto &[row, of_y] : sources[1][j])
        for (std::size_t i = 0; i < size(0) && slab.lines.holds(first_line + row); ++i)
          for (const auto &[column, of_x] : sources[0][i])
            pixels[j * size(0) + i] +=
              of_x * of_y *
              value((first_line + row - slab.lines.begin) * slab.line_length() + column);
    ranks.sum(pixels.data(), pixels.size());
    return pixels;
  }

private:
  Slab slab;
  Communicator ranks;
  std::array<Axis, 2> shown;
  std::array<std::size_t, 2> strides{};
  std::array<std::vector<PointWeights>, 2> sources;
};
} // namespace tgm
