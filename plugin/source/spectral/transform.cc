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
    if (!is_legendre(grid.axis(a)))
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
  : Transform(space, space.slab, n_transforms)
{
}

Transform::Transform(const Space &space, const Slab &points, double n_transforms, Modes wanted)
  : slab_(points), line_values(slab_.line_length() * space.width()), threads(space.threads),
    rows_(space, slab_, normalisation(points.grid),
          {wanted == Modes::two_thirds, worth_measuring(n_transforms, points.grid),
           wanted == Modes::none})
{
  if (points.grid.dimension() == 1 || wanted == Modes::none)
    return;
  const bool truncates = wanted == Modes::two_thirds;
  const bool is_shared = space.communicator.size() > 1;
  const auto add_columns = [&](unsigned axis, const Strips &layout, bool is_across)
  {
    const bool is_last = passes.empty();
    const bool follows_waiting = is_last || passes.back().may_wait;
    Pass &pass = passes.emplace_back();
    pass.columns.emplace(space, axis, points, layout,
                         ColumnPass::Options{is_across, truncates, is_last,
                                             worth_measuring(n_transforms, points.grid)});
    pass.may_wait = follows_waiting && pass.columns->keeps_shape();
  };
  passes.reserve(3);
  add_columns(space.order[1], space.strips, false);
  Strips layout = passes[0].columns->point_layout();
  if (is_shared)
  {
    layout = rows_.half_layout();
    if (points.grid.dimension() == 3)
      layout = Strips(layout.n_columns, space.modes[1].size, layout.n_planes, layout.width);
    passes.emplace_back().transposition.emplace(space, layout,
                                                points.grid.axis(space.order[1]).points, truncates);
  }
  if (points.grid.dimension() == 3)
    add_columns(space.order[2], layout, !is_shared);
}

// Passes that cannot work in place alternate between `to` and the spare array.
void Transform::run(Direction direction, const Spectrum &from, Spectrum &to, Parity parity,
                    PointOrder order, ModeQueue *queue)
{
  if (passes.empty())
  {
    to = from;
    return;
  }
  shared_spare = spare_of_this_thread();
  Spectrum &spare = *shared_spare;
  Spectrum *current = &from == &to ? &to : nullptr;
  for (std::size_t k = 0; k < passes.size(); ++k)
  {
    Pass &pass = passes[direction == Direction::backward ? k : passes.size() - 1 - k];
    if (queue != nullptr && !pass.may_wait)
      queue->run();
    const bool in_place = current != nullptr && pass.columns && pass.columns->keeps_shape();
    Spectrum *next = in_place ? current : current == &to ? &spare : &to;
    const std::size_t size = pass.columns ? pass.columns->result_size(direction)
                                          : pass.transposition->result_size(direction);
    const std::size_t capacity = pass.columns ? size : pass.transposition->capacity();
    if (!in_place && next->capacity() < capacity)
    {
      next->clear(); // spares a copy
      next->reserve(capacity);
    }
    next->resize(capacity);
    if (pass.columns)
      pass.columns->run(direction, (current != nullptr ? *current : from).data(), next->data(),
                        parity, order, pass.may_wait ? queue : nullptr);
    else
    {
      current->reserve(capacity); // resize() alone would double it
      current->resize(capacity);
      pass.transposition->run(direction, current->data(), next->data());
    }
    next->resize(size);
    current = next;
  }
  if (current != &to)
    std::swap(spare, to);
}

void Transform::begin_forward(Spectrum &half, Parity parity)
{
  rows_.prepare(Direction::forward, parity);
  if (half.size() != rows_.half_layout().size())
    half.clear(); // spares a copy
  half.resize(rows_.half_layout().size());
}

void Transform::finish_forward(Spectrum &half, Parity parity, PointOrder order, ModeQueue *queue)
{
  run(Direction::forward, half, half, parity, order, queue);
}

void Transform::begin_backward(const Spectrum &spectrum, Spectrum &half, Parity parity,
                               PointOrder order, ModeQueue *queue)
{
  rows_.prepare(Direction::backward, parity);
  run(Direction::backward, spectrum, half, parity, order, queue);
}

Array<double> Transform::in_any_order(const Array<double> &values)
{
  const auto point_at = [&](unsigned axis, std::size_t place)
  {
    for (const Pass &pass : passes)
      if (pass.columns && pass.columns->axis == axis)
        return pass.columns->point_at(place);
    return place;
  };
  const std::size_t n_rows = std::max<std::size_t>(rows_.half_layout().n_rows, 1);
  return rows_.in_any_order(
    values, [&](std::size_t line)
    { return point_at(2, line / n_rows) * n_rows + point_at(1, line % n_rows); });
}

void Transform::forward(const double *values, Spectrum &spectrum, Parity parity)
{
  begin_forward(spectrum, parity);
  // In the order of lines, they are only read.
  auto *lines_of = const_cast<double *>(values);
  for_each_batch(1,
                 [&](Range lines, unsigned worker)
                 {
                   rows_.forward(lines_of + lines.begin * line_values, spectrum.data(), lines,
                                 parity, PointOrder::lines, worker);
                 });
  finish_forward(spectrum, parity, PointOrder::lines, nullptr);
}

void Transform::backward(const Spectrum &spectrum, double *values, Parity parity, Spectrum &work)
{
  begin_backward(spectrum, work, parity, PointOrder::lines, nullptr);
  for_each_batch(1,
                 [&](Range lines, unsigned worker)
                 {
                   rows_.backward(work.data(), lines, values + lines.begin * line_values, parity,
                                  PointOrder::lines, worker);
                 });
}
} // namespace tgm
