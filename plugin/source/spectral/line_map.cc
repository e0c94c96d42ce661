#include "spectral/line_map.h"

namespace tgm
{
Padding::Padding(const ModeAxis &modes, const ModeAxis &points, Direction direction)
{
  const auto add = [&](std::size_t source, double factor)
  {
    map.push_back(
      {static_cast<std::uint32_t>(factor == 0 ? 0 : source), static_cast<float>(factor)});
  };
  const bool is_finer = points.period > modes.period;
  if (direction == Direction::forward)
  {
    for (std::size_t index = 0; index < modes.size; ++index)
      add(modes.number(index) >= 0 ? index : index + points.period - modes.period,
          modes.is_empty(index)                               ? 0
          : modes.wall && is_finer && modes.is_nyquist(index) ? 2
                                                              : 1);
    folds_nyquist = !modes.wall && modes.period % 2 == 0 && is_finer;
    return;
  }
  for (std::size_t j = 0; j < points.size; ++j)
  {
    const long number = points.number(j);
    const std::size_t distance = std::labs(number);
    add(number >= 0 ? distance : modes.period - distance,
        2 * distance > modes.period || modes.is_empty(distance) ? 0
        : is_finer && modes.is_nyquist(distance)                ? 0.5
                                                                : 1);
  }
}
} // namespace tgm
