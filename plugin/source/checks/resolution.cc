#include "checks/checks.h"

#include "base/simd.h"

#include <algorithm>
#include <numeric>

namespace tgm
{
namespace
{
constexpr std::size_t n_bands = 5;
using Bands = std::array<double, n_bands + 1>;

TGM_KERNEL double sum_of_squares(const double *values, std::size_t n)
{
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < n; ++i)
    sum += values[i] * values[i];
  return sum;
}

// The mean square of a spectrum in equal bands of the kept modes, and then beyond them. A mode
// counts by the axis along which it is highest.
Bands energy_in_bands(const Space &space, const Spectrum &spectrum, double kept)
{
  const auto band_of = [&](unsigned axis, std::size_t index)
  {
    const ModeAxis &modes = space.modes[axis];
    const double share = 2. * static_cast<double>(std::labs(modes.number(index))) /
                         (kept * static_cast<double>(modes.period));
    return std::min(static_cast<std::size_t>(n_bands * share * (1 - 1e-9)), n_bands);
  };
  // Stretches of a line that lie in one band, and stand for equally many modes.
  struct Stretch
  {
    Range modes;
    std::size_t band;
    double count;
  };
  std::vector<Stretch> stretches;
  for (std::size_t i = 0; i < space.line_length(); ++i)
  {
    const Stretch own{
      {i, 0}, band_of(space.order[0], i), space.modes[space.order[0]].multiplicity(i)};
    if (i == 0 || own.band != stretches.back().band || own.count != stretches.back().count)
      stretches.push_back(own);
    ++stretches.back().modes.size;
  }
  Bands bands{};
  for (std::size_t line = 0; line < space.n_lines(); ++line)
  {
    const double *values =
      as_doubles(spectrum.data()) + line * space.line_length() * space.mode_width();
    const std::array<std::size_t, 3> start = space.line_start(line);
    double count = 1;
    std::size_t band = 0;
    for (const unsigned axis : {space.order[1], space.order[2]})
    {
      count *= space.modes[axis].multiplicity(start[axis]);
      band = std::max(band, band_of(axis, start[axis]));
    }
    for (const Stretch &stretch : stretches)
      bands[std::max(band, stretch.band)] +=
        count * stretch.count *
        in_simd<sum_of_squares>(values + space.mode_width() * stretch.modes.begin,
                                space.mode_width() * stretch.modes.size);
  }
  space.communicator.sum(bands.data(), bands.size());
  return bands;
}
} // namespace

double spectral_tail(const Space &space, const Spectrum &spectrum, double kept)
{
  const Bands bands = energy_in_bands(space, spectrum, kept);
  const double total = std::accumulate(bands.begin(), bands.end(), 0.);
  const double top = bands[n_bands - 1];
  if (!(top + bands[n_bands] > 0) || !std::isfinite(total))
    return 0;
  // The bands that are missing fall as the last ones did.
  const double fall = std::min(top / std::max(bands[n_bands - 2], 1e-300), 0.5);
  return std::sqrt((top * fall / (1 - fall) + bands[n_bands]) / total);
}
} // namespace tgm
