#include "spectral/transposition.h"

namespace tgm
{
std::vector<Transposition::Plane> Transposition::planes_of(const Space &space, int rank,
                                                           std::size_t n_layers, bool truncate,
                                                           std::size_t before)
{
  const bool splits_columns = space.grid().dimension() == 2;
  const ModeAxis &split = space.modes[splits_columns ? 0 : 1];
  const Range share = share_of(split.size, rank, space.communicator.size());
  const Range columns = splits_columns ? share : Range{0, space.strips.n_columns};
  const Range indices = splits_columns ? Range{0, 1} : share;
  const Strips layout(columns.size, n_layers, indices.size, space.strips.width);
  std::vector<Plane> planes;
  for (std::size_t k = 0; k < layout.n_strips(); ++k)
    for (std::size_t index = indices.begin; index < indices.end(); ++index)
    {
      const Strip strip = layout.strip(k);
      if (truncate &&
          (space.is_dropped(strip, columns.begin) || !(splits_columns || split.is_kept(index))))
        continue;
      planes.push_back({columns.begin + strip.first_column, strip.width, index,
                        layout.first_entry(strip, index - indices.begin), before});
      before += strip.width;
    }
  return planes;
}

Transposition::Transposition(const Space &space, const Strips &of_layers, std::size_t n_layers,
                             bool truncate)
  : ranks(space.communicator), threads(space.threads),
    ranks_split_columns(space.grid().dimension() == 2), of_layers(of_layers), n_layers(n_layers),
    n_own_layers(share_of(n_layers, ranks.rank(), ranks.size()).size),
    modes_size(
      Strips(space.strips.n_columns, n_layers, space.strips.n_planes, space.strips.width).size()),
    own_planes(planes_of(space, ranks.rank(), n_layers, truncate, 0))
{
  const auto width_of = [](const std::vector<Plane> &planes)
  { return planes.empty() ? 0 : planes.back().before + planes.back().width; };
  for (int rank = 0; rank < ranks.size(); ++rank)
  {
    const std::size_t before = width_of(all_planes);
    const std::vector<Plane> planes = planes_of(space, rank, n_layers, truncate, before);
    all_planes.insert(all_planes.end(), planes.begin(), planes.end());
    from_layers.push_back(n_own_layers * (width_of(all_planes) - before));
    from_modes.push_back(share_of(n_layers, rank, ranks.size()).size * width_of(own_planes));
  }
}

std::size_t Transposition::result_size(Direction direction) const
{
  return direction == Direction::forward ? modes_size : of_layers.size();
}

std::size_t Transposition::capacity() const
{
  return std::max(modes_size, of_layers.size());
}

// In two dimensions a plane may lie in two strips of the layers.
void Transposition::copy_layers(bool to_messages, Complex *layers, Complex *messages) const
{
  const std::size_t lines_per_layer = ranks_split_columns ? 1 : of_layers.pitch;
  const auto copy_plane = [&](const Plane &plane)
  {
    for (std::size_t done = 0, n = 0; done < plane.width; done += n)
    {
      const std::size_t column = plane.first_column + done;
      const Strip strip = of_layers.strip_of(column);
      n = std::min(plane.width - done, strip.first_column + strip.width - column);
      Complex *row =
        layers + of_layers.first_entry(strip, 0, plane.index) + column - strip.first_column;
      Complex *sent = messages + plane.before * n_own_layers + done;
      for (std::size_t layer = 0; layer < n_own_layers;
           ++layer, row += lines_per_layer * strip.width, sent += plane.width)
        copy_row(to_messages ? row : sent, n, to_messages ? sent : row);
    }
  };
  parallel_for(threads, all_planes.size(), Strips::full_width * n_own_layers,
               [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
               { std::for_each(all_planes.data() + begin, all_planes.data() + end, copy_plane); });
}

void Transposition::copy_modes(bool to_messages, Complex *modes, Complex *messages) const
{
  if (own_planes.empty())
    return;
  const std::size_t whole_width = own_planes.back().before + own_planes.back().width;
  const auto copy_plane = [&](const Plane &plane)
  {
    for (int rank = 0; rank < ranks.size(); ++rank)
    {
      const Range layers = share_of(n_layers, rank, ranks.size());
      Complex *rows = modes + plane.offset + layers.begin * plane.width;
      Complex *sent = messages + layers.begin * whole_width + plane.before * layers.size;
      std::copy_n(to_messages ? rows : sent, layers.size * plane.width, to_messages ? sent : rows);
    }
  };
  parallel_for(threads, own_planes.size(), Strips::full_width * n_layers,
               [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
               { std::for_each(own_planes.data() + begin, own_planes.data() + end, copy_plane); });
}

void Transposition::run(Direction direction, Complex *in, Complex *out) const
{
  if (direction == Direction::forward)
  {
    copy_layers(true, in, out);
    ranks.all_to_all(sizeof(Complex), out, from_layers, in, from_modes);
    copy_modes(false, out, in);
  }
  else
  {
    copy_modes(true, in, out);
    ranks.all_to_all(sizeof(Complex), out, from_modes, in, from_layers);
    copy_layers(false, out, in);
  }
}
} // namespace tgm
