#pragma once

#include "driver/output/comparison_report.h"
#include "driver/output/solution_plot.h"

namespace tgm
{
struct Comparison
{
  std::vector<ComparisonRow> rows;
  // In 1D, for the plot: each other integrator's result at the step nearest to the run's own.
  std::vector<Solution> samples;
};

// Runs each compared integrator at each compared step. `error` is measured against the reference,
// which becomes a converged solution if it is empty.
Comparison compare(const Simulation &simulation, Solution &reference);

// The name of a result in plots.
std::string solution_label(const std::string &integrator, double step);
} // namespace tgm
