#pragma once

#include "shot/oscillators.h"
#include "spectral/periodic_line.h"

namespace tgm::shot
{
// A weight for each term of a series, in a reading of the field and in one of its rate.
struct Weights
{
  std::vector<double> of_field, of_rate;
};

// Leapfrog with the step tau turns a wave of frequency k by the angle a, where sin(a/2) = k tau/2.
// That is a Chebyshev recurrence, and its error in time can be undone exactly: "taps" take a source
// into the time of the recurrence, and Bessel weights take readings out of it.
//
// The recurrence carries only frequencies below 2/tau, so the taps fade out between the grid's
// highest and that one. What they leave out makes no wave. It moves the field near the source and
// while it acts, which NearField adds.
struct PseudoTime
{
  // Without wavelets it needs no room to fade.
  PseudoTime(double highest_frequency, double duration, bool has_wavelets, double tolerance);

  // Of the terms that a reading takes, so long after the start.
  std::size_t n_terms_until(double age) const;
  Weights weights_at(double age) const;
  // The age up to which so many terms can be read.
  double age_after(std::size_t n_terms) const;
  // Of the initial values, as a source.
  std::vector<double> taps_of_values() const;
  // Of those values times the layers' damping.
  std::vector<double> taps_of_damped_values() const;

  double highest_frequency; // with a margin for rounding
  double tolerance;
  double step;
  // The terms before that of the start, which the fading reaches. The first term is zero.
  std::size_t lead;
  std::size_t n_terms;
};

// Tap m is the source's amplitude in the step from term m to the next.
class Tapper
{
public:
  Tapper(const PseudoTime &pseudo, const Cells &cells);

  // The wavelet's last stop is at the end.
  std::vector<double> taps_of(const Wavelet &wavelet) const;

private:
  std::size_t n_taps, period;
  std::vector<double> frequencies;
  Oscillators oscillators;
  std::vector<Complex> factors;
  PeriodicLine line;
};
} // namespace tgm::shot
