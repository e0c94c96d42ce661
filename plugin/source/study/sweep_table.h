#pragma once

#include "record/gnuplot.h"
#include "study/combinations.h"

namespace tgm
{
// What a sweep keeps of one run.
struct SweepRow
{
  std::string status = "waiting"; // then "finished" or "failed"
  // The estimates, and the last row of the diagnostics.
  std::vector<std::pair<std::string, double>> numbers = {};
  // The warnings, and any failure.
  std::vector<std::string> messages = {};
};

// sweep.csv. There is a row for each combination.
std::string sweep_csv(const Combinations &combinations, const std::vector<SweepRow> &rows);

// Draws each diagnostic against the constant with the most values, with a curve for each
// combination of the others.
void plot_sweep(Gnuplot &plots, const Combinations &combinations,
                const std::vector<SweepRow> &rows);
} // namespace tgm
