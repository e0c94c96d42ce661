#pragma once

#include "stepper/marching/course.h"
#include "stepper/marching/error_gauge.h"

namespace tgm::stepper
{
// Crosses pieces of a nonlinear equation by the exponential Runge-Kutta scheme of the options. The
// error is found by step doubling: a step is taken whole, and in two halves.
class RungeKuttaMarcher
{
public:
  // The course must outlive it.
  explicit RungeKuttaMarcher(Course &course);

  void begin_call() { budget.begin_call(); }
  // In one step, or in as many as the tolerance needs. Returns the error.
  double cross(SourceFitter &fitter, const Piece &piece, State &y);

private:
  // A step in two halves, and the norms of its difference to the whole step and of the solution.
  struct Trial
  {
    State y;
    Entries gaps, sizes;
  };

  double cross_in_one_step(const Piece &piece, State &y);
  void require_stable(double t, const State &start, const State &whole, const State &halves);
  void reach(double t, Step span, State &y);
  Trial try_step(double t, double dt, double tolerance, const State &y);
  double unseen_forcing(double t, double dt, const State &y);
  void measure_rounding(double t, double dt, double tolerance, const State &y);
  State advanced(double t, double dt, double tolerance, State y);

  Course &course;
  unsigned order;
  // The whole source of the present piece.
  Sampler sample;

  // With a tolerance.
  ErrorBudget budget;
  std::optional<StepController> controller;
  bool is_on_transform_path = false;

  // Without one.
  ErrorGauge gauge;
  double last_change = 0;
  double last_error = 0;
  unsigned n_suspect_steps = 0;
};
} // namespace tgm::stepper
