#pragma once

#include "expression/expression.h"
#include "spectral/space.h"

// A coefficient between the grid's points. All of it is collective.
namespace tgm
{
// At finer nodes, which give way to the grid's points axis by axis.
struct FineValues
{
  Slab slab;
  unsigned width;
  Array<double> values;

  // Its slab, once axis a has given way to this one.
  Slab with_axis(unsigned a, const Axis &axis, const Communicator &ranks) const;
};

// Whether the coefficient is known between the points, and could jump there.
bool may_jump_between_points(const Expr &coefficient, const Grid &grid);

// The nodes resolve `layout`, an expression that holds the coefficient and may hold others.
FineValues fine_values(const Expr &coefficient, const Expr &layout, const Space &space);
// About how many those are, on all ranks together.
double count_fine_values(const Expr &layout, const Grid &grid);

// 1 if no value is negative, -1 if none is positive, and else 0, as for all complex values.
double sign_of_all(const FineValues &fine, const Communicator &ranks);

// Whether complex values are all on one side of the real axis, or of the imaginary one.
bool share_half_plane(const FineValues &fine, const Communicator &ranks);

void invert(Array<double> &values, unsigned width = 1);
} // namespace tgm
