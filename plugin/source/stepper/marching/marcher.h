#pragma once

#include "stepper/marching/error_gauge.h"
#include "stepper/marching/source_fitter.h"
#include "stepper/paths/path.h"

namespace tgm::stepper
{
// Takes the free entries across a span of time, in one step or in as many as a tolerance needs, and
// estimates the error.
class Marcher
{
public:
  // What the equation does for it during one call.
  struct Hooks
  {
    // Adds the nonlinear term, if there is one.
    Sampler add_term;
    // Takes the state at each time that was asked for.
    std::function<void(double t, State &y)> observe;
    // If given, it judges each piece. After false, the piece is taken again, perhaps on a new path.
    std::function<bool(double dt, const State &start, const State &end)> verify;
  };

  // All arguments must outlive it.
  Marcher(const Components &components, const Entries &weights, const StepperOptions &options,
          const std::unique_ptr<Propagator> &path, Journal &journal);

  // Begins a call of the stepper, which has this length and these increasing times of output.
  void begin(Hooks hooks, double length, std::vector<double> times);
  // Observes at the times before the step's end. Throws NotFinite or RunError.
  void march(SourceFitter &fitter, double t, Step step, State &y);
  // The times that were not observed yet.
  std::vector<double> pending() const { return {times.begin() + next_time, times.end()}; }
  double error() const { return error_; }

private:
  bool cross(SourceFitter &fitter, const Piece &piece, State &y);
  void observe_start(const Piece &piece, const State &y);
  bool fits_at_its_end(SourceFitter &fitter, const Piece &piece, const State &y);
  double cross_linear(SourceFitter &fitter, const Piece &piece, State &y);
  double leg_tolerance(double dt) const;
  State response_to(const PolynomialSource &source, double t, double dt, const State &like);
  double cross_in_one_step(const Sampler &sample, const Piece &piece, State &y);
  double cross_adaptively(const Sampler &sample, const Piece &piece, State &y);
  double unseen_forcing(double t, double dt, const State &y);
  State in_two_halves(const Sampler &sample, double t, double dt, double tolerance, State y);
  void require_stable(double t, const State &start, const State &whole, const State &halves);

  std::size_t n_times_before(const Piece &piece) const;
  double norm(const State &y) const;
  double distance(const State &a, State b) const;
  double relative(const State &error, const State &y) const;

  const Components &components;
  const Entries &weights;
  const StepperOptions &options;
  const std::unique_ptr<Propagator> &path;
  Journal &journal;
  // Gauss's, and those that show their error.
  Entries nodes, more_nodes;
  bool is_first_order;

  Hooks hooks;
  double length = 0;
  std::vector<double> times;
  std::size_t next_time = 0;
  double error_ = 0;
  bool is_second_try = false;
  // The largest y of the call, and whether y may fade with the source of the present piece.
  double peak = 0;
  bool may_fade = false;
  unsigned n_refits = 0;
  double n_parts = 0;

  ErrorGauge linear_gauge, nonlinear_gauge;
  double last_mean = 0;
  // The largest that the source has been of late.
  double source_size = 0;
  double last_change = 0;
  double last_error = 0;
  unsigned n_suspect_steps = 0;
  double longest_part = HUGE_VAL;
};
} // namespace tgm::stepper
