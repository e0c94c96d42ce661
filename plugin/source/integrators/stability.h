#pragma once

#include "green/mode_system.h"
#include "green/tableau.h"

namespace tgm
{
// The largest real part of an eigenvalue, or 0 if none exceeds its rounding error.
double fastest_growth(const ModeSystem &system);

// The largest step at which the tableau amplifies no mode that should not grow.
double largest_stable_step(const ModeSystem &system, const Tableau &tableau);
} // namespace tgm
