#pragma once

#include "spectral/line_map.h"

namespace tgm
{
// Walls give an axis four kinds of series: odd about its lower end or not, and shifted or not.
constexpr std::size_t n_wall_kinds = 4;

inline unsigned wall_kind_of(Parity parity, unsigned axis)
{
  return (parity >> axis & 1U) + (is_shifted(parity, axis) ? 2 : 0);
}

inline ModeAxis of_wall_kind(ModeAxis modes, unsigned kind)
{
  modes.odd = modes.wall && kind % 2 == 1;
  modes.shifted = modes.wall && kind >= 2;
  return modes;
}

// The tables of one kind of series on n + 1 points, as lanes/wall_series.h describes them. The fold
// is halved, so the periodic transform must give twice the WaveSums.
class WallTables
{
public:
  // Forward results are multiplied by `scale`.
  WallTables(const ModeAxis &modes, std::size_t n, Direction direction, double scale);
  WallTables(const WallTables &) = delete;
  WallTables &operator=(const WallTables &) = delete;

  lanes::WallSeries series;

private:
  std::vector<std::uint32_t> sources;
  std::vector<double> own, mirrored, lowest, cosines, sines;
};
} // namespace tgm
