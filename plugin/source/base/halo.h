#pragma once

#include "base/array.h"
#include "base/slab.h"

#include <tgm/detail/export.h>

namespace tgm
{
// Copies of the two layers that border a rank's slab, with the last axis closed to a ring.
class TGM_EXPORT Halo
{
public:
  // A point has `width` doubles.
  Halo(const Slab &slab, const Communicator &ranks, unsigned width);

  // Collective. `values` are this rank's, and must outlive the calls of layer().
  void exchange(const double *values);

  // A layer of the slab, or one next to it.
  const double *layer(std::size_t index) const;

private:
  Communicator ranks;
  Range owned;
  std::size_t n_layers;
  std::size_t layer_size;
  const double *own = nullptr;
  Array<double> below, above;
};
} // namespace tgm
