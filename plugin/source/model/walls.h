#pragma once

#include "base/slab.h"
#include "model/fields.h"
#include "model/time_span.h"

// How expressions meet the walls of an axis.
namespace tgm
{
// 1 if reflection about the walls keeps e, -1 if it negates e, and 0 if neither is known. Known
// functions count as mirrored. The axes 3 to 5 stand for the bits of a parity with those numbers.
// `parity_of_leaf` is asked about fields and inputs.
int symmetry(const Expr &e, unsigned axis,
             const std::function<Parity(const Expr &)> &parity_of_leaf);

// Of the fields' expression. Nothing if it has none.
std::optional<Parity> parity_of(const Expr &e, const Fields &fields, Parity walls);

struct WallValues
{
  bool vanish = false;     // on both walls
  bool have_slope = false; // on either. It is false where that cannot be told.
};

// Of an expression without fields, from samples.
WallValues wall_values(const Expr &e, unsigned axis, const Grid &grid, const TimeSpan &span);

// The axes on whose walls the values vanish, to within a millionth of a rank's largest.
TGM_EXPORT Parity zero_walls(const GridData &data, const Grid &grid, const Communicator &ranks);
} // namespace tgm
