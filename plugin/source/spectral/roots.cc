#include "spectral/roots.h"

#include <cmath>

namespace tgm
{
Complex root_of_unity(std::size_t k, std::size_t n)
{
  const long double angle = std::acos(0.L) * (4 * k % n) / n;
  Complex root(static_cast<double>(std::cos(angle)), static_cast<double>(std::sin(angle)));
  for (std::size_t turn = 0; turn < 4 * k / n % 4; ++turn)
    root = {-root.imag(), root.real()};
  return root;
}
} // namespace tgm
