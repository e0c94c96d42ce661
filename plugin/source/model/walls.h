#pragma once

#include "expression/expression.h"
#include "model/time_span.h"

// How expressions meet the walls of an axis.
namespace tgm
{
// 1 if reflection about the walls keeps e, -1 if it negates e, and 0 if neither is known. Known
// functions count as mirrored. `parity_of_leaf` is asked about fields and inputs.
int symmetry(const Expr &e, unsigned axis,
             const std::function<Parity(const Expr &)> &parity_of_leaf);

struct WallValues
{
  bool vanish = false;     // on both walls
  bool have_slope = false; // on either. It is false where that cannot be told.
};

// Of an expression without fields, from samples.
WallValues wall_values(const Expr &e, unsigned axis, const Grid &grid, const TimeSpan &span);

// The axes on whose walls this rank's values vanish, to within a millionth of the largest.
TGM_EXPORT Parity zero_walls(const GridData &data, const Grid &grid, std::size_t first_point);
} // namespace tgm
