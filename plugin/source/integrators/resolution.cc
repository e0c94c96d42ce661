#include "integrators/resolution.h"

#include <cstdlib>

namespace tgm
{
EnergySplit split_energy(const Space &space, const Spectrum &spectrum, double kept)
{
  const auto is_high = [&](unsigned axis, std::size_t index)
  {
    const ModeAxis &modes = space.modes[axis];
    return 3. * static_cast<double>(std::labs(modes.number(index))) >
           kept * static_cast<double>(modes.period);
  };
  const ModeAxis &along = space.modes[space.order[0]];
  std::vector<double> counts(space.line_length());
  std::vector<double> high_counts(counts.size());
  for (std::size_t i = 0; i < counts.size(); ++i)
  {
    counts[i] = along.multiplicity(i);
    high_counts[i] = is_high(space.order[0], i) ? counts[i] : 0;
  }
  std::array<double, 3> sums{};
  auto &[mean, waves, highest] = sums;
  for (std::size_t line = 0; line < space.n_lines(); ++line)
  {
    const Complex *modes = &spectrum[line * counts.size()];
    const std::array<std::size_t, 3> start = space.line_start(line);
    const bool has_mean = start == std::array<std::size_t, 3>{};
    double all = 0;
    double high = 0;
    for (std::size_t i = has_mean ? 1 : 0; i < counts.size(); ++i)
    {
      all += counts[i] * std::norm(modes[i]);
      high += high_counts[i] * std::norm(modes[i]);
    }
    double count = 1;
    for (const unsigned axis : {space.order[1], space.order[2]})
    {
      count *= space.modes[axis].multiplicity(start[axis]);
      high = is_high(axis, start[axis]) ? all : high;
    }
    mean += has_mean ? std::norm(modes[0]) : 0;
    waves += count * all;
    highest += count * high;
  }
  space.communicator.sum(sums.data(), sums.size());
  return {mean, waves, highest};
}
} // namespace tgm
