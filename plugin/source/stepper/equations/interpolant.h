#pragma once

#include "stepper/dofs/exchange.h"

namespace tgm::stepper
{
// The polynomial through a vector's values at Chebyshev points of a step. They lie inside it, so
// the vector may jump or have a kink where two steps meet.
class Interpolant
{
public:
  Interpolant(const std::function<Entries(double)> &function, double start, double length,
              unsigned n_points);

  Entries derivative(unsigned order, double time) const;

private:
  double start, length;
  std::vector<Entries> coefficients;
};
} // namespace tgm::stepper
