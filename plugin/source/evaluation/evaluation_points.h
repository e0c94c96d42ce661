#pragma once

#include "expression/expression.h"
#include "spectral/space.h"

// Where expressions are evaluated on their way to a spectrum.
namespace tgm
{
// A finer grid on the same box, on which the expressions alias nothing onto the modes of `grid`.
// That is exact for polynomials in the fields; any other function of them counts as a cubic.
Grid padded_grid(const Grid &grid, const std::vector<Expr> &expressions);

// The places on [-1, 1] at which known functions have a kink or a jump that lies across the axis.
std::vector<long double> breaks_across(const std::vector<Expr> &expressions, const Grid &grid,
                                       unsigned axis);

// A rule for the products of known functions with n polynomials along a Legendre axis. It is cut
// at their kinks and jumps, where those lie across the axis.
QuadraturePointer projection_rule(const std::vector<Expr> &expressions, const Grid &grid,
                                  unsigned axis, std::size_t n);

enum class Evaluation
{
  plain,
  padded,
  // For known functions that are evaluated once, so that accuracy counts more than time.
  projected
};

// Along Legendre axes they are Gauss's nodes, which avoid a singular end. Without padding there are
// three halves as many as polynomials.
Space evaluation_points(const Space &space, const std::vector<Expr> &expressions, Evaluation kind);
} // namespace tgm
