#include "evaluation/padded_slab.h"

namespace tgm
{
namespace
{
// The last axis has only this rank's points.
std::size_t padded_points(const Space &space, unsigned axis)
{
  const bool is_last = axis + 1 == space.grid().dimension();
  const std::size_t n =
    (is_last ? space.slab.layers.size : space.grid().axis(axis).points) + 2 * PaddedSlab::reach;
  // Each line starts a register.
  constexpr std::size_t whole = PaddedSlab::register_size;
  return axis == 0 ? (n + whole - 1) / whole * whole : n;
}

// Its layers are as large as the padded ones.
Slab with_padded_layers(const Space &space)
{
  std::vector<Axis> axes;
  for (unsigned a = 0; a < space.grid().dimension(); ++a)
    axes.push_back(space.grid().axis(a));
  for (unsigned a = 0; a + 1 < axes.size(); ++a)
    axes[a].points = padded_points(space, a);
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
    strides[a + 1] = strides[a] * (a < dimension ? padded_points(space, a) : 1);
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
  double *first = padded + reach * slice;
  if (is_shared)
    halo.exchange(first);
  if (own.size == 0)
    return;
  struct Copy
  {
    const double *from;
    double *to;
    double sign;
  };
  std::array<Copy, 2 * reach> copies{};
  for (std::size_t ghost = 0; ghost < copies.size(); ++ghost)
  {
    const long slot = static_cast<long>(ghost + (ghost < reach ? 0 : own.size)) - long(reach);
    const Image image = image_of(static_cast<long>(own.begin) + slot, along, axis, parity);
    copies[ghost] = {is_shared ? halo.layer(image.index) : first + image.index * slice,
                     first + slot * static_cast<long>(slice), image.sign};
  }
  for (std::size_t block = 0; block < size(); block += strides[axis + 1])
    for (std::size_t k = block; k < block + slice; ++k)
      for (const Copy &copy : copies)
        copy.to[k] = copy.sign * copy.from[k];
}
} // namespace tgm
