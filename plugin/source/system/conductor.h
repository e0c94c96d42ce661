#pragma once

#include "evaluation/cell_averages.h"

namespace tgm
{
// The grid's derivatives reach across an interface. Where the density jumps, they tie points of
// little mass to fluxes of great stiffness, which costs digits and many terms of a series. So a row
// m*dt(u,n) - dx(a*dx(u)) - ... in which m and a jump strongly takes its fluxes between pairs of
// points. Any other row has no conductor. It is collective.
Conductor conductor_of(const Expr &row, const Space &space);
} // namespace tgm
