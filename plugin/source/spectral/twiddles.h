#pragma once

#include "spectral/plan.h"

namespace tgm
{
// exp(2 pi i k / n), exact at the quarter turns.
Complex root_of_unity(std::size_t k, std::size_t n);

// The factors between the two stages of a transform of length p q: exp(2 pi i a b / (p q)) backward
// and its conjugate forward, for a < p and b < q.
class Twiddles
{
public:
  Twiddles(std::size_t p, std::size_t q, Direction direction);

  // Multiplies q rows, each by its factor for this a.
  void apply(std::size_t a, Complex *rows, std::size_t stride, std::size_t width) const;

private:
  std::size_t q;
  Spectrum factors;
};
} // namespace tgm
