#include "spectral/wall_series.h"

#include "spectral/roots.h"

namespace tgm
{
WallTables::WallTables(const ModeAxis &modes, std::size_t n, Direction direction, double scale)
{
  const bool forward = direction == Direction::forward;
  for (std::size_t j = 0; j < n; ++j)
  {
    const Complex root = root_of_unity(j, (modes.shifted ? 4 : 2) * n);
    const double c = root.real();
    const double s = root.imag();
    std::pair<double, double> factors = {1 - 2 * s, 1 + 2 * s};
    if (modes.shifted && !forward)
    {
      // The odd entries, and then the even ones in reverse.
      const std::size_t source = j == 0 ? 0 : 2 * j <= n ? 2 * j - 1 : 2 * (n - j);
      sources.push_back(static_cast<std::uint32_t>(source));
      factors = {modes.odd && source % 2 == 1 ? -1 : 1, 0};
      cosines.push_back(2 * c);
      sines.push_back(2 * s);
    }
    else if (modes.shifted)
    {
      factors = {c + s, j > 0 ? s - c : 0};
      // Quarter sines are quarter cosines from the other end, with every other sign changed.
      if (modes.odd)
        std::swap(factors.first, factors.second);
    }
    else if (modes.odd)
      factors = j > 0 ? std::pair(2 * s + 1, 2 * s - 1) : std::pair(0., 0.);
    own.push_back(scale / 2 * factors.first);
    mirrored.push_back(scale / 2 * factors.second);
    lowest.push_back(scale * (j > 0 ? 2 * c : 1));
  }
  lowest.push_back(-scale);
  series = {n,
            modes.odd,
            modes.shifted,
            forward,
            sources.empty() ? nullptr : sources.data(),
            own.data(),
            mirrored.data(),
            lowest.data(),
            cosines.data(),
            sines.data()};
}
} // namespace tgm
