#include "shot/read_plan.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace tgm::shot
{
namespace
{
// Two schedules may reach one time by different products and sums.
double rounding_of(const std::vector<ReadPlan::Reading> &sorted)
{
  constexpr double n_roundings = 8;
  return sorted.empty() ? 0
                        : n_roundings * std::numeric_limits<double>::epsilon() *
                            (std::abs(sorted.front().time) + std::abs(sorted.back().time));
}
} // namespace

void ReadPlan::settle()
{
  std::sort(readings.begin(), readings.end(),
            [](const Reading &a, const Reading &b) { return a.time < b.time; });
  const double rounding = rounding_of(readings);
  std::vector<Reading> joined;
  for (const Reading &reading : readings)
    if (joined.empty() || reading.time > joined.back().time + rounding)
      joined.push_back(reading);
    else
      joined.back().what = std::max(joined.back().what, reading.what);
  readings = std::move(joined);
}

std::optional<std::size_t> ReadPlan::find(double time) const
{
  const double rounding = rounding_of(readings);
  const auto found =
    std::partition_point(readings.begin(), readings.end(),
                         [&](const Reading &own) { return own.time < time - rounding; });
  if (found == readings.end() || found->time > time + rounding)
    return {};
  return found - readings.begin();
}

double ReadPlan::n_arrays() const
{
  double n = 0;
  for (const Reading &reading : readings)
    n += static_cast<int>(reading.what);
  return n;
}
} // namespace tgm::shot
