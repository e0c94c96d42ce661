#pragma once

#include "driver/input/simulation.h"

namespace tgm
{
// Prints the equation as understood, the grid, the steps and the memory, and warns of a method or
// an equation that will let the solution grow.
void print_overview(const Simulation &simulation, const Integrator &integrator, double memory);
} // namespace tgm
