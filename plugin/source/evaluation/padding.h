#pragma once

#include "expression/expression.h"

#include <tgm/grid.h>

namespace tgm
{
// A finer grid on the same box, on which the expressions alias nothing onto the modes of `grid`.
// That is exact for polynomials in the fields; any other function of them counts as a cubic.
Grid padded_grid(const Grid &grid, const std::vector<Expr> &expressions);
} // namespace tgm
