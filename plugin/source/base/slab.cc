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

bool can_be_shared(const Grid &grid)
{
  return grid.dimension() > 1 && !is_legendre(grid.axis(grid.dimension() - 2));
}

Slab::Slab(Grid whole, const Communicator &given, Nodes nodes)
  : grid(std::move(whole)), nodes(std::move(nodes))
{
  const Communicator communicator = can_be_shared(grid) ? given : Communicator();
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

const Quadrature &Slab::rule(unsigned axis) const
{
  return nodes[axis] ? *nodes[axis] : lobatto_quadrature(grid.axis(axis).points);
}

double Slab::coordinate(unsigned axis, std::size_t j) const
{
  return nodes[axis] ? coordinate_at(grid.axis(axis), nodes[axis]->nodes[j])
                     : grid.axis(axis).coordinate(j);
}

double Slab::weight(unsigned axis, std::size_t j) const
{
  return nodes[axis] ? nodes[axis]->weights[j] : mean_weight(grid.axis(axis), j);
}

Point Slab::point(std::size_t index) const
{
  Point position{};
  for (unsigned a = 0; a < grid.dimension(); index /= grid.axis(a++).points)
    position[a] = coordinate(a, index % grid.axis(a).points);
  return position;
}

double volume_of(const Grid &grid)
{
  double volume = 1;
  for (unsigned a = 0; a < 3; ++a)
    volume *= grid.axis(a).upper - grid.axis(a).lower;
  return volume;
}

Halo::Halo(const Slab &slab, const Communicator &ranks, unsigned width, unsigned depth)
  : ranks(ranks), owned(slab.layers), n_layers(slab.grid.axis(slab.grid.dimension() - 1).points),
    layer_size(slab.grid.size() / n_layers * width), below(depth), above(depth)
{
}

void Halo::exchange(const double *values)
{
  own = values;
  if (owned.size == 0 || owned.size == n_layers)
    return;
  const auto n_owners =
    static_cast<int>((n_layers - 1) / share_of(n_layers, 0, ranks.size()).size + 1);
  const int next = (ranks.rank() + 1) % n_owners;
  const int previous = (ranks.rank() + n_owners - 1) % n_owners;
  const auto pass = [&](std::size_t index, int to, Array<double> &received, int from)
  {
    received.resize(layer_size);
    ranks.shift(layer_size, layer(index), to, received.data(), from);
  };
  // A slab that is thinner than the depth passes on what it has just received.
  for (std::size_t k = 0; k < above.size(); ++k)
    pass((owned.begin + k) % n_layers, previous, above[k], next);
  for (std::size_t k = 0; k < below.size(); ++k)
    pass((owned.end() + n_layers - 1 - k % n_layers) % n_layers, next, below[k], previous);
}

const double *Halo::layer(std::size_t index) const
{
  if (index >= owned.begin && index < owned.end())
    return own + (index - owned.begin) * layer_size;
  const std::size_t ahead = (index + n_layers - owned.end()) % n_layers;
  const std::size_t behind = (owned.begin + n_layers - 1 - index) % n_layers;
  return (ahead < above.size() ? above[ahead] : below[behind]).data();
}
} // namespace tgm
