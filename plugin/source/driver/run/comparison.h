#pragma once

#include "driver/output/comparison_report.h"
#include "driver/output/solution_plot.h"

namespace tgm
{
struct Comparison
{
  std::vector<ComparisonRow> rows;
  // What `error` is measured against.
  Solution reference;
  // In 1D, for the plot: each other integrator's result at the step nearest to the run's own.
  std::vector<Solution> samples;
};

// Runs each compared integrator at each compared step.
Comparison compare(const Simulation &simulation);

// The name of a result in plots.
std::string solution_label(const std::string &integrator, double step);
} // namespace tgm
