#pragma once

#include "equation/problem.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

namespace tgm
{
// The times start + n*step, of which the last is moved back to the end time.
class TimeGrid
{
public:
  TimeGrid(const Problem &problem, double step)
    : start(problem.start_time), end(problem.end_time), step(step),
      rounding_(4 * std::numeric_limits<double>::epsilon() * (std::abs(start) + std::abs(end)))
  {
    if (end > start)
      count = static_cast<std::uint64_t>(std::max(1., std::ceil((end - start - rounding_) / step)));
  }

  std::uint64_t n_steps() const { return count; }

  double time(std::uint64_t n) const
  {
    return n < count ? start + static_cast<double>(n) * step : end;
  }

  // From time(from) to time(to). It is a multiple of the step unless the end time cuts it short.
  double span(std::uint64_t from, std::uint64_t to) const
  {
    const double nominal = static_cast<double>(to - from) * step;
    const double actual = time(to) - time(from);
    return to == count && std::abs(actual - nominal) > rounding_ ? actual : nominal;
  }

  // How many steps fit into a duration, but at least one.
  std::uint64_t steps_within(double duration) const
  {
    return static_cast<std::uint64_t>(
      std::max(1., std::min(duration / step, static_cast<double>(count))));
  }

  // The last n with time(n) <= t, or 0.
  std::uint64_t last_by(double t) const
  {
    if (t >= end)
      return count;
    auto n = static_cast<std::uint64_t>(std::max(0., (t - start) / step + 2));
    while (n > 0 && time(n) > t)
      --n;
    return n;
  }

  // Times that differ by no more than this are the same.
  double rounding() const { return rounding_; }

private:
  double start;
  double end;
  double step;
  double rounding_;
  std::uint64_t count = 0;
};
} // namespace tgm
