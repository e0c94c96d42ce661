#pragma once

#include "stepper/marching/error_budget.h"
#include "stepper/marching/source_fitter.h"
#include "stepper/paths/path.h"

namespace tgm::stepper
{
// Without a tolerance, an estimate of this size is worth a second look.
constexpr double noticeable_error = 1e-4;

// The increasing times at which a call shows its state. The last is left to the equation.
class Timetable
{
public:
  using Observer = std::function<void(double t, State &y)>;

  Timetable() = default;
  Timetable(std::vector<double> times, Observer observer)
    : times(std::move(times)), observer(std::move(observer))
  {
  }

  // How many of those that are still due lie before `end`, and the k-th of them.
  std::size_t n_before(double end) const;
  double due(std::size_t k = 0) const { return times[next + k]; }
  // Shows y for the first that is due.
  void observe(State y) { observer(times[next++], y); }
  // Shows y for those at the start of a step, or within rounding of it, which no path takes.
  void observe_start(double start, double step, const State &y);

  std::vector<double> pending() const { return {times.begin() + next, times.end()}; }

private:
  std::vector<double> times;
  std::size_t next = 0;
  Observer observer;
};

// What the ways of marching share.
struct Course
{
  const Components &components;
  const StepperOptions &options;
  const std::unique_ptr<Propagator> &path;
  Journal &journal;
  ErrorNorm norm;
  ErrorBudget budget{norm, options.tolerance};

  // Of the present call.
  double length = 0;
  Timetable outputs = {};
  // Adds the nonlinear term, if there is one.
  StageSource add_term = {};

  // The norms of the response to a source, from rest and roughly. What lies below `negligible`
  // times y does not matter.
  Entries response_to(const PolynomialSource &source, double t, double dt, State y,
                      double negligible) const;
};

// Throws RunError for a fixed step to the time t.
[[noreturn]] void refuse_unstable_step(double t);
} // namespace tgm::stepper
