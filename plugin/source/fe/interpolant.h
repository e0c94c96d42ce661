#pragma once

#include "fe/values.h"

namespace tgm::fe
{
// The polynomial through a vector's values at Chebyshev points of a step. They lie inside it, so
// the vector may jump or have a kink where two steps meet.
class Interpolant
{
public:
  Interpolant(const std::function<Values(double)> &function, double start, double length,
              unsigned n_points);

  Values derivative(unsigned order, double time) const;

private:
  double start, length;
  std::vector<Values> coefficients;
};
} // namespace tgm::fe
