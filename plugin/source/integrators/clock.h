#pragma once

#include "green/tableau.h"
#include "model/problem.h"
#include "shot/read_plan.h"

#include <algorithm>
#include <cstdint>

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

// Hands out the times start + k*interval and the end time, and any that are listed, each once, as a
// run passes them.
class Schedule
{
public:
  struct Moment
  {
    double time;
    double read_time; // the same, or a step's end that differs from it by rounding
  };

  // The listed times decrease.
  Schedule(const Problem &problem, double interval, std::vector<double> listed = {})
    : times(problem, interval), listed(std::move(listed))
  {
  }

  // The next moment that is due for an integrator at `now`, whose next stop is `stop`. One that
  // falls on the stop waits until it is reached.
  std::optional<Moment> next(double now, double stop)
  {
    if (index <= times.n_steps() && times.time(index) < now - times.rounding())
      index = times.last_by(now - times.rounding()) + 1;
    while (!listed.empty() && listed.back() < now - times.rounding())
      listed.pop_back();
    if (index > times.n_steps())
      return {};
    const bool is_listed = !listed.empty() && listed.back() < times.time(index) - times.rounding();
    const double time = is_listed ? listed.back() : times.time(index);
    const bool due_now = time <= now + times.rounding();
    if (!due_now && time >= stop - times.rounding())
      return {};
    index += is_listed ? 0 : 1;
    drop_listed_through(time);
    return Moment{time, due_now ? now : time};
  }

  // Adds all moments that are left to a shot's plan.
  void announce(shot::Read what, shot::ReadPlan &plan) const
  {
    Schedule rest = *this;
    while (const std::optional<Moment> moment = rest.next(times.time(0), HUGE_VAL))
      plan.readings.push_back({moment->time, what});
  }

  // Passes over all moments up to this time, and returns whether there were any.
  bool skip_through(double time)
  {
    drop_listed_through(time);
    if (index > times.n_steps() || times.time(index) > time + times.rounding())
      return false;
    index = times.last_by(time + times.rounding()) + 1;
    return true;
  }

private:
  void drop_listed_through(double time)
  {
    while (!listed.empty() && listed.back() <= time + times.rounding())
      listed.pop_back();
  }

  TimeGrid times;
  std::vector<double> listed;
  std::uint64_t index = 0;
};

// Adds up steps of any sizes, with digits to spare, and lands on the end time if they reach it.
class Clock
{
public:
  explicit Clock(const TimeSpan &span) : span(span), sum(span.start) {}

  Step next(double now, double size)
  {
    // A step that threw may have gone any part of its way.
    if (static_cast<double>(sum) != now)
      sum = now;
    sum += size;
    const double rounding = 2 * std::numeric_limits<double>::epsilon() *
                            (std::abs(span.start) + std::abs(static_cast<double>(sum)));
    if (std::abs(sum - span.end) <= std::min(rounding, 1e-3 * size))
      sum = span.end;
    return {snapper.snap(now, size), static_cast<double>(sum)};
  }

private:
  TimeSpan span;
  long double sum;
  StepSnapper snapper;
};
} // namespace tgm
