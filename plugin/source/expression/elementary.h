#pragma once

#include "expression/expression.h"

namespace tgm
{
// out[k] = op(a[k]), or op(a[k], b[k]), for an operation that the C library computes: the
// trigonometric and hyperbolic functions, exp, log, erf and power. Others throw std::logic_error.
// `out` may be `a`.
void elementary_on_arrays(Op op, std::size_t n, const double *a, const double *b, double *out);
} // namespace tgm
