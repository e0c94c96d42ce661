#pragma once

#include "evaluation/gatherer.h"
#include "expression/expression.h"
#include "spectral/space.h"

#include <optional>

namespace tgm
{
// Gathers a reduction of a quantity, or its values on one wall, and spreads that over the grid.
class Spread final : public Gatherer
{
public:
  // The space must outlive it. The parity is that of a quantity whose value at a point is wanted.
  Spread(const Space &space, const Node &reduction, Parity parity);
  Spread(const Space &space, Wall wall);

  void add(const double *values, Range lines) override;
  void finish() override;
  void fill(double *values, Range lines) const override;

private:
  // Of a line's first point among those of the wall.
  std::size_t place_of(std::size_t line) const;
  void add_to_wall(const double *values, std::size_t line);

  const Space &space;
  std::optional<Wall> wall;
  bool is_maximum = false;
  // Of the other reductions, along each axis.
  std::array<std::vector<double>, 3> weights;
  // This rank's part: each line's sum or maximum, or the wall's values.
  Array<double> own;
  Array<double> whole;
};
} // namespace tgm
