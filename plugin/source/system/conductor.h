#pragma once

#include "evaluation/cell_averages.h"

namespace tgm
{
// The grid's derivatives reach across an interface. Where the density jumps, they tie points of
// little mass to fluxes of great stiffness, which costs digits and many terms of a series. So a row
// m*dt(u,n) - dx(a*dx(u)) - dy(a*dy(u)) takes fluxes between pairs of points along each axis on
// which both m and a jump strongly. This finds those axes, and none for a row of another form. It
// is collective.
Conductor conductor_of(const Expr &row, const Space &space);
} // namespace tgm
