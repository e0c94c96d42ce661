#include "spectral/axis_tables.h"

namespace tgm
{
AxisTables::AxisTables(const ModeAxis &modes, const ModeAxis &points, unsigned axis, double scale)
  : modes(modes), points(points), axis(axis), scale(scale)
{
}

const AxisTables::Tables &AxisTables::prepare(Direction direction, Parity parity)
{
  std::unique_ptr<Tables> &own = tables[place_of(direction, parity)];
  if (own)
    return *own;
  const ModeAxis series = of_wall_kind(modes, kind_of(parity));
  own = std::make_unique<Tables>();
  if (modes.wall)
    own->walls.emplace(series, length(), direction, direction == Direction::forward ? scale : 1);
  if (points.period != modes.period)
    own->padding = Padding(series, points, direction);
  return *own;
}
} // namespace tgm
