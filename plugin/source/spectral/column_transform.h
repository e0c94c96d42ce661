#pragma once

#include "spectral/line_map.h"

namespace tgm
{
// Transforms along y or z: the middle index of a complex array of shape (outer, n, inner).
class ColumnTransform
{
public:
  ColumnTransform(const ModeAxis &modes, const Axis &points, std::size_t outer, std::size_t inner,
                  Direction direction, bool measure, unsigned threads);

  std::size_t result_size() const { return outer * n_out * inner; }
  bool keeps_shape() const { return n_in == n_out; }

  // `in` is preserved, unless it is `out`, which keeps_shape() allows.
  void operator()(const Complex *in, Complex *out, bool odd);

private:
  void transform_tile(const Complex *in, Complex *out, const std::size_t *lines, unsigned n_lines,
                      const LineMaps &maps, unsigned worker);

  std::size_t outer, inner, period, nyquist, n_in, n_out;
  unsigned threads;
  // A measured plan works on the array itself. Otherwise a few lines at a time are copied to a
  // tile, which is nearly as fast, needs no planning, and has room for reflection and padding.
  std::size_t direct_width = 0;
  Plan in_place_plan, out_of_place_plan, tile_plan;
  std::array<LineMaps, 2> maps; // even, odd
  std::vector<Spectrum> tiles;
};
} // namespace tgm
