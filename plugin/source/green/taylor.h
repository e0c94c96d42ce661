#pragma once

#include <array>

namespace tgm
{
constexpr unsigned n_factorials = 160;
inline constexpr std::array<double, n_factorials> inverse_factorial = []
{
  std::array<double, n_factorials> table{};
  long double value = 1;
  for (unsigned n = 0; n < n_factorials; ++n)
  {
    table[n] = static_cast<double>(value);
    value /= n + 1;
  }
  return table;
}();

// How many terms of the sum of r^n/(n + order)! matter, for r < order.
inline unsigned series_length(double r, unsigned order)
{
  unsigned n = 1;
  for (double term = r; term * inverse_factorial[n + order] > 1e-18 * inverse_factorial[order];
       term *= r)
    ++n;
  return n + 1;
}
} // namespace tgm
