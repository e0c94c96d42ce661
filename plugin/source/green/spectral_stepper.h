#pragma once

#include "base/mode_queue.h"
#include "green/integrator.h"
#include "green/time_factor.h"

namespace tgm
{
using QueuedSampler = std::function<void(double t, const Spectra &y, Spectra &s, ModeQueue *queue)>;

// Without a queue. It is empty if `sample` is.
inline std::function<void(double, const Spectra &, Spectra &)> at_once(const QueuedSampler &sample)
{
  if (!sample)
    return {};
  return [sample](double t, const Spectra &y, Spectra &s) { sample(t, y, s, nullptr); };
}

// The s of y' = A y + B s: the sum of all that is given.
struct Forcing
{
  // Only for tableaux without stages.
  std::vector<SeparableSource> separable;
  // Writes s(t, y), one spectrum per input; those that it never resizes count as zero. It must not
  // use y unless the tableau is a Runge-Kutta scheme, and then y has no empty spectrum.
  std::function<void(double t, const Spectra &y, Spectra &s)> sampled;
  // The same as `sampled`, with a queue for spectra of this layout: y may still be in it, and s may
  // be left in it. It need not be given.
  struct Queued
  {
    Strips layout;
    QueuedSampler sample;
  };
  std::optional<Queued> queued = {};
  // Promises that `sampled` writes every spectrum, and works if y and s are one object. Stages are
  // then computed where their samples go, which keeps more of a step in the cache.
  bool in_place = false;
  // Promises that `sampled` ignores the other entries of y, and is zero in them.
  std::optional<EntryRanges> support = {};
  // Whether it may jump. It is then sampled just inside the ends of a step, so that a jump on an
  // end, to within the time's rounding, counts for one side only.
  bool switches = false;
};

// The first input whose sample is not finite.
inline std::optional<unsigned> first_failed_input(const std::vector<Spectra> &samples)
{
  for (const Spectra &sample : samples)
    for (unsigned input = 0; input < sample.size(); ++input)
      if (!all_finite(as_doubles(sample[input].data()), 2 * sample[input].size()))
        return input;
  return {};
}

// Advances spectra by a tableau, which may have an error estimate.
class SpectralStepper : public SpectralIntegrator
{
public:
  virtual const Tableau &tableau() const = 0;
  // The state of a stepper that tries its steps, for reading only.
  virtual const Spectra &current() const = 0;

  // Computes a step and its error estimate without taking it. accept() then takes it. All samples
  // move by `shift`: those on the step's end back, the others forward. Returns whether all is
  // finite.
  virtual bool try_step(Step step, Spectra &next, Spectra &error, double shift) = 0;
  virtual void accept(Step step, Spectra &next) = 0;
};
} // namespace tgm
