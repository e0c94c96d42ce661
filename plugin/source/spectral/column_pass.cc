#include "spectral/column_pass.h"

#include "base/invariant.h"

namespace tgm
{
namespace
{
// In nanoseconds for an entry.
constexpr std::size_t column_cost = 1;
// FFTW takes about as long for so many columns as the widest lanes for a tile.
constexpr std::size_t least_columns = 4;
// FFTW gets copies of so many columns at a time, whose rows fill a cache line.
constexpr std::size_t columns_at_once = 4;

// Copies n columns of a matrix to another. The strides are those from row to row, and from column
// to column.
struct Steps
{
  std::size_t row, column;
};
void copy_columns(const Complex *from, Steps in, Complex *to, Steps out, std::size_t n_rows,
                  std::size_t n)
{
  if (n == columns_at_once)
    for (std::size_t row = 0; row < n_rows; ++row, from += in.row, to += out.row)
      for (std::size_t k = 0; k < columns_at_once; ++k)
        std::memcpy(to + k * out.column, from + k * in.column, sizeof(Complex));
  else
    for (std::size_t k = 0; k < n; ++k)
      for (std::size_t row = 0; row < n_rows; ++row)
        std::memcpy(to + row * out.row + k * out.column, from + row * in.row + k * in.column,
                    sizeof(Complex));
}
} // namespace

ColumnPass::ColumnPass(const Space &space, unsigned axis, const Slab &slab, const Strips &modes,
                       const Options &options)
  : axis(axis), space(space), options(options), of_modes(modes),
    of_points(modes.n_columns, options.is_across ? modes.n_rows : slab.grid.axis(axis).points,
              options.is_across ? slab.grid.axis(axis).points : modes.n_planes, modes.width)
{
  const Axis &points = slab.grid.axis(axis);
  spans.resize(options.is_across ? space.threads * points.points : 0);
  if (is_legendre(points))
  {
    by_matrix.emplace(space.modes[axis].size, slab.rule(axis), 1);
    return;
  }
  const std::size_t n_columns =
    modes.n_columns * (options.is_across ? modes.n_rows : modes.n_planes);
  if (n_columns >= least_columns && LaneTransform::suits(points))
  {
    by_lanes.emplace(space.grid().axis(axis), points, axis, 1, space.threads);
    // The ranks' layers are those of the grid.
    const bool is_shared = space.communicator.size() > 1 && options.is_last;
    may_scramble = !points.has_walls() && keeps_shape() && !is_shared;
    return;
  }
  by_lines.emplace(space.modes[axis], points, axis,
                   LineTransform::Options{true, 2, 1, options.measure, space.threads});
  buffers.assign(space.threads, Spectrum((columns_at_once + 1) * (points.points + 1)));
}

std::size_t ColumnPass::result_size(Direction direction) const
{
  return (direction == Direction::forward ? of_modes : of_points).size();
}

bool ColumnPass::is_dropped(const Strip &strip) const
{
  return options.truncate && space.is_dropped(strip, space.modes[0].owned.begin);
}

void ColumnPass::truncate(Parity parity, const lanes::Columns &columns) const
{
  const Range dropped = space.modes_of(axis, parity).dropped();
  const bool is_contiguous = columns.row_stride == 2 * columns.width;
  for (std::size_t group = 0; group < columns.n_groups; ++group)
  {
    double *first =
      columns.out + group * columns.out_group_stride + dropped.begin * columns.row_stride;
    if (is_contiguous)
      std::fill_n(first, dropped.size * columns.row_stride, 0.);
    else
      for (std::size_t row = 0; row < dropped.size; ++row)
        std::fill_n(first + row * columns.row_stride, 2 * columns.width, 0.);
  }
}

// Each line's transform takes the place of the line before it.
void ColumnPass::transform_by_lines(const Job &job, const lanes::Columns &columns, unsigned worker)
{
  const bool forward = job.direction == Direction::forward;
  const std::size_t n_points = options.is_across ? of_points.n_planes : of_points.n_rows;
  const std::size_t n_modes = space.modes[axis].size;
  const std::size_t stride = columns.row_stride / 2;
  const std::size_t pitch = n_points + 1;
  Complex *lines = buffers[worker].data();
  for (std::size_t group = 0; group < columns.n_groups; ++group)
    for (std::size_t first = 0; first < columns.width; first += columns_at_once)
    {
      const std::size_t n = std::min(columns_at_once, columns.width - first);
      const auto *in =
        reinterpret_cast<const Complex *>(columns.in + group * columns.in_group_stride) + first;
      auto *out =
        reinterpret_cast<Complex *>(columns.out + group * columns.out_group_stride) + first;
      copy_columns(in, {stride, 1}, lines + pitch, {1, pitch}, forward ? n_points : n_modes, n);
      for (Complex *line = lines; line < lines + n * pitch; line += pitch)
        if (forward)
          by_lines->forward(as_doubles(line + pitch), line, job.parity, worker);
        else
          by_lines->backward(line + pitch, as_doubles(line), job.parity, worker);
      copy_columns(lines, {1, pitch}, out, {stride, 1}, forward ? n_modes : n_points, n);
    }
}

void ColumnPass::transform(const Job &job, const lanes::Columns &columns, unsigned worker)
{
  const bool forward = job.direction == Direction::forward;
  if (by_matrix)
    return by_matrix->transform_columns(job.direction, columns);
  if (options.truncate && !forward)
    truncate(job.parity, columns);
  if (by_lanes)
  {
    lanes::Axis own = by_lanes->axis(job.direction, job.parity);
    own.scrambles = may_scramble && job.order == PointOrder::any;
    lanes::kernels().transform_columns(own, columns, by_lanes->work(worker));
  }
  else
    transform_by_lines(job, columns, worker);
  // The last pass clears the planes that one across them drops.
  if (options.truncate && forward && !options.is_across)
    truncate(job.parity, columns);
}

// The piece is one of the modes' side.
void ColumnPass::run_along(const Job &job, const Piece &piece, unsigned worker)
{
  const bool forward = job.direction == Direction::forward;
  const Strips &from = forward ? of_points : of_modes;
  const Strips &to = forward ? of_modes : of_points;
  const Strip &strip = piece.strip;
  const auto transform_planes = [&](std::size_t begin, std::size_t end)
  {
    if (begin < end)
      transform(job,
                {strip.width, end - begin, 2 * strip.width, 2 * from.pitch * strip.width,
                 2 * to.pitch * strip.width, as_doubles(job.in + from.first_entry(strip, begin)),
                 as_doubles(job.out + to.first_entry(strip, begin)), piece.ahead},
                worker);
  };
  Range skipped{piece.planes.end(), 0};
  if (is_dropped(strip))
    skipped = piece.planes;
  else if (options.truncate && options.is_last)
    skipped = overlap(space.modes_of(space.order[2], job.parity).dropped_of_owned(), piece.planes);
  transform_planes(piece.planes.begin, skipped.begin);
  transform_planes(skipped.end(), piece.planes.end());
  for (std::size_t plane = piece.planes.begin;
       forward && options.is_last && plane < piece.planes.end(); ++plane)
    std::fill(job.out + to.first_entry(strip, plane, skipped.holds(plane) ? 0 : to.n_rows),
              job.out + to.first_entry(strip, plane + 1), 0.);
}

void ColumnPass::run_across(const Job &job, const Strip &strip)
{
  if (is_dropped(strip))
    return;
  const bool forward = job.direction == Direction::forward;
  const Complex *in = job.in + (forward ? of_points : of_modes).first_entry(strip, 0);
  Complex *out = job.out + (forward ? of_modes : of_points).first_entry(strip, 0);
  const std::size_t plane = of_modes.n_rows * strip.width;
  // A few cache lines of each plane, while those of the next such part are fetched.
  constexpr std::size_t part = 4 * Strips::full_width;
  const std::size_t stride = of_modes.pitch * strip.width;
  const std::size_t n_planes = (forward ? of_points : of_modes).n_planes;
  const auto transform_parts = [&](std::size_t begin, std::size_t end, unsigned worker)
  {
    Lookahead::Span *own = &spans[worker * of_points.n_planes];
    for (std::size_t first = begin * part; first < end * part; first += part)
    {
      const Range next = overlap({first + part, part}, {0, plane});
      const std::size_t n_spans = next.size > 0 && of_modes.outgrows_cache() ? n_planes : 0;
      for (std::size_t k = 0; k < n_spans; ++k)
        own[k] = span_of(in + k * stride + next.begin, next.size);
      Lookahead ahead{{}, own, own + n_spans};
      transform(job,
                {std::min(part, plane - first), 1, 2 * stride, 0, 0, as_doubles(in + first),
                 as_doubles(out + first), &ahead},
                worker);
    }
  };
  parallel_for(space.threads, (plane + part - 1) / part, column_cost * part * of_points.n_planes,
               transform_parts);
}

void ColumnPass::run(Direction direction, const Complex *in, Complex *out, Parity parity,
                     PointOrder order, ModeQueue *queue)
{
  TGM_INVARIANT(in == out || !options.truncate || by_matrix || direction == Direction::forward,
                "a truncating backward transform works in place");
  if (by_matrix)
    by_matrix->prepare(direction);
  else if (by_lanes)
    by_lanes->prepare(direction, parity);
  else
    by_lines->prepare(direction, parity);
  const Job job{direction, parity, order, in, out};
  if (queue != nullptr)
  {
    queue->expect(in);
    queue->expect(out);
  }
  if (options.is_across)
    on_strips(queue, of_modes, [this, job](const Strip &strip) { run_across(job, strip); });
  else
    on_pieces(queue, of_modes, space.threads, column_cost,
              [this, job](const Piece &piece, unsigned worker) { run_along(job, piece, worker); });
}
} // namespace tgm
