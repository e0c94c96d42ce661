#pragma once

#include "baselines.h"

#include <deque>

namespace tgm::benchmark
{
// A problem on all of its meshes, with its solution, on which methods are tuned to an error.
class Contest
{
public:
  struct Outcome
  {
    // The largest relative L2 error among the frames, and the processor's time without remeshing.
    double error, seconds;
    std::size_t n_solves;
  };

  explicit Contest(const Setting &setting);

  const Problem &problem() const { return legs.front(); }
  double error(const Frames &frames) const;
  Outcome run(const Method &method) const;

  // Turns the knob from where it is until the error is met. It gives up once a run takes longer
  // than `most_seconds`.
  std::optional<Outcome> tune(Method &method, double target, double most_seconds = HUGE_VAL) const;
  // The fastest of the implicit methods, each tuned. Their knobs start from those on the small
  // twin.
  Method best_baseline(const Contest &twin, double target) const;
  Method tuned_tgm(double target) const;

private:
  Frames solve(const Method &method, double &seconds) const;
  std::optional<Outcome> tune_steps(Method &method, double target, double most_seconds) const;
  std::optional<Outcome> tune_tolerance(Method &method, double target, double most_seconds) const;

  std::deque<Problem> legs;
  Frames exact;
};
} // namespace tgm::benchmark
