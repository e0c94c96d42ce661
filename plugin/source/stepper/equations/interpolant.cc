#include "stepper/equations/interpolant.h"

#include "base/array.h"

#include <cmath>

namespace tgm::stepper
{
Interpolant::Interpolant(const std::function<Entries(double)> &function, double start,
                         double length, unsigned n_points)
  : start(start), length(length), coefficients(n_points)
{
  // Differences from one sample keep the derivatives of a constant exactly zero.
  Entries first;
  for (unsigned j = 0; j < n_points; ++j)
  {
    const double angle = pi * (n_points - j - 0.5) / n_points;
    Entries sample = function(start + length * (1 + std::cos(angle)) / 2);
    if (j == 0)
      coefficients[0] = first = sample;
    add_scaled(sample, -1, first);
    for (unsigned k = 0; k < n_points; ++k)
      add_scaled(coefficients[k], (k == 0 ? 1. : 2.) / n_points * std::cos(k * angle), sample);
  }
}

// The d-th derivative of T_(k+1) = 2 x T_k - T_(k-1) has the further term 2 d T_k^(d-1).
Entries Interpolant::derivative(unsigned order, double time) const
{
  const double x = 2 * (time - start) / length - 1;
  Entries chebyshev(coefficients.size(), 0.);
  for (unsigned d = 0; d <= order; ++d)
  {
    const Entries lower = chebyshev;
    chebyshev[0] = d == 0 ? 1 : 0;
    chebyshev[1] = x * chebyshev[0] + d * lower[0];
    for (std::size_t k = 1; k + 1 < chebyshev.size(); ++k)
      chebyshev[k + 1] = 2 * (x * chebyshev[k] + d * lower[k]) - chebyshev[k - 1];
  }
  Entries result;
  for (std::size_t k = 0; k < coefficients.size(); ++k)
    add_scaled(result, chebyshev[k] * std::pow(2 / length, order), coefficients[k]);
  return result;
}
} // namespace tgm::stepper
