#include "system/padded_slab.h"

namespace tgm
{
namespace
{
// Its layers are as large as the padded ones.
Slab with_padded_layers(const Space &space)
{
  std::vector<Axis> axes;
  for (unsigned a = 0; a < space.grid().dimension(); ++a)
    axes.push_back(space.grid().axis(a));
  for (std::size_t a = 0; a + 1 < axes.size(); ++a)
    axes[a].points += 2 * PaddedSlab::reach;
  return Slab(Grid(axes), space.communicator);
}

struct Image
{
  std::size_t index;
  double sign;
};

// The point of the axis that stands for any place along it.
Image image_of(long place, const Axis &axis, unsigned a, Parity parity)
{
  const auto n = static_cast<long>(axis.points);
  if (!axis.has_walls())
    return {static_cast<std::size_t>((place % n + n) % n), 1};
  double sign = 1;
  while (place < 0 || place >= n)
  {
    const bool is_upper = place >= n;
    sign *= is_odd_at(parity, {a, is_upper}) ? -1 : 1;
    place = is_upper ? 2 * (n - 1) - place : -place;
  }
  return {static_cast<std::size_t>(place), sign};
}
} // namespace

PaddedSlab::PaddedSlab(const Space &space)
  : slab(space.slab), line_values(slab.line_length() * space.width()),
    halo(with_padded_layers(space), space.communicator, space.width(), reach)
{
  const unsigned dimension = slab.grid.dimension();
  strides[0] = space.width();
  for (unsigned a = 0; a < 3; ++a)
  {
    const std::size_t n = a + 1 == dimension ? slab.layers.size : slab.grid.axis(a).points;
    strides[a + 1] = strides[a] * (a < dimension ? n + 2 * reach : 1);
  }
}

std::size_t PaddedSlab::first_of(std::size_t line) const
{
  const unsigned dimension = slab.grid.dimension();
  const std::size_t n_rows = slab.grid.axis(1).points;
  const std::array<std::size_t, 3> index = {0, dimension == 3 ? line % n_rows : line,
                                            line / n_rows};
  std::size_t first = 0;
  for (unsigned a = 0; a < dimension; ++a)
    first += (index[a] + reach) * strides[a];
  return first;
}

void PaddedSlab::pad(const double *values, double *padded) const
{
  for (std::size_t line = 0; line < slab.lines.size; ++line)
    std::copy_n(values + line * line_values, line_values, padded + first_of(line));
}

void PaddedSlab::unpad(const double *padded, double *values) const
{
  for (std::size_t line = 0; line < slab.lines.size; ++line)
    std::copy_n(padded + first_of(line), line_values, values + line * line_values);
}

void PaddedSlab::fill_ghosts(double *padded, unsigned axis, Parity parity)
{
  const Axis &along = slab.grid.axis(axis);
  const bool is_shared = axis + 1 == slab.grid.dimension();
  const Range own = is_shared ? slab.layers : Range{0, along.points};
  const std::size_t slice = strides[axis];
  if (is_shared)
    halo.exchange(padded + reach * slice);
  for (std::size_t ghost = 0; ghost < 2 * reach && own.size > 0; ++ghost)
  {
    const std::size_t slot = ghost < reach ? ghost : own.size + ghost;
    const long place = static_cast<long>(own.begin + slot) - static_cast<long>(reach);
    const Image image = image_of(place, along, axis, parity);
    const double *from =
      is_shared ? halo.layer(image.index) : padded + (image.index + reach) * slice;
    double *to = padded + slot * slice;
    for (std::size_t block = 0; block < size(); block += strides[axis + 1])
      for (std::size_t k = block; k < block + slice; ++k)
        to[k] = image.sign * from[k];
  }
}
} // namespace tgm
