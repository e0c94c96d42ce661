#pragma once

#include "record/gnuplot.h"

#include <tgm/grid.h>

#include <cmath>
#include <filesystem>
#include <string>
#include <vector>

namespace tgm
{
// Errors below this are taken for rounding.
constexpr double rounding_level = 1e-12;

// One run. Its errors are infinite if it overflowed, and what is not known is NaN.
struct ComparisonRow
{
  Grid grid;
  double time_step;
  double joint_error = HUGE_VAL; // of all fields together. The others are of the worst.
  double error = HUGE_VAL;
  double time_error = HUGE_VAL;
  double space_error = NAN;
  double order = NAN;
  double space_order = NAN;
  double seconds = 0;
  double stability_limit = HUGE_VAL;

  // A short run past the limit ends before it overflows, but with nothing left of the solution.
  bool blew_up() const { return std::isinf(error) || (time_step > stability_limit && error > 1); }
};

// The runs of one integrator: on each grid at each step, with the steps running fastest.
struct ComparedRuns
{
  std::string integrator;
  // The scheme in a few words.
  std::string description = {};
  // False for stencils that are applied through their symbols, whose seconds would mislead.
  bool is_timed = true;
  std::vector<ComparisonRow> rows = {};

  std::vector<ComparisonRow> on_finest_grid() const;
  // The most accurate run on each grid, from the coarsest on.
  std::vector<ComparisonRow> best_on_each_grid() const;
};

// "64" or "64 x 32"
std::string points_text(const Grid &grid);

// comparison.csv
std::string comparison_csv(const std::vector<ComparedRuns> &all);
std::string comparison_table(const std::vector<ComparedRuns> &all);
// What the figures say about each integrator, in a few sentences.
std::string comparison_summary(const std::vector<ComparedRuns> &all);
void plot_comparison(Gnuplot &plots, const std::vector<ComparedRuns> &all);

// gnuplot's settings that give integrator k the line type k + 1, in colours that are easy to tell
// apart.
std::string comparison_colours();
} // namespace tgm
