#pragma once

#include "spectral/line_map.h"
#include "spectral/periodic_columns.h"

namespace tgm
{
// Transforms along a periodic y or z.
//
// Where PeriodicColumns does not apply, a few neighbouring lines at a time are copied to a tile, in
// which each is contiguous. That beats FFTW's strided plans, needs no long planning, and has room
// for padding.
class ColumnTransform
{
public:
  ColumnTransform(const ModeAxis &modes, const Axis &points, const Columns &columns,
                  Direction direction, bool measure, unsigned threads);

  // `in` is preserved, unless it is `out`, which must then have its shape. `tiles` grows as needed.
  void operator()(const Complex *in, Complex *out, Spectrum &tiles) const;

private:
  template <unsigned Width>
  void transform_lines(const Complex *in, Complex *out, std::size_t n_lines, Complex *tile) const;

  Columns columns;
  std::size_t inner, period, nyquist, n_in, n_out;
  unsigned threads;
  std::optional<PeriodicColumns> periodic;
  std::size_t tile_width, tile_stride = 0;
  Plan plan;
  LineMap before, after;
  bool folds_nyquist = false;
};
} // namespace tgm
