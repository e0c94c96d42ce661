#pragma once

#include "case/simulation.h"
#include "record/gnuplot.h"
#include "record/observer.h"

namespace tgm
{
// The fields at the end time by one method.
struct Solution
{
  std::string label;
  std::vector<Column> columns;
  std::string integrator = {};
};

// Draws solution.png. In 1D it shows the solutions against the reference, which may be empty; in 2D
// and 3D, a colour map of the first solution. It is collective.
void plot_solutions(Gnuplot &plots, const Simulation &simulation,
                    const std::vector<const Solution *> &solutions, const Solution &reference);

// Real columns, each in a panel of its own.
void plot_columns(Gnuplot &plots, const std::string &file, const Simulation &simulation,
                  const Solution &columns);
} // namespace tgm
