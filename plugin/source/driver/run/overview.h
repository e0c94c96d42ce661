#pragma once

#include "driver/input/simulation.h"

namespace tgm
{
// Prints the equation as understood, the grid, the steps and the memory, and warns of what
// will let the solution grow or make it inaccurate.
void print_overview(const Simulation &simulation, const Integrator &integrator, double memory);
} // namespace tgm
