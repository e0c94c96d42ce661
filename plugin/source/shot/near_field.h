#pragma once

#include "shot/pseudo_time.h"

namespace tgm::shot
{
// What a reading of the series lacks where a source has frequencies above the grid's, as at a jump
// or a kink. For each oscillator that is known: its exact response, less what the taps and weights
// make of it. As a function of the squared frequency it is a polynomial of low degree, and so a
// short series of its own.
class NearField
{
public:
  // The pseudo-time must outlive it. The ages are those of the wavelets' stops.
  NearField(const PseudoTime &pseudo, const Cells &cells, std::vector<double> ages);

  // Of leapfrog for that series. It has no room above the grid's frequencies.
  static double step_of(const PseudoTime &pseudo) { return 2 / pseudo.highest_frequency; }
  // No series is longer.
  static std::size_t most_terms(const PseudoTime &pseudo);

  // For each stop, the weights of the terms that follow a unit tap. They are empty where nothing is
  // lacking, and for rates that are not wanted.
  std::vector<Weights> weights_of(const Wavelet &wavelet, const std::vector<double> &taps,
                                  const std::vector<bool> &wants_rate) const;

private:
  // Term after term, for each oscillator.
  Array<double> leapfrog_response(const std::vector<double> &taps) const;
  // Turns rows of responses into rows of what is lacking, as weights. Row k has `series[k]`.
  void subtract_and_expand(const std::vector<std::vector<double>> &series,
                           const Array<double> &terms, Array<double> &rows) const;

  const PseudoTime &pseudo;
  std::vector<double> ages;
  std::vector<double> frequencies;
  Oscillators oscillators;
  Array<double> expansion; // from values at the frequencies to the weights of the terms 1, 2, ...
};
} // namespace tgm::shot
