#pragma once

#include "analysis/state_equation.h"
#include "spectral/space.h"

namespace tgm
{
// The projection of a kink or a jump ripples most on the walls. A wall whose condition holds dt or
// a second derivative would keep that ripple for ever. This gives the spectrum of a known function
// its true values and derivatives on such walls, by the least change of its upper degrees. It is
// collective.
void restore_wall_traces(const Expr &function, Parity parity, const StateEquation &equation,
                         const Space &space, Spectrum &spectrum);
} // namespace tgm
