#pragma once

#include "krylov/augmented.h"

#include <optional>

namespace tgm::krylov
{
// For a J whose spectrum lies near the imaginary axis, as that of waves does: the Chebyshev series
// of the exponential. It keeps three vectors, and needs no inner product.
class Chebyshev
{
public:
  explicit Chebyshev(const Operator &jacobian) : jacobian(jacobian) {}

  // Advances y from one fraction of the leg to another, and returns the error. It leaves y alone
  // and returns nothing if the span is too short to gain, or the spectrum turns out not to suit.
  std::optional<double> follow(const Leg &leg, AugmentedSpace &space, double from, double to,
                               Entries &y);

private:
  void find_radius();
  std::optional<double> sum(const Leg &leg, AugmentedSpace &space, double from, double to,
                            Entries &y);

  const Operator &jacobian;
  double radius = 0;
  unsigned n_failures = 0;
};
} // namespace tgm::krylov
