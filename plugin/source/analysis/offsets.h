#pragma once

#include "model/problem.h"

namespace tgm
{
// A field's values or slopes, by the walls' numbers.
using WallData = std::array<Expr, 6>;

// Returns a smooth function that has those of the data which are smooth and known, and sets them to
// 0. Where they disagree at a corner, it is 0 and takes none.
Expr take_offset(WallData &data, Parity parity, const Grid &grid, const TimeSpan &span);

// Of a known function, from samples.
double root_mean_square(const Expr &e, const Grid &grid, const TimeSpan &span);
} // namespace tgm
