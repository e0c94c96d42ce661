#pragma once

#include "expression/expression.h"
#include "spectral/space.h"

#include <optional>

// What the grid's points should hold of a coefficient that jumps between them. It is collective.
namespace tgm
{
// The coefficient of a row's fluxes, and the axes along which those run between pairs of points.
struct Conductor
{
  Expr coefficient = nullptr;
  unsigned axes = 0;
};

struct Averaging
{
  // The mean is plain along these axes, and then harmonic along the others. A coefficient that
  // changes its sign gets its plain mean along all.
  unsigned across = uses_space;
  // Exchanges the plain and the harmonic mean.
  bool is_harmonic = false;
  // Along its axes, what lies between two points goes to the one that it is better connected to.
  Conductor conductor = {};
  // Along this one, the mean is over the link from each point to the next.
  std::optional<unsigned> link_axis = {};
};

// The mean around each point. Null if the coefficient does not jump, or is known at the grid's
// points only.
Expr cell_average(const Expr &coefficient, const Averaging &how, const Space &space);
} // namespace tgm
