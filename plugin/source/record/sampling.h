#pragma once

#include "control/clock.h"
#include "record/observer.h"

namespace tgm
{
// An observer that looks at the solution at each multiple of Probe interval, or else at each step.
class SamplingObserver : public Observer
{
public:
  Watches watches() const final { return schedule ? Watches::own_times : Watches::steps; }

  void step(FieldMap &map) final
  {
    if (!schedule)
      sample(map, {{map.time(), map.time()}});
  }

  void look_ahead(FieldMap &map, double stop) final
  {
    std::vector<Schedule::Moment> moments;
    while (const auto moment = schedule ? schedule->next(map.time(), stop) : std::nullopt)
      moments.push_back(*moment);
    if (!moments.empty())
      sample(map, moments);
  }

protected:
  SamplingObserver(const Problem &problem, double interval)
  {
    if (interval > 0)
      schedule.emplace(problem, interval);
  }

  virtual void sample(FieldMap &map, const std::vector<Schedule::Moment> &moments) = 0;

  // After a checkpoint.
  void skip_through(double time)
  {
    if (schedule)
      schedule->skip_through(time);
  }

private:
  std::optional<Schedule> schedule;
};
} // namespace tgm
