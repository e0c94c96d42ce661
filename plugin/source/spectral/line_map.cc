#include "spectral/line_map.h"

namespace tgm
{
namespace
{
LineEntry entry(std::size_t source, double factor)
{
  return {static_cast<std::uint32_t>(factor == 0 ? 0 : source), static_cast<float>(factor)};
}

// The sign with which entry j of a period mirrors its first half.
double mirror_sign(std::size_t j, std::size_t period, bool odd)
{
  if (!odd)
    return 1;
  if (j == 0 || 2 * j == period)
    return 0;
  return 2 * j < period ? 1 : -1;
}

LineMap reflect(const ModeAxis &points, bool odd, std::size_t n)
{
  LineMap map;
  for (std::size_t j = 0; j < n; ++j)
    map.push_back(
      entry(points.wall ? std::labs(points.number(j)) : j, mirror_sign(j, points.period, odd)));
  return map;
}

LineMap spread(const ModeAxis &modes, const ModeAxis &points, bool odd)
{
  LineMap map;
  for (std::size_t j = 0; j < points.period; ++j)
  {
    const long number = points.number(j);
    const std::size_t distance = std::labs(number);
    const std::size_t index = number >= 0 ? distance : modes.period - distance;
    double factor = 2 * distance > modes.period ? 0 : mirror_sign(index, modes.period, odd);
    if (modes.is_nyquist(distance) && points.period > modes.period)
      factor /= 2;
    map.push_back(entry(modes.half ? distance : index, factor));
  }
  return map;
}

LineMap collect(const ModeAxis &modes, const ModeAxis &points, bool odd)
{
  LineMap map;
  for (std::size_t index = 0; index < modes.size; ++index)
    map.push_back(entry(modes.number(index) >= 0 ? index : index + points.period - modes.period,
                        mirror_sign(index, modes.period, odd)));
  return map;
}
} // namespace

LineMaps::LineMaps(const ModeAxis &modes, const ModeAxis &points, bool odd, Direction direction)
{
  if (direction == Direction::forward)
  {
    before = reflect(points, odd, points.period);
    after = collect(modes, points, odd);
    folds_nyquist = !odd && modes.period % 2 == 0 && points.period > modes.period;
  }
  else
  {
    before = spread(modes, points, odd);
    after = reflect(points, odd, points.wall ? points.size : points.period);
  }
}
} // namespace tgm
