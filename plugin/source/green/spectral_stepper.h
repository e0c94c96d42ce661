#pragma once

#include "base/archive.h"
#include "base/range.h"
#include "green/tableau.h"
#include "green/time_factor.h"

namespace tgm
{
// The s of y' = A y + B s: the sum of all that is given.
struct Forcing
{
  // Only for tableaux without stages.
  std::vector<SeparableSource> separable;
  // Writes s(t, y), one spectrum per input; those that it never resizes count as zero. It must not
  // use y unless the tableau is a Runge-Kutta scheme, and then y has no empty spectrum.
  std::function<void(double t, const Spectra &y, Spectra &s)> sampled;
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

// Numbers that are linear in a state, such as its values at some points.
using Gauge = std::function<std::vector<Complex>(const Spectra &)>;

// Advances the spectra of y' = A y + B s by a tableau. It knows no grid.
class SpectralStepper
{
public:
  virtual ~SpectralStepper() = default;

  virtual double time() const = 0;
  virtual const Tableau &tableau() const = 0;

  virtual void advance(Step step) = 0;

  // False once a step has produced a value that is not finite.
  virtual bool is_finite() const = 0;
  // After that: the input whose sample was the first not to be finite, if any was.
  virtual std::optional<unsigned> failed_input() const = 0;

  // Components first ... first + n - 1 at a time t >= time(), by a step on the side.
  virtual void read(double t, unsigned first, unsigned n, Spectrum *out) = 0;
  // The gauge at increasing times inside the coming step. Nothing if that saves no work over
  // read().
  virtual std::optional<std::vector<std::vector<Complex>>>
  gauge_step(Step /*step*/, const std::vector<double> & /*times*/, const Gauge & /*gauge*/)
  {
    return {};
  }

  // The state at time(), with no empty spectrum. It may be changed.
  virtual Spectra &state() = 0;
  virtual void set_time(double time) = 0;
  // Saves or restores the state as it is held, which leaves every later step as it was.
  virtual void exchange(Archive &archive) = 0;

  // Computes a step and its error estimate without taking it. accept() then takes it. All samples
  // move by `shift`: those on the step's end back, the others forward. Returns whether all is
  // finite.
  virtual bool try_step(Step step, Spectra &next, Spectra &error, double shift) = 0;
  virtual void accept(Step step, Spectra &next) = 0;
};
} // namespace tgm
