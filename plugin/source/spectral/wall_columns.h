#pragma once

#include "spectral/column_transform.h"
#include "spectral/wall_series.h"

namespace tgm
{
// Transforms along a y or z with walls, a strip of neighbouring columns at a time.
class WallColumns
{
public:
  WallColumns(const ModeAxis &modes, const Axis &points, const Columns &columns,
              Direction direction, bool measure, unsigned threads);

  // `in` is preserved, unless it is `out`, which must then have its shape.
  void operator()(const Complex *in, Complex *out, unsigned kind);

private:
  struct Buffers
  {
    Spectrum periodic, tiles;
    Array<double> work;
  };

  Columns columns;
  std::size_t n, n_in, n_out, columns_per_strip, n_strips;
  std::vector<WallSeries> kinds;
  // For the last strip, which is the widest, and for any others.
  std::vector<std::pair<std::size_t, ColumnTransform>> strips;
  std::vector<Buffers> buffers;
};
} // namespace tgm
