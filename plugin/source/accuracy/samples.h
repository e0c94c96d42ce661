#pragma once

#include "outputs/distance.h"

namespace tgm
{
// A run beside its halved run, which started from the run's state and divides each step.
struct Sample
{
  double step; // how many the run has taken
  double time;
  double length; // how many of them the halved run has followed
  // For the step in which the source is roughest, RoughestStep::weight. Otherwise 0.
  double weight;
  // How much the first field changed in the halved run's first step, relative to its size.
  double change;
  // For each component of the state: the run's error over those steps, and its norm.
  std::vector<double> errors, norms;
  // For each field: the largest spectral_tail() since the last sample. It may be empty.
  std::vector<double> tails;
};

// What the samples say about the whole run.
struct Extrapolation
{
  // For each field, or empty.
  std::vector<Discrepancy> time_errors, tails;
  // The integral of |du/dt| / |u|: how many times the solution has changed by its own size.
  double total_variation = 0;
  // The error in time of one such change.
  double error_per_variation = 0;
  // Whether errors were seen to grow exponentially, and whether the solution has too.
  bool is_sensitive = false;
  bool is_unstable = false;
};

struct SampledRun
{
  const Fields &fields;
  double duration;
  // Whether the source has a part that does not scale with the fields.
  bool is_forced;
  bool is_driven; // by a source that holds t
  bool is_nonlinear;
  bool is_dissipative;
  bool is_noisy;
};

Extrapolation extrapolate(const std::vector<Sample> &samples, const SampledRun &run);
} // namespace tgm
