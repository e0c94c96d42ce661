#pragma once

#include "spectral/space.h"

#include <optional>

namespace tgm
{
// Gathers a quantity's mean over the box, or its values on one wall, and spreads that over the
// grid. Workers may call add() and fill() at once, for different lines.
class Spread
{
public:
  // Without a wall it is the mean. The space must outlive it.
  Spread(const Space &space, std::optional<unsigned> wall);

  void add(const double *values, Range lines);
  // After all of this rank's lines. It is collective.
  void finish();
  void fill(double *values, Range lines) const;

private:
  // Of a line's first point among those of the wall.
  std::size_t place_of(std::size_t line) const;

  const Space &space;
  std::optional<Wall> wall;
  // This rank's part: each line's sum, or the wall's values.
  Array<double> own;
  Array<double> whole;
};
} // namespace tgm
