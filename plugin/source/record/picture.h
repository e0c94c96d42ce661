#pragma once

#include "base/slab.h"

namespace tgm
{
// The points that a plot shows: every few along x and y, in the middle slice along z.
class Picture
{
public:
  Picture(const Grid &grid, const Communicator &ranks, std::size_t most_per_axis)
    : slab(grid, ranks), ranks(ranks)
  {
    for (unsigned a = 0; a < 2; ++a)
    {
      strides[a] = (grid.axis(a).points + most_per_axis - 1) / most_per_axis;
      sizes[a] = (grid.axis(a).points + strides[a] - 1) / strides[a];
    }
  }

  std::size_t size(unsigned a) const { return sizes[a]; }
  double spacing(unsigned a) const
  {
    return slab.grid.axis(a).spacing() * static_cast<double>(strides[a]);
  }
  double coordinate(unsigned a, std::size_t j) const
  {
    return slab.grid.axis(a).coordinate(j * strides[a]);
  }

  // Collects value(k), for this rank's points k, from all ranks. x runs fastest.
  template <typename Value>
  std::vector<double> take(const Value &value) const
  {
    const Grid &grid = slab.grid;
    const std::size_t first_line = grid.axis(2).points / 2 * grid.axis(1).points;
    std::vector<double> pixels(sizes[0] * sizes[1]);
    for (std::size_t j = 0; j < sizes[1]; ++j)
      if (const std::size_t line = first_line + j * strides[1];
          line >= slab.lines.begin && line < slab.lines.end())
        for (std::size_t i = 0; i < sizes[0]; ++i)
          pixels[j * sizes[0] + i] =
            value((line - slab.lines.begin) * slab.line_length() + i * strides[0]);
    ranks.sum(pixels.data(), pixels.size());
    return pixels;
  }

private:
  Slab slab;
  Communicator ranks;
  std::array<std::size_t, 2> strides{}, sizes{};
};
} // namespace tgm
