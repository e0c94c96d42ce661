#pragma once

#include "analysis/axis_terms.h"

namespace tgm
{
// The left-hand side and the conditions of a problem with Legendre axes, multiplied out.
struct WalledSystem
{
  struct Condition : WallCondition
  {
    // With the coefficients that they have on the wall.
    AxisTerms terms;
    // Of its value, along axes of sines and cosines.
    Parity parity;
  };

  // Adds the conditions that Grid/Boundary implies, and counts all. Throws ProblemError.
  explicit WalledSystem(const Problem &problem);

  // Each field is paired with a row, which is tested with the polynomials that meet the field's
  // conditions. These are by the field.
  std::vector<unsigned> row_numbers;
  std::vector<AxisTerms> rows;

  std::vector<Condition> conditions;
  // Those of a singular end, which the solution must meet by itself.
  std::vector<WallCondition> unimposed;
};

// Takes the conditions of singular ends out, and refuses too many or too few on the axis's walls.
void count_conditions(WalledSystem &system, const Problem &problem, unsigned axis);

// The highest order with which the expression differentiates this field along the axis, or -1 if it
// does not hold the field.
int order_along(const Expr &e, unsigned field, unsigned axis);
} // namespace tgm
