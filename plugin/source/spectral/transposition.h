#pragma once

#include "base/slab.h"

namespace tgm
{
// Transposes a rows x columns matrix of tuples of complex numbers. Before and after, the ranks hold
// their shares of its rows.
class Transposition
{
public:
  Transposition(std::size_t rows, std::size_t columns, std::size_t tuple,
                const Communicator &ranks);

  // The entries that both arrays need.
  std::size_t capacity() const;

  // Collective. It destroys its input.
  void operator()(Complex *in, Complex *out) const;

private:
  std::size_t rows, columns, tuple;
  Communicator ranks;
  Range own_rows, own_columns;
  Communicator::Counts n_sent, n_received;
};
} // namespace tgm
