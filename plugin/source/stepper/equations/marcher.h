#pragma once

#include "stepper/marching/linear_marcher.h"
#include "stepper/marching/runge_kutta_marcher.h"
#include "stepper/multistep/multistep_marcher.h"

namespace tgm::stepper
{
// Takes the free entries across a span of time, by the method that suits the equation, and
// estimates the error.
class Marcher
{
public:
  // What the equation does for it during one call.
  struct Hooks
  {
    // Adds the nonlinear term, if there is one.
    StageSource add_term;
    // Takes the state at each time that was asked for.
    Timetable::Observer observe;
    // If given, it judges each piece. After false, the piece is taken again, perhaps on a new path.
    std::function<bool(double dt, const State &start, const State &end)> verify;
  };

  // All arguments must outlive it. Errors are judged with these weights.
  Marcher(const Components &components, const Entries &weights, const StepperOptions &options,
          const std::unique_ptr<Propagator> &path, Journal &journal);

  // Begins a call of the stepper, which has this length and these increasing times of output.
  void begin(Hooks hooks, double length, std::vector<double> times);
  // Says that the fields will reach about these norms before anyone sees them.
  void expect(const Entries &sizes);
  // Observes at the times before the step's end. Throws NotFinite or RunError.
  void march(SourceFitter &fitter, double t, Step step, State &y);
  // The times that were not observed yet.
  std::vector<double> pending() const { return course.outputs.pending(); }
  // That of the call, which has ended with this y. Throws RunError if it has missed its tolerance.
  double error(const State &y) { return error_ + course.budget.settle(y); }

private:
  bool opens_multistep(double span);
  bool solves_are_rough(const Piece &piece);
  void march_by_multistep(SourceFitter &fitter, double t, Step step, State &y, const char *cause);
  void march_in_one_step(SourceFitter &fitter, double t, Step step, State &y);
  bool cross(SourceFitter &fitter, const Piece &piece, State &y);
  bool verified(Step step, bool checks_start, State &y, const std::function<double()> &work);

  Course course;
  decltype(Hooks::verify) verify;
  double error_ = 0;
  bool is_second_try = false;

  LinearMarcher linear{course};
  RungeKuttaMarcher runge_kutta{course};
  std::optional<MultistepMarcher> multistep;
  bool multistep_has_failed = false;
  // Whether the last span has ended on the multistep path for its source's sake.
  bool source_has_moved = false;
};
} // namespace tgm::stepper
