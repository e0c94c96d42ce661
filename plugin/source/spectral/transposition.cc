#include "spectral/transposition.h"

#include <algorithm>

namespace tgm
{
namespace
{
// Tile by tile, so that each cache line is used whole before it is dropped.
void transpose(const Complex *in, std::size_t in_stride, Complex *out, std::size_t out_stride,
               std::size_t rows, std::size_t columns, std::size_t tuple)
{
  constexpr std::size_t tile = 8;
  for (std::size_t first = 0; first < rows; first += tile)
    for (std::size_t column = 0; column < columns; ++column)
      for (std::size_t row = first; row < std::min(first + tile, rows); ++row)
      {
        const Complex *from = in + (row * in_stride + column) * tuple;
        Complex *to = out + (column * out_stride + row) * tuple;
        if (tuple == 1)
          *to = *from;
        else
          std::copy_n(from, tuple, to);
      }
}
} // namespace

Transposition::Transposition(std::size_t rows, std::size_t columns, std::size_t tuple,
                             const Communicator &ranks)
  : rows(rows), columns(columns), tuple(tuple), ranks(ranks),
    own_rows(share_of(rows, ranks.rank(), ranks.size())),
    own_columns(share_of(columns, ranks.rank(), ranks.size()))
{
  for (int rank = 0; rank < ranks.size(); ++rank)
  {
    n_sent.push_back(own_rows.size * share_of(columns, rank, ranks.size()).size);
    n_received.push_back(share_of(rows, rank, ranks.size()).size * own_columns.size);
  }
}

std::size_t Transposition::capacity() const
{
  return std::max(own_rows.size * columns, rows * own_columns.size) * tuple;
}

void Transposition::operator()(Complex *in, Complex *out) const
{
  transpose(in, columns, out, own_rows.size, own_rows.size, columns, tuple);
  ranks.all_to_all(tuple * sizeof(Complex), out, n_sent, in, n_received);
  for (int rank = 0; rank < ranks.size(); ++rank)
  {
    const Range part = share_of(rows, rank, ranks.size());
    for (std::size_t column = 0; column < own_columns.size; ++column, in += part.size * tuple)
      std::copy_n(in, part.size * tuple, out + (column * rows + part.begin) * tuple);
  }
}
} // namespace tgm
