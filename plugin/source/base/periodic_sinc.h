#pragma once

#include "base/array.h"

#include <cmath>

namespace tgm
{
// The trigonometric interpolant of a unit value at point 0 of a ring of n points, at
// s = whole + fraction spacings from it:
//
//   sin(pi s) / (n sin(pi s / n)) for odd n,   sin(pi s) / (n tan(pi s / n)) for even n.
//
// A fraction of at most a half keeps all digits near a point.
inline double periodic_sinc(long n, long whole, double fraction)
{
  // The quotient would underflow.
  constexpr double on_a_point = 1e-100;
  whole = std::lround(std::remainder(whole, n));
  if (std::abs(fraction) < on_a_point)
    return whole == 0 ? 1 : 0;
  const double angle = pi * (double(whole) + fraction) / double(n);
  return (whole % 2 == 0 ? 1 : -1) * std::sin(pi * fraction) /
         (double(n) * (n % 2 == 0 ? std::tan(angle) : std::sin(angle)));
}
} // namespace tgm
