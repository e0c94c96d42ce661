#pragma once

#include "expression/expression.h"
#include "spectral/space.h"

// What the grid's points should hold of a coefficient that jumps between them. It is collective.
namespace tgm
{
// Its mean around each point along the axes `across`, and then the harmonic mean of that along the
// others. Null if the coefficient does not jump, or is known at the grid's points only.
Expr cell_average(const Expr &coefficient, unsigned across, const Space &space);

// The reciprocal of that for the reciprocal. One that changes its sign gets its plain mean.
Expr harmonic_cell_average(const Expr &coefficient, unsigned across, const Space &space);
} // namespace tgm
