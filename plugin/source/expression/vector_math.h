#pragma once

#include "expression/expression.h"

namespace tgm
{
// out[k] = op(a[k], b[k], c[k]) in real arithmetic and SIMD registers. `out` overlaps no argument.
// Op::constant repeats a[0], and Op::real and Op::imag read complex numbers.
void operate_on_arrays(Op op, std::size_t n, const double *a, const double *b, const double *c,
                       double *out);

// Two of + - * in one pass: (a inner b) outer c, or c outer (a inner b). Each is rounded.
struct Chain
{
  Op inner, outer;
  bool inner_is_left;

  static bool takes(Op op) { return op == Op::add || op == Op::subtract || op == Op::multiply; }
};
void operate_on_arrays(const Chain &chain, std::size_t n, const double *a, const double *b,
                       const double *c, double *out);

// out[k] = op(a[k]), or op(a[k], b[k]), for an operation that the C library computes: the
// trigonometric and hyperbolic functions, exp, log, erf, power and the special ones. Others throw
// std::logic_error. `out` may be `a`.
void elementary_on_arrays(Op op, std::size_t n, const double *a, const double *b, double *out);
} // namespace tgm
