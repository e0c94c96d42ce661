#pragma once

#include "stepper/multistep/backward_differences.h"

namespace tgm::stepper
{
// Crosses spans by backward differences, and keeps their history from one to the next while the
// solution goes on smoothly. Under a tolerance it chooses the steps and the order.
class MultistepMarcher
{
public:
  // Below this stable order the exponential methods do better.
  static constexpr unsigned least_order = 4;

  // The course and the system must outlive it. Throws NoResolvent.
  MultistepMarcher(Course &course, LinearSystem &system, double span);

  // Whether the system's modes allow the least order, as far as they have shown.
  bool is_stable() const { return stable_order >= least_order; }

  // The cause, and a word on the solver.
  std::string describe(const std::string &cause) const;

  void forget() { method.history.keep(0); }
  // Meets the tolerance. The errors go to the course's budget.
  void cross(const SourceFitter &fitter, double t, Step span, State &y);
  // One step. While the history is too short, start(y) takes it by another method. Both return
  // the error.
  double cross_in_one_step(const SourceFitter &fitter, double t, Step step, State &y,
                           const std::function<double(State &)> &start);

private:
  bool continues(double t, Step span, const Entries &y);
  void expect_sizes(double first_step, Step span);
  void start(double t, Step span, const Entries &y);
  std::optional<Entries> try_first_steps(Step block, Step span, double allowed);
  void take_step(Step span);
  std::optional<Entries> try_step(Step step, Step span, double allowed);
  bool retreat(double excess, double allowed);
  void plan_next_step(double allowed);
  double size_ratio(unsigned other) const;
  double shift_of_step() const;
  void change_order(unsigned wanted);
  double relative(const Entries &errors) const;
  double sampling_time(Step step, Step span) const;
  void observe();

  Course &course;
  LinearSystem &system;
  BackwardDifferences method;
  StepController controller;

  unsigned order = 1;
  unsigned stable_order;
  // The shift beside which that was found.
  double sampled_shift;
  // Since the order last changed, or was reviewed.
  unsigned n_steps_of_order = 0;
  unsigned n_failures = 0;
  // When the history began, and the size of its first steps.
  double start_time = 0;
  double first_size = 0;
};
} // namespace tgm::stepper
