#pragma once

#include "stepper/marching/error_norm.h"
#include "stepper/marching/source_fitter.h"
#include "stepper/paths/path.h"

namespace tgm::stepper
{
// No step is asked for a smaller relative error, which would be rounding.
constexpr double least_tolerance = 1e-14;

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

  // Of the present call.
  double length = 0;
  Timetable outputs = {};
  // Adds the nonlinear term, if there is one.
  Sampler add_term = {};

  // The norms of the response to a source, from rest and roughly. What lies below `negligible`
  // times y does not matter.
  Entries response_to(const PolynomialSource &source, double t, double dt, State y,
                      double negligible) const;
};

// Throws RunError for a fixed step to the time t.
[[noreturn]] void refuse_unstable_step(double t);

// The errors of a call's steps under a tolerance. A step that cannot be made short enough to meet
// its share, as at a start from rest, runs up a debt, which is judged by what y becomes.
class ErrorBudget
{
public:
  // The course must outlive it.
  explicit ErrorBudget(const Course &course) : course(course) {}

  // The relative error that the next step may have.
  double allowed(double step) const;
  // Whether a step is so short that it may start a field from rest, whatever its relative error.
  bool excuses_onset(double step) const;

  // These throw RunError where the steps will never end.
  void spend(double t, double error);
  void owe(double t, const Entries &errors);
  // The error since the last call of this, for a y with these norms. Throws RunError if the debt
  // is past the tolerance.
  double settle(const Entries &sizes);
  void begin_call();

private:
  [[noreturn]] static void fail(double t);

  const Course &course;
  double n_steps = 0;
  double spent = 0;
  Entries debt;
  double time_of_debt = 0;
  unsigned n_debts = 0;
};
} // namespace tgm::stepper
