#pragma once

#include "model/problem.h"

namespace tgm
{
// factor * coefficient * (derivatives and a symbol of a field), on a grid with Legendre axes.
struct AxisTerm
{
  unsigned field, time_order;
  Orders orders = {};
  SymbolPointer symbol = {};
  Complex factor = 1;
  // It is 1, or varies along Legendre axes.
  Expr coefficient = constant(1);
  // If given, all that is differentiated once more along this axis. The product rule would miss a
  // jump in the coefficient.
  std::optional<unsigned> flux_axis = {};
  // If given, it is also multiplied by the rate of each mode of this axis's own operator.
  std::optional<unsigned> rate_axis = {};

  unsigned order_along(unsigned axis) const { return orders[axis] + (flux_axis == axis ? 1 : 0); }
};
using AxisTerms = std::vector<AxisTerm>;

// Multiplies out an expression that is linear in the fields. Throws InputError.
AxisTerms axis_terms(const Expr &e, const Problem &problem);

// The axes along which a coefficient varies. Data count as varying along the Legendre axes.
unsigned axes_of(const Expr &coefficient, const Grid &grid);
} // namespace tgm
