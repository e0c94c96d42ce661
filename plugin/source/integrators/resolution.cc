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
  const std::size_t n = space.line_length();
  std::vector<bool> high_lines(space.n_lines());
  for (std::size_t line = 0; line < high_lines.size(); ++line)
    for (const unsigned axis : {space.order[1], space.order[2]})
      high_lines[line] = high_lines[line] || is_high(axis, space.line_start(line)[axis]);
  // Rank 0 owns the mean.
  const auto is_mean = [&](std::size_t mode)
  { return mode == 0 && space.communicator.rank() == 0; };
  return {space.mean_square(spectrum, is_mean),
          space.mean_square(spectrum, [&](std::size_t mode) { return !is_mean(mode); }),
          space.mean_square(spectrum, [&](std::size_t mode)
                            { return high_lines[mode / n] || is_high(space.order[0], mode % n); })};
}
} // namespace tgm
