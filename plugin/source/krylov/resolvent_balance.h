#pragma once

#include "krylov/operator.h"

#include <complex>

namespace tgm::krylov
{
// The norm in which a resolvent is closest to normal: each entry counts by its mass, and each
// component in units that even out the couplings. Finding those takes a solve for each component.
class ResolventBalance
{
public:
  ResolventBalance(Resolvent &resolvent, double tau);

  // It may be empty for 1.
  const Entries &masses() const { return masses_; }
  // Whether some free entries have no mass.
  bool is_singular() const { return is_singular_; }
  // Both are for norms that are weighted by the masses.
  const Gains &gains() const { return gains_; }
  const Entries &scales() const { return scales_; }

  // The masses, over the squares of the components' units.
  Entries weights(const Entries &units) const;

private:
  const Components &components;
  Entries masses_;
  bool is_singular_;
  Gains gains_;
  Entries scales_;
};

// Estimates of the rates at which the equation's modes decay and turn, times tau, from a short
// basis. They show the modes for which that product is neither tiny nor huge.
std::vector<std::complex<double>> sample_rates(Resolvent &resolvent, double tau);
} // namespace tgm::krylov
