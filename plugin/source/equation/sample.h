#pragma once

#include "expression/expression.h"
#include "spectral/space.h"

#include <tgm/detail/export.h>

namespace tgm
{
// The values at the space's points of an expression that holds no field: space.n_values() doubles.
TGM_EXPORT Array<double> sample(const Space &space, const Expr &expression, double time);

// The same for a callback, into an array that may be reused.
void sample_callback(const Space &space, const Callback &function, double time,
                     Array<double> &values);
} // namespace tgm
