#include "model/time_span.h"

#include <cmath>

namespace tgm
{
std::vector<double> TimeSpan::samples() const
{
  constexpr double golden = 0.6180339887498949;
  std::vector<double> times(64, end);
  for (std::size_t k = 0; k + 1 < times.size(); ++k)
    times[k] = start + (end - start) * std::fmod(golden * static_cast<double>(k), 1);
  return times;
}

std::vector<std::pair<Point, double>> TimeSpan::samples(const Grid &grid) const
{
  // A prime, so that the points fall into no pattern of the grid.
  constexpr std::size_t stride = 2654435761;
  std::vector<std::pair<Point, double>> events;
  for (const double t : samples())
    events.emplace_back(grid.point((events.size() + 1) * stride % grid.size()), t);
  return events;
}
} // namespace tgm
