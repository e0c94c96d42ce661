#pragma once

#include "analysis/axis_terms.h"

// How many conditions a wall takes, from the equations with their coefficients frozen at it.
namespace tgm
{
// Of the solutions exp(s t + i k x + r n), for a large s and k, where n is the depth in the box.
struct WallRoots
{
  // Each takes a condition on this wall.
  unsigned n_decaying = 0;
  // They neither grow nor decay within the box, and each takes a condition on either wall.
  unsigned n_neutral = 0;
};

// Of as many rows as fields. Terms of other fields are ignored. Nothing if the rows do not decide
// the fields.
std::optional<WallRoots> wall_roots(const std::vector<AxisTerms> &rows,
                                    const std::vector<unsigned> &fields, const Grid &grid,
                                    Wall wall);

// Whether a lower derivative counts as much as the highest near the wall, as in u'' + u'/x at 0.
// Only a regular solution is then a polynomial, and it needs no condition.
bool is_singular_at(const AxisTerms &row, const Grid &grid, Wall wall);
} // namespace tgm
