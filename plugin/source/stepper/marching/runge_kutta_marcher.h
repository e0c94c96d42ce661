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

  // In one step, or in as many as the tolerance needs. Returns the error that the course's budget
  // does not hold.
  double cross(SourceFitter &fitter, const Piece &piece, State &y);

private:
  // A step in two halves, with the norms of its error and of the solution. `motion` is how far y
  // has moved in it, relative to its size.
  struct Trial
  {
    State y;
    Entries errors, sizes;
    double motion;
  };

  double cross_in_one_step(const Piece &piece, State &y);
  void require_stable(double t, const State &start, const State &whole, const State &halves);
  void reach(double t, Step span, State &y);
  Trial try_step(double t, double dt, double tolerance, const State &y);
  bool may_skip_oscillations(const Trial &trial, double dt) const;
  double judge(Trial &trial, double t, double dt, double allowed, const State &y);
  Entries unseen_forcing(double t, double dt, const State &y);
  void measure_inflow(const Entries &errors, double t, double dt, const State &y);
  State advanced(double t, double dt, double tolerance, State y);

  Course &course;
  unsigned order;
  // The gap between a whole step and its halves, over the halves' error.
  double gap_per_error;
  // The whole source of the present piece.
  StageSource sample;

  // With a tolerance.
  std::optional<StepController> controller;
  bool is_on_transform_path = false;
  double longest_step = 0;

  // Without one.
  ErrorGauge gauge;
  double last_change = 0;
  double last_error = 0;
  unsigned n_suspect_steps = 0;
};
} // namespace tgm::stepper
