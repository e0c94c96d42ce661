#pragma once

#include "expression/expression.h"

#include <tgm/grid.h>

// Functions of one coordinate that carry a wall's values into the box.
namespace tgm
{
TGM_EXPORT double place_of(Wall wall, const Grid &grid);

// 1 at the wall's points, and 0 at all others.
Expr is_on(Wall wall, const Grid &grid);

// Its value on the wall is 1 if the parity is odd there, and else its slope is. With `next`, that
// is 0, and the derivative two orders higher is 1. It has the parity about the opposite wall.
Expr wall_polynomial(Wall wall, Parity parity, const Grid &grid, bool next = false);

// A derivative of that polynomial, less the one that the grid takes of a series of this parity.
Expr defect(Wall wall, Parity parity, const Grid &grid, unsigned order, bool next = false);

// By the chain rule alone.
Expr derivative_of_known(Expr e, unsigned variable, unsigned order);
} // namespace tgm
