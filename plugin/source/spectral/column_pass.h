#pragma once

#include "spectral/split_columns.h"
#include "spectral/wall_columns.h"

#include <variant>

namespace tgm
{
// A transform's pass along y or z, by whichever method suits the axis.
class ColumnPass
{
public:
  struct Options
  {
    Direction direction;
    bool measure;
    // Whether to set to zero the modes that the two-thirds rule drops along this axis. Backward,
    // the pass must then work in place.
    bool truncate;
    // Whether it may be the far stage alone of a split transform.
    bool may_split;
    unsigned threads;
  };

  ColumnPass(const Space &space, unsigned axis, const Axis &points, const Columns &columns,
             const Options &options);

  // Or null.
  const SplitColumns *split() const { return std::get_if<SplitColumns>(&method); }

  // `in` is preserved, unless it is `out`, which must then have its shape. `tiles` grows as needed.
  void operator()(const Complex *in, Complex *out, Parity parity, Spectrum &tiles);

private:
  void truncate(Complex *array, Parity parity) const;

  ModeAxis modes;
  unsigned axis;
  Columns columns;
  Options options;
  std::variant<std::monostate, ColumnTransform, WallColumns, SplitColumns> method;
};
} // namespace tgm
