#pragma once

#include "driver/output/options.h"

// What comes before a run.
namespace tgm
{
// Reads `file`, if it is not empty, loads the plugins that it or the overrides name, declares every
// key, and then assigns. Input paths are stored as absolute ones.
void set_up_parameters(Parameters &parameters, const std::string &file,
                       const std::vector<Assignment> &overrides);

// Roughly the peak bytes of the fullest rank. Throws InputError if they are not available.
double checked_memory(const Simulation &simulation, const OutputOptions &output);

// "1.5 GB"
std::string memory_text(double bytes);

// Prints the equation as understood, the grid, the steps and the memory.
void print_overview(const Simulation &simulation, const Integrator &integrator, double memory);
} // namespace tgm
