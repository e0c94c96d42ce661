#pragma once

#include "expression/expression.h"

namespace tgm
{
// out[k] = op(a[k], b[k], c[k]) in real arithmetic and SIMD registers. `out` overlaps no argument.
// Op::constant repeats a[0], and Op::real and Op::imag read complex numbers.
void operate_on_arrays(Op op, std::size_t n, const double *a, const double *b, const double *c,
                       double *out);
} // namespace tgm
