#include "spectral/row_pass.h"

namespace tgm
{
RowPass::RowPass(const Space &space, const Slab &points, double scale, const Options &options)
  : slab(points), complex(space.complex), mode_width(space.mode_width()),
    line_values(slab.line_length() * space.width()), scale(scale), has_walls_across(space.walls > 1)
{
  const Grid &grid = slab.grid;
  const std::size_t n_entries = space.modes[0].size * mode_width / 2;
  const std::size_t n_planes = grid.dimension() == 3 ? slab.layers.size : 1;
  const std::size_t n_rows = grid.dimension() == 3 ? grid.axis(1).points : slab.lines.size;
  half = Strips(n_entries, n_rows, n_planes, space.strips.width);
  // Enough short lines hide the cost of a call.
  constexpr std::size_t least_points = 512;
  batch = std::max<std::size_t>(std::min(least_points / slab.line_length(), slab.lines.size), 1);
  if (options.is_idle)
    return;
  const std::size_t lines_per_lane = complex ? 1 : 2;
  ModeAxis modes = space.modes[0];
  if (modes.is_polynomial)
    by_matrix.emplace(modes.size, slab.rule(0), scale);
  else if (!space.is_thin() && LaneTransform::suits(grid.axis(0)))
  {
    by_lanes.emplace(space.grid().axis(0), grid.axis(0), 0, scale, space.threads);
    tile = lines_per_lane * lanes::kernels().width;
    modes = ModeAxis(space.grid().axis(0), false);
  }
  else
    by_lines.emplace(
      modes, grid.axis(0), 0,
      LineTransform::Options{complex, mode_width, scale, options.measure, space.threads});
  buffers.assign(space.threads, Spectrum(by_lanes ? tile * line_values / 2 : n_entries));

  batch = lines_with_spares(batch);
  const bool truncate = options.truncate;
  for (unsigned shift = 0; truncate && shift < 2; ++shift)
    dropped[shift] = of_wall_kind(modes, 2 * shift).dropped();
  // In two dimensions, other ranks cut the columns into other strips.
  const bool skips = truncate && (grid.dimension() == 3 || space.communicator.size() == 1);
  for (std::size_t k = 0; k < half.n_strips(); ++k)
    if (!skips || !space.is_dropped(half.strip(k), 0))
      used_strips.push_back(half.strip(k));
  spans.resize(space.threads * used_strips.size());
}

void RowPass::prepare(Direction direction, Parity parity)
{
  if (by_matrix)
    by_matrix->prepare(direction);
  else if (by_lanes)
    by_lanes->prepare(direction, parity);
  else
    by_lines->prepare(direction, parity);
}

lanes::Rows RowPass::rows_of(Range lines, Parity parity) const
{
  using lanes::Entries;
  const bool has_walls = has_mirrored_walls(slab.grid.axis(0));
  const Range &zero = dropped[is_shifted(parity, 0) ? 1 : 0];
  return {complex           ? Entries::complex
          : !has_walls      ? Entries::hermitian
          : mode_width == 1 ? Entries::packed
                            : Entries::real,
          used_strips.data(),
          used_strips.size(),
          half.place_of(lines.begin),
          lines.size,
          zero.begin,
          zero.end(),
          0,
          has_walls ? 1 : scale,
          nullptr};
}

// What lies on a wall about which a quantity is odd counts as zero, and need not be finite. Spare
// lanes hold the last line again.
unsigned RowPass::lines_on_odd_walls(Range lines, Parity parity) const
{
  unsigned mask = 0;
  for (unsigned a = 1; a < 3 && has_walls_across; ++a)
    for (const bool is_upper : {false, true})
    {
      const Axis &axis = slab.grid.axis(a);
      if (!has_mirrored_walls(axis) || !is_odd_at(parity, {a, is_upper}))
        continue;
      const std::size_t ny = slab.grid.axis(1).points;
      const std::size_t wall = is_upper ? axis.points - 1 : 0;
      std::array index = {(slab.lines.begin + lines.begin) % ny,
                          (slab.lines.begin + lines.begin) / ny};
      for (std::size_t lane = 0; lane < tile; ++lane)
      {
        mask |= index[a - 1] == wall ? 1U << lane : 0;
        if (lane + 1 < lines.size && ++index[0] == ny)
          index = {0, index[1] + 1};
      }
    }
  return mask;
}

Lookahead RowPass::next_tile(const Complex *spectrum, Range lines, unsigned worker)
{
  const Range coming = overlap({lines.end(), tile}, {0, slab.lines.size});
  if (!half.outgrows_cache() || coming.size == 0)
    return {};
  Lookahead::Span *first = &spans[worker * used_strips.size()];
  Lookahead::Span *span = first;
  const std::size_t place = half.place_of(coming.begin);
  for (const Strip &strip : used_strips)
    *span++ = span_of(spectrum + strip.offset + place * strip.width, coming.size * strip.width);
  return {{}, first, span};
}

void RowPass::truncate_line(Complex *line, Parity parity) const
{
  const Range &zero = dropped[is_shifted(parity, 0) ? 1 : 0];
  std::fill_n(as_doubles(line) + zero.begin * mode_width, zero.size * mode_width, 0.);
}

void RowPass::forward_line(const double *values, Complex *spectrum, std::size_t line, Parity parity,
                           unsigned worker)
{
  const bool is_contiguous = half.n_strips() == 1;
  const std::size_t place = half.place_of(line);
  Complex *modes = is_contiguous ? spectrum + place * half.n_columns : buffers[worker].data();
  if (lines_on_odd_walls({line, 1}, parity) != 0)
    std::fill_n(modes, half.n_columns, 0.);
  else if (by_matrix)
    by_matrix->forward(values, complex ? 2 : 1, modes);
  else
    by_lines->forward(values, modes, parity, worker);
  truncate_line(modes, parity);
  if (!is_contiguous)
    for (const Strip &strip : used_strips)
      copy_row(modes + strip.first_column, strip.width,
               spectrum + strip.offset + place * strip.width);
}

void RowPass::backward_line(Complex *spectrum, std::size_t line, double *values, Parity parity,
                            unsigned worker)
{
  const bool is_contiguous = half.n_strips() == 1;
  const std::size_t place = half.place_of(line);
  Complex *modes = is_contiguous ? spectrum + place * half.n_columns : buffers[worker].data();
  if (!is_contiguous)
    for (const Strip &strip : used_strips)
      copy_row(spectrum + strip.offset + place * strip.width, strip.width,
               modes + strip.first_column);
  truncate_line(modes, parity);
  if (by_matrix)
    by_matrix->backward(modes, values, complex ? 2 : 1);
  else
    by_lines->backward(modes, values, parity, worker);
}

void RowPass::forward(double *values, Complex *spectrum, Range lines, Parity parity,
                      PointOrder order, unsigned worker)
{
  for (std::size_t line = lines.begin; line < lines.end();
       line += tile, values += tile * line_values)
  {
    if (!by_lanes)
    {
      forward_line(values, spectrum, line, parity, worker);
      continue;
    }
    const lanes::Kernels &kernels = lanes::kernels();
    const lanes::Axis axis = by_lanes->axis(Direction::forward, parity);
    const Range own = overlap({line, tile}, lines);
    lanes::Rows rows = rows_of(own, parity);
    rows.ignored_lines = lines_on_odd_walls(own, parity);
    double *in_tile = order == PointOrder::any ? values : as_doubles(buffers[worker].data());
    if (order == PointOrder::lines)
      kernels.lines_to_tile(axis, complex, values, in_tile, own.size);
    kernels.tile_to_rows(axis, rows, in_tile, as_doubles(spectrum), by_lanes->work(worker));
  }
}

void RowPass::backward(Complex *spectrum, Range lines, double *values, Parity parity,
                       PointOrder order, unsigned worker)
{
  for (std::size_t line = lines.begin; line < lines.end();
       line += tile, values += tile * line_values)
  {
    if (!by_lanes)
    {
      backward_line(spectrum, line, values, parity, worker);
      continue;
    }
    const lanes::Kernels &kernels = lanes::kernels();
    const lanes::Axis axis = by_lanes->axis(Direction::backward, parity);
    const Range own = overlap({line, tile}, lines);
    double *in_tile = order == PointOrder::any ? values : as_doubles(buffers[worker].data());
    lanes::Rows rows = rows_of(own, parity);
    Lookahead ahead = next_tile(spectrum, own, worker);
    rows.ahead = &ahead;
    kernels.rows_to_tile(axis, rows, as_doubles(spectrum), in_tile, by_lanes->work(worker));
    if (order == PointOrder::lines)
      kernels.tile_to_lines(axis, complex, in_tile, values, own.size);
  }
}

Array<double> RowPass::in_any_order(const Array<double> &values,
                                    const std::function<std::size_t(std::size_t)> &line_of)
{
  prepare(Direction::backward, 0);
  Array<double> tiles(lines_with_spares(slab.lines.size) * line_values);
  for (std::size_t first = 0; first < slab.lines.size; first += tile)
  {
    const std::size_t n = std::min(tile, slab.lines.size - first);
    double *own = &tiles[first * line_values];
    double *lines = by_lanes ? as_doubles(buffers[0].data()) : own;
    for (std::size_t k = 0; k < n; ++k)
      std::copy_n(&values[line_of(first + k) * line_values], line_values, lines + k * line_values);
    if (by_lanes)
      lanes::kernels().lines_to_tile(by_lanes->axis(Direction::backward, 0), complex, lines, own,
                                     n);
  }
  return tiles;
}
} // namespace tgm
