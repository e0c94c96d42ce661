#include "checks/checks.h"

#include <algorithm>
#include <numeric>

namespace tgm
{
namespace
{
constexpr std::size_t n_bands = 5;

// The mean square of a spectrum in equal bands of the kept modes, and then beyond them. A mode
// counts by the axis along which it is highest.
std::vector<double> energy_in_bands(const Space &space, const Spectrum &spectrum, double kept)
{
  Space::Bands bands;
  for (unsigned a = 0; a < 3; ++a)
  {
    const ModeAxis &modes = space.modes[a];
    const double per_mode = 2 * n_bands * (1 - 1e-9) /
                            ((modes.is_polynomial ? 1 : kept) * static_cast<double>(modes.period));
    bands[a].resize(modes.size);
    for (std::size_t index = 0; index < modes.size; ++index)
      bands[a][index] = std::min(
        static_cast<std::size_t>(per_mode * static_cast<double>(std::labs(modes.number(index)))),
        n_bands);
  }
  return space.mean_squares(spectrum, 0, bands, n_bands + 1);
}
} // namespace

double spectral_tail(const Space &space, const Spectrum &spectrum, double kept)
{
  const std::vector<double> bands = energy_in_bands(space, spectrum, kept);
  const double total = std::accumulate(bands.begin(), bands.end(), 0.);
  const double top = bands[n_bands - 1];
  if (!(top + bands[n_bands] > 0) || !std::isfinite(total))
    return 0;
  // The bands that are missing fall as the last ones did.
  const double fall = std::min(top / std::max(bands[n_bands - 2], 1e-300), 0.5);
  return std::sqrt((top * fall / (1 - fall) + bands[n_bands]) / total);
}
} // namespace tgm
