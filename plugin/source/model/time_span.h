#pragma once

#include <tgm/grid.h>

#include <utility>

namespace tgm
{
// The times of a run, and where to try an expression in order to judge it over them.
struct TimeSpan
{
  double start;
  double end;

  // Times spread over the span with no period, both ends among them.
  std::vector<double> samples() const;
  // Those times, each with another point of the grid.
  std::vector<std::pair<Point, double>> samples(const Grid &grid) const;
};
} // namespace tgm
