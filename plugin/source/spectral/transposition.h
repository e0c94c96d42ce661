#pragma once

#include "spectral/plan.h"
#include "spectral/space.h"

namespace tgm
{
// Between a rank's layers of the grid, which hold all modes of the other axes, and its share of
// those modes, which holds all layers as the rows of its planes.
class Transposition
{
public:
  // `of_layers` is this rank's layout on the first side, and there are `n_layers` in all. With
  // `truncate`, the planes that the two-thirds rule drops are not sent, and are left unwritten.
  Transposition(const Space &space, const Strips &of_layers, std::size_t n_layers, bool truncate);

  std::size_t result_size(Direction direction) const;
  // The entries that both arrays need.
  std::size_t capacity() const;

  // Collective. It destroys its input.
  void run(Direction direction, Complex *in, Complex *out) const;

private:
  // One plane of a strip of some rank's modes. A message is its rows in the layers of one rank.
  struct Plane
  {
    std::size_t first_column, width;
    std::size_t index;  // along y, in three dimensions
    std::size_t offset; // in its owner's array
    std::size_t before; // the widths of the planes before it in the list
  };

  static std::vector<Plane> planes_of(const Space &space, int rank, std::size_t n_layers,
                                      bool truncate, std::size_t before);
  void copy_layers(bool to_messages, Complex *layers, Complex *messages) const;
  void copy_modes(bool to_messages, Complex *modes, Complex *messages) const;

  Communicator ranks;
  unsigned threads;
  bool ranks_split_columns; // in two dimensions
  Strips of_layers;
  std::size_t n_layers, n_own_layers, modes_size;
  std::vector<Plane> all_planes, own_planes;
  Communicator::Counts from_layers, from_modes; // the entries that each side sends to each rank
};
} // namespace tgm
