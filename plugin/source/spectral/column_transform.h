#pragma once

#include "spectral/line_map.h"
#include "spectral/periodic_columns.h"

namespace tgm
{
// Transforms along y or z: the middle index of a complex array of shape (outer, n, inner).
//
// Where PeriodicColumns does not apply, a few neighbouring lines at a time are copied to a tile, in
// which each is contiguous. That beats FFTW's strided plans, needs no long planning, and has room
// for reflection and padding.
class ColumnTransform
{
public:
  ColumnTransform(const ModeAxis &modes, const Axis &points, std::size_t outer, std::size_t inner,
                  Direction direction, bool measure, unsigned threads);

  bool keeps_shape() const { return n_in == n_out; }

  // `in` is preserved, unless it is `out`, which keeps_shape() allows. `tiles` grows as needed.
  void operator()(const Complex *in, Complex *out, bool odd, Spectrum &tiles) const;

private:
  template <unsigned Width>
  void transform_lines(const Complex *in, Complex *out, std::size_t n_lines, const LineMaps &maps,
                       Complex *tile) const;

  std::size_t outer, inner, period, nyquist, n_in, n_out;
  unsigned threads;
  std::optional<PeriodicColumns> periodic;
  std::size_t tile_width, tile_stride = 0;
  Plan plan;
  std::array<LineMaps, 2> maps; // even, odd
};
} // namespace tgm
