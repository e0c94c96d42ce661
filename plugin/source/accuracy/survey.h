#pragma once

#include "accuracy/companions.h"
#include "accuracy/samples.h"
#include "accuracy/verdict.h"

namespace tgm
{
// A sampled estimate from here may stand for a notable error.
constexpr double doubtful_error = 5e-4;
// What a remedy aims at, so that the run which follows it draws no warning.
constexpr double wanted_error = 2e-3;
// The error in time that a chaotic run may make while its solution changes once.
constexpr double sound_error_per_variation = 3e-3;

// What is known of a run without repeating it.
struct Survey
{
  Extrapolation sampled;
  Estimate time, space;
  // The parts of the second that the spectra's tails and the lines give.
  double of_tails = 0, of_lines = 0;
  // Of the method, on this problem.
  double order = 1;
  double stability_limit = HUGE_VAL;
  bool is_linear = false;
  // Whether the rule's nodes are rational parts of the step, which a periodic source can fit.
  bool can_be_strobed = false;
  // Where rounding errors outgrow the solution, more points only make that worse.
  bool outgrows_rounding = false;
  // Whether a step is so long that it and its halves may both pass over a pulse.
  bool may_miss_pulse = false;
  // Whether waves may graze an absorbing layer for long, which no line shows.
  bool may_graze = false;
  // The tail of a start that no line has judged. It may have been smoothed away, or have done harm.
  double of_start = 0;
  // Whether a field that the source differentiates ends with a jump at a wall. A flux that is zero
  // inside leaves that jump alone on every grid, so two grids agree and both are wrong.
  bool jumps_at_wall = false;
  unsigned refinement_to_see = 1;
};

// What kind of run it is, over all the integrators that it has had.
struct Manner
{
  bool is_linear = true;
  bool calls_back = false;
  bool switches = false;
  bool is_exact = true;
  bool may_merge = true;
  // Whether some of its steps are taken twice. Otherwise lines tell of its error in time.
  bool is_sampled = false;
  double shortest_pulse = HUGE_VAL;
};

// Estimates a run's errors for a small share of its work. What it is given must outlive it.
class Surveyor
{
public:
  Surveyor(const Case &asked, const Outputs &outputs, Trajectory &trajectory,
           const std::vector<Sample> &samples, Manner manner)
    : asked(asked), outputs(outputs), trajectory(trajectory), samples(samples), manner(manner)
  {
  }

  // Of a run that is still going, or has failed.
  Survey survey_samples(const Companions &runs) const;
  Survey survey(const Companions &runs);

private:
  Survey survey_mesh(const Companions &runs) const;
  std::vector<double> varying_shares() const;
  Estimate sampled(const std::vector<Discrepancy> &fields) const;
  void survey_space(const Companions &runs, Survey &known) const;
  void spread_to_outputs(Estimate &estimate) const;

  const Case &asked;
  const Outputs &outputs;
  Trajectory &trajectory;
  const std::vector<Sample> &samples;
  Manner manner;
  std::vector<double> shares; // empty for 1
};
} // namespace tgm
