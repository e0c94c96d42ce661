#pragma once

#include "base/archive.h"
#include "system/wave_at_points.h"

namespace tgm::shot
{
// Leapfrog for one real field, with the layers' damping by the trapezoidal rule. That stretches the
// coordinates of the discrete equation exactly, so the layers stay matched, and leaves the limit of
// stability where it is without them. All calls are collective.
class Leapfrog
{
public:
  // The wave must outlive it.
  explicit Leapfrog(WaveAtPoints &wave) : wave(wave) {}

  void start_from_rest();
  // From the term that the wave has just taken to the next, which may take its place.
  void advance(double step, const double *term, const std::vector<WaveAtPoints::Load> &loads,
               double *next);
  void exchange(Archive &archive);

private:
  WaveAtPoints &wave;
  // Half a step before the term: its rate, and the integral w.
  Array<double> velocity, integral;
  std::array<Array<double>, 3> fluxes;
  Array<double> mean; // of two terms
};
} // namespace tgm::shot
