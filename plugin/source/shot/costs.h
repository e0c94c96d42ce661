#pragma once

#include "analysis/state_equation.h"
#include "base/communicator.h"
#include "shot/read_plan.h"

namespace tgm::shot
{
// Whether the source is a sum of real products g(x) f(t), and of `points`.
bool has_separate_times(const StateEquation &equation);

// Whether the equation is a shot's: the operator `wave` for one real field, whose propagator is a
// series, with such a source.
TGM_EXPORT bool is_shot(const StateEquation &equation);

// Whether one series gives these readings for less work than steps, and in a like memory. It
// samples the speed on the grid, and is collective.
TGM_EXPORT bool pays(const StateEquation &equation, const ReadPlan &plan, double tolerance,
                     const Communicator &ranks);

// Roughly the peak bytes, for the whole grid.
double estimate_bytes(const StateEquation &equation, const ReadPlan &plan);
} // namespace tgm::shot
