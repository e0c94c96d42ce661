#include "base/slab.h"

#include <algorithm>

namespace tgm
{
Range share_of(std::size_t n, int rank, int n_ranks)
{
  const std::size_t block = (n + n_ranks - 1) / n_ranks;
  const std::size_t begin = std::min(n, rank * block);
  return {begin, std::min(block, n - begin)};
}

Slab::Slab(Grid whole, const Communicator &communicator) : grid(std::move(whole))
{
  const unsigned last = grid.dimension() - 1;
  if (last == 0)
  {
    layers = {0, line_length()};
    lines = {0, 1};
    return;
  }
  layers = share_of(grid.axis(last).points, communicator.rank(), communicator.size());
  const std::size_t lines_per_layer = last == 2 ? grid.axis(1).points : 1;
  lines = {layers.begin * lines_per_layer, layers.size * lines_per_layer};
}
} // namespace tgm
