#pragma once

#include "base/polynomials.h"
#include "expression/expression.h"

namespace tgm
{
// Products of two of n polynomials alias onto none with so many nodes.
inline std::size_t three_halves(std::size_t n)
{
  return (3 * n + 1) / 2;
}

// The places on [-1, 1] at which known functions have a kink or a jump that lies across the axis.
std::vector<long double> breaks_across(const std::vector<Expr> &expressions, const Grid &grid,
                                       unsigned axis);

// A rule for the products of known functions with n polynomials along a Legendre axis. It is cut
// at their kinks and jumps, where those lie across the axis.
QuadraturePointer projection_rule(const std::vector<Expr> &expressions, const Grid &grid,
                                  unsigned axis, std::size_t n);
} // namespace tgm
