#include "base/halo.h"

namespace tgm
{
Halo::Halo(const Slab &slab, const Communicator &ranks, unsigned width)
  : ranks(ranks), owned(slab.layers), n_layers(slab.grid.axis(slab.grid.dimension() - 1).points),
    layer_size(slab.grid.size() / n_layers * width)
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
  pass(owned.begin, previous, above, next);
  pass(owned.end() - 1, next, below, previous);
}

const double *Halo::layer(std::size_t index) const
{
  if (index >= owned.begin && index < owned.end())
    return own + (index - owned.begin) * layer_size;
  return (index == owned.end() % n_layers ? above : below).data();
}
} // namespace tgm
