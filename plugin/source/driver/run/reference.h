#pragma once

#include "driver/input/simulation.h"
#include "driver/output/observer.h"

namespace tgm
{
// The fields at the end time with no time error to speak of, by TGM. Warns if it falls short of
// that, and throws RunError if it finds no finite solution.
std::vector<Column> converged_solution(const Simulation &simulation, Discretisation discretisation,
                                       Dealiasing dealiasing);
} // namespace tgm
