#pragma once

#include "record/options.h"

// What comes before a run.
namespace tgm
{
// Roughly the peak bytes of the fullest rank. Throws InputError if they are not available.
double checked_memory(const Simulation &simulation, const OutputOptions &output);

// Makes the run a shot, if it can be one and that pays. It is collective.
void choose_shot(Simulation &simulation, const OutputOptions &output);

// "1.5 GB"
std::string memory_text(double bytes);

// With its label in a column of its own.
void report_line(Host &host, std::string label, const std::string &text);

// The equation as understood, the grid, the steps and the memory.
void report_overview(const Simulation &simulation, const Trajectory &trajectory, double memory);
} // namespace tgm
