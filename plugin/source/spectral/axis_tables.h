#pragma once

#include "spectral/wall_series.h"

namespace tgm
{
// What the transforms along one axis look up, for each direction and kind of series. A table is
// made when it is first needed.
class AxisTables
{
public:
  // `points` is the axis of the modes, or a finer one. Forward results of walls are multiplied by
  // `scale`.
  AxisTables(const ModeAxis &modes, const ModeAxis &points, unsigned axis, double scale);

  struct Tables
  {
    std::optional<WallTables> walls;
    Padding padding; // empty without
  };
  // Makes them. Only one thread may call it, and no worker.
  const Tables &prepare(Direction direction, Parity parity);
  const Tables &operator()(Direction direction, Parity parity) const
  {
    return *tables[place_of(direction, parity)];
  }

  // That of the periodic transform.
  std::size_t length() const { return modes.wall ? points.period / 2 : points.period; }

  const ModeAxis modes, points;

private:
  unsigned kind_of(Parity parity) const { return modes.wall ? wall_kind_of(parity, axis) : 0; }
  std::size_t place_of(Direction direction, Parity parity) const
  {
    return kind_of(parity) + (direction == Direction::forward ? 0 : n_wall_kinds);
  }

  unsigned axis;
  double scale;
  std::array<std::unique_ptr<Tables>, 2 * n_wall_kinds> tables;
};
} // namespace tgm
