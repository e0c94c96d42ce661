#pragma once

#include "shot/wavelet.h"

namespace tgm::shot
{
// For some frequencies k, the integral z(t) of exp(i k (t - s)) f(s) from the start to t. The
// oscillator h'' + k^2 h = f that starts from rest has h = Im z / k, and h' = Re z.
class Oscillators
{
public:
  // No frequency is above that of the cells.
  Oscillators(const Cells &cells, const std::vector<double> &frequencies);

  using Visitor = std::function<void(std::size_t stop, const std::vector<Complex> &z)>;
  // At each of the wavelet's stops from `first_stop` on, in order.
  void respond(const Wavelet &wavelet, std::size_t first_stop, const Visitor &visit) const;

private:
  // The sum of the polynomials' coefficients, with these weights, in each wave.
  void combine(const Cells::Numbers &weights, std::vector<Complex> &sums) const;

  std::size_t n;
  // Of exp(-i k (s - the cell's middle)), polynomial after polynomial.
  Spectrum coefficients;
  std::vector<Complex> turns; // over a cell
};
} // namespace tgm::shot
