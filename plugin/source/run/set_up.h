#pragma once

#include "record/options.h"

// What comes before a run.
namespace tgm
{
// Roughly the peak bytes of the fullest rank. Throws InputError if they are not available.
double checked_memory(const Simulation &simulation, const OutputOptions &output);

// Tells the steps on a mesh when the run will be read. On a box it makes the run a shot, if that
// can be and pays. It is collective.
void plan_reads(Simulation &simulation, const OutputOptions &output, bool starts_afresh);

// With its label in a column of its own.
void report_line(Host &host, std::string label, const std::string &text);

// The equation as understood, the grid, the steps and the memory.
void report_overview(const Simulation &simulation, const Trajectory &trajectory, double memory);
} // namespace tgm
