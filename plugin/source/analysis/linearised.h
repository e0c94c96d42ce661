#pragma once

#include "expression/expression.h"

namespace tgm
{
// coefficient * (one derivative, and a symbol, of a field)
struct Linearised
{
  Expr field;
  Orders orders;
  SymbolPointer symbol;
  Expr coefficient;

  // A symbol's order is not known, and counts as that of a Laplacian.
  unsigned order() const { return total_order(orders) + (symbol ? 2 : 0); }
};

// The change of e with a short wave in the fields, for which coefficients pass through derivatives.
std::vector<Linearised> linearised(const Expr &e);

// A coefficient with this value for each field, for Data and for the time, and another for the
// derivatives of anything on the grid. It tells how the coefficient varies by itself.
Expr with_fields_at(const Expr &coefficient, double value, double slope);
} // namespace tgm
