#pragma once

#include "stepper/multistep/stage_solver.h"

namespace tgm::stepper
{
// Backward differences of a higher order are not zero-stable.
constexpr unsigned highest_order = 6;

// The highest order of backward differences that is stable for the system's modes, as far as they
// show beside the shift that is set up. It is 2 for waves.
unsigned highest_stable_order(LinearSystem &system, StageSolver &solver);
} // namespace tgm::stepper
