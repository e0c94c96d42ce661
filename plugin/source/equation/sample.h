#pragma once

#include "expression/expression.h"
#include "spectral/space.h"

namespace tgm
{
// The values at the space's points of an expression that holds no field: space.n_values() doubles.
Array<double> sample(const Space &space, const Expr &expression, double time);
} // namespace tgm
