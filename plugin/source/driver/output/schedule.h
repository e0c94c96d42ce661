#pragma once

#include "driver/output/time_grid.h"

#include <optional>

namespace tgm
{
// Hands out the times start + k*interval and the end time, each once, as a run passes them.
class Schedule
{
public:
  struct Moment
  {
    double time;
    double read_time; // the same, or a step's end that differs from it by rounding
  };

  Schedule(const Problem &problem, double interval) : times(problem, interval) {}

  // The next moment that is due for an integrator at `now`, whose next stop is `stop`. One that
  // falls on the stop waits until it is reached.
  std::optional<Moment> next(double now, double stop)
  {
    if (index <= times.n_steps() && times.time(index) < now - times.rounding())
      index = times.last_by(now - times.rounding()) + 1;
    if (index > times.n_steps())
      return {};
    const double time = times.time(index);
    const bool due_now = time <= now + times.rounding();
    if (!due_now && time >= stop - times.rounding())
      return {};
    ++index;
    return Moment{time, due_now ? now : time};
  }

  // Passes over all moments up to this time, and returns whether there were any.
  bool skip_through(double time)
  {
    if (index > times.n_steps() || times.time(index) > time + times.rounding())
      return false;
    index = times.last_by(time + times.rounding()) + 1;
    return true;
  }

private:
  TimeGrid times;
  std::uint64_t index = 0;
};
} // namespace tgm
