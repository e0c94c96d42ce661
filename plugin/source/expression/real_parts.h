#pragma once

#include "expression/expression.h"

namespace tgm
{
struct RealParts
{
  Expr real;
  Expr imag;
};

// Rewrites a pointwise expression in real arithmetic, with whole powers as products. All that
// stays complex is an input, directly under real() or imag().
RealParts real_parts(const Expr &e);
} // namespace tgm
