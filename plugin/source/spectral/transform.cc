#include "spectral/transform.h"

#include <algorithm>

namespace tgm
{
namespace
{
double normalisation(const Grid &grid)
{
  double n = 1;
  for (unsigned a = 0; a < 3; ++a)
    n *= static_cast<double>(ModeAxis(grid.axis(a), false).period);
  return 1 / n;
}

// Measuring a short line takes a tenth of a second, once for all later runs, and saves some
// percent. For a long line it takes longer, hence the least number of transforms.
bool worth_measuring(double n_transforms, const Grid &grid)
{
  const auto n_points = static_cast<double>(grid.size());
  const bool short_lines =
    std::max({grid.axis(0).points, grid.axis(1).points, grid.axis(2).points}) <= 4096;
  return (short_lines && n_points > 1e5 && n_transforms >= 8) ||
         (n_transforms >= 200 && n_transforms * n_points > 2e8);
}

// Enough short lines to hide the cost of a call, in an even number for FFTW's SIMD kernels.
std::size_t lines_per_batch(const Slab &slab)
{
  constexpr std::size_t points = 512;
  return std::max<std::size_t>(std::min(points / slab.line_length(), slab.lines.size) / 2 * 2, 1);
}

// A layer must hold several batches, and there must be enough layers to share among threads. Lines
// that are too long for a batch make layers too large for the cache.
bool suits_layers(const Space &space, const Grid &points, std::size_t batch)
{
  const std::size_t n_lines = points.axis(1).points;
  return batch > 1 && n_lines == space.modes[1].size && n_lines >= 4 * batch &&
         points.axis(2).points >= 16;
}

// The columns along an axis that hold modes which the two-thirds rule keeps. The axes before it
// have been transformed, and those after it have not.
void drop_upper_third(const Space &space, unsigned axis, Columns &columns)
{
  const ModeAxis &along = space.modes[0];
  const ModeAxis &before = space.modes[axis - 1];
  const bool is_transposed = space.communicator.size() > 1 && axis + 1 == space.grid().dimension();
  const std::size_t line = along.size * space.mode_width() / 2;
  if (axis == 2 || !is_transposed)
    columns.width = space.kept_width();
  if (axis == 1 && !is_transposed)
    return;
  columns.starts.clear();
  for (std::size_t k = 0; k < before.owned.size; ++k)
    if (before.is_kept(before.owned.begin + k))
      columns.starts.push_back(is_transposed ? Columns::Start{k, 0} : Columns::Start{0, k * line});
}

// Only one transform at a time runs on a thread, so one spare array serves all that last ran there.
std::shared_ptr<Spectrum> spare_of_this_thread()
{
  thread_local std::weak_ptr<Spectrum> known;
  std::shared_ptr<Spectrum> spare = known.lock();
  if (!spare)
    known = spare = std::make_shared<Spectrum>();
  return spare;
}
} // namespace

Transform::Transform(const Space &space, double n_transforms)
  : Transform(space, space.grid(), n_transforms)
{
}

Transform::Transform(const Space &space, const Grid &points, double n_transforms, Order order,
                     Modes wanted)
  : slab_(points, space.communicator), line_values(slab_.line_length() * space.width()),
    line_modes(space.modes[0].size * space.mode_width() / 2), batch(lines_per_batch(slab_)),
    layer_lines(order == Order::own && suits_layers(space, points, batch) ? points.axis(1).points
                                                                          : 0),
    threads(space.threads), truncates(wanted == Modes::two_thirds),
    rows(space, points.axis(0), batch, normalisation(points),
         worth_measuring(n_transforms, points)),
    tiles(threads)
{
  for (const bool shifted : {false, true})
  {
    ModeAxis along = space.modes[0];
    along.shifted = shifted;
    dropped_doubles[shifted ? 1 : 0] = {along.dropped().begin * space.mode_width(),
                                        along.dropped().size * space.mode_width()};
  }
  const bool measure = worth_measuring(n_transforms, points);
  forward_way = make_way(space, Direction::forward, measure, order);
  backward_way = make_way(space, Direction::backward, measure, order);
}

Transform::Way Transform::make_way(const Space &space, Direction direction, bool measure,
                                   Order order) const
{
  const bool forward = direction == Direction::forward;
  const Grid &grid = slab_.grid;
  Way way;
  std::vector<Pass> &passes = way.passes;
  const auto columns_along = [&](unsigned axis, Columns columns, unsigned n_threads)
  {
    if (truncates)
      drop_upper_third(space, axis, columns);
    const bool follows_rows = axis == 1 && passes.empty() && order == Order::own && batch == 1;
    return ColumnPass(space, axis, grid.axis(axis), columns,
                      {direction, measure, truncates, follows_rows, n_threads});
  };
  const auto add_columns = [&](unsigned axis, std::size_t outer, std::size_t inner)
  {
    const std::size_t n = forward ? space.modes[axis].size : grid.axis(axis).points;
    passes.push_back({columns_along(axis, {outer, inner}, threads),
                      {},
                      outer * n * inner,
                      space.modes[axis].size == grid.axis(axis).points});
  };

  const unsigned last = grid.dimension() - 1;
  if (last == 0)
    return way;
  if (layer_lines > 0)
    way.in_layer.assign(threads, columns_along(1, {1, line_modes}, 1));
  else if (last == 2)
    add_columns(1, slab_.layers.size, line_modes);
  const ModeAxis &shared = space.modes[last - 1];
  const std::size_t tuple = last == 2 ? line_modes : 1;
  if (space.communicator.size() == 1)
    add_columns(last, 1, last == 2 ? shared.size * tuple : line_modes);
  else
  {
    const std::size_t layers = grid.axis(last).points;
    Pass &pass = passes.emplace_back();
    pass.transposition.emplace(forward ? layers : shared.size, forward ? shared.size : layers,
                               tuple, space.communicator);
    pass.result_size =
      tuple * (forward ? shared.owned.size * layers : slab_.layers.size * shared.size);
    add_columns(last, shared.owned.size, tuple);
  }
  if (!forward)
    std::reverse(passes.begin(), passes.end());
  return way;
}

const SplitColumns *Transform::split(Direction direction) const
{
  if (forward_way.passes.empty())
    return nullptr;
  const Pass &pass =
    direction == Direction::forward ? forward_way.passes.front() : backward_way.passes.back();
  return pass.columns ? pass.columns->split() : nullptr;
}

// Passes that cannot work in place alternate between `to` and the spare array.
void Transform::run(std::vector<Pass> &passes, const Spectrum &from, Spectrum &to, Parity parity)
{
  if (passes.empty())
  {
    to = from;
    return;
  }
  shared_spare = spare_of_this_thread();
  Spectrum &spare = *shared_spare;
  Spectrum *current = &from == &to ? &to : nullptr;
  for (Pass &pass : passes)
  {
    const bool in_place = current != nullptr && pass.keeps_shape;
    Spectrum *next = in_place ? current : current == &to ? &spare : &to;
    const std::size_t capacity = pass.transposition ? pass.transposition->capacity() : 0;
    if (!in_place)
    {
      next->clear();
      next->reserve(std::max(pass.result_size, capacity));
    }
    next->resize(std::max(pass.result_size, capacity));
    const Complex *in = (current != nullptr ? *current : from).data();
    if (pass.columns)
      (*pass.columns)(in, next->data(), parity, tiles[0]);
    else
    {
      current->reserve(capacity); // resize() alone would double it
      current->resize(capacity);
      (*pass.transposition)(current->data(), next->data());
    }
    next->resize(pass.result_size);
    current = next;
  }
  if (current != &to)
    std::swap(spare, to);
}

void Transform::transform_layer(Way &way, Spectrum &half, std::size_t line, Parity parity,
                                unsigned worker)
{
  Complex *layer = &half[line * line_modes];
  way.in_layer[worker](layer, layer, parity, tiles[worker]);
}

void Transform::truncate_lines(Complex *first, std::size_t n_lines, Parity parity) const
{
  const Range dropped = dropped_doubles[is_shifted(parity, 0) ? 1 : 0];
  for (std::size_t line = 0; line < n_lines; ++line)
    std::fill_n(as_doubles(first + line * line_modes) + dropped.begin, dropped.size, 0.);
}

void Transform::begin_forward(Spectrum &half) const
{
  if (half.size() != slab_.lines.size * line_modes)
    half.clear(); // spares a copy
  half.resize(slab_.lines.size * line_modes);
}

void Transform::forward_lines(const double *values, Spectrum &half, Range lines, Parity parity,
                              unsigned worker)
{
  const SplitColumns *columns = split(Direction::forward);
  const std::size_t row = columns != nullptr ? columns->row_of(lines.begin) : lines.begin;
  rows.forward(lines.size, values, &half[row * line_modes], parity, worker);
  if (truncates)
    truncate_lines(&half[row * line_modes], lines.size, parity);
  if (columns != nullptr && (row + 1) % columns->group_size() == 0)
    columns->near_stage(half.data(), row);
  if (layer_lines > 0 && lines.end() % layer_lines == 0)
    transform_layer(forward_way, half, lines.end() - layer_lines, parity, worker);
}

void Transform::finish_forward(Spectrum &half, Parity parity)
{
  run(forward_way.passes, half, half, parity);
}

void Transform::begin_backward(const Spectrum &spectrum, Spectrum &half, Parity parity)
{
  run(backward_way.passes, spectrum, half, parity);
}

void Transform::backward_lines(Spectrum &half, Range lines, double *values, Parity parity,
                               unsigned worker)
{
  const SplitColumns *columns = split(Direction::backward);
  const std::size_t row = columns != nullptr ? columns->row_of(lines.begin) : lines.begin;
  if (columns != nullptr && row % columns->group_size() == 0)
    columns->near_stage(half.data(), row);
  if (layer_lines > 0)
  {
    if (row % layer_lines == 0)
      transform_layer(backward_way, half, row, parity, worker);
    // The next layer is fetched bit by bit.
    const std::size_t end = std::min((lines.end() + layer_lines) * line_modes, half.size());
    for (std::size_t k = (row + layer_lines) * line_modes; k < end; k += 4)
      __builtin_prefetch(&half[k], 0, 2);
  }
  if (truncates)
    truncate_lines(&half[row * line_modes], lines.size, parity);
  rows.backward(lines.size, &half[row * line_modes], values, parity, worker);
}

void Transform::forward(const double *values, Spectrum &spectrum, Parity parity)
{
  begin_forward(spectrum);
  for_each_batch(
    2, [&](Range lines, unsigned worker)
    { forward_lines(values + lines.begin * line_values, spectrum, lines, parity, worker); });
  finish_forward(spectrum, parity);
}

void Transform::backward(const Spectrum &spectrum, double *values, Parity parity, Spectrum &work)
{
  begin_backward(spectrum, work, parity);
  for_each_batch(2,
                 [&](Range lines, unsigned worker) {
                   backward_lines(work, lines, values + lines.begin * line_values, parity, worker);
                 });
}
} // namespace tgm
