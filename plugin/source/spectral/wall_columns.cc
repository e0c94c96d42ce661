#include "spectral/wall_columns.h"

#include "base/parallel.h"

namespace tgm
{
namespace
{
// A folded strip should stay in the first-level cache. The last may be almost twice as wide.
std::size_t strip_width_for(std::size_t n)
{
  constexpr std::size_t entries = 2048;
  return std::clamp<std::size_t>(entries / n / 4 * 4, 8, WallSeries::widest / 4);
}
} // namespace

WallColumns::WallColumns(const ModeAxis &modes, const Axis &points, const Columns &columns,
                         Direction direction, bool measure, unsigned threads)
  : columns(columns), n(points.points - 1),
    n_in(direction == Direction::forward ? points.points : modes.size),
    n_out(direction == Direction::forward ? modes.size : points.points),
    columns_per_strip(strip_width_for(n)),
    n_strips(std::max<std::size_t>(columns.width / columns_per_strip, 1)),
    kinds(WallSeries::all_kinds(modes, ModeAxis(points, false), direction)), buffers(threads)
{
  const Axis ring{n};
  for (const std::size_t width :
       {columns.width - (n_strips - 1) * columns_per_strip, columns_per_strip})
    if (strips.size() < n_strips)
      strips.emplace_back(width, ColumnTransform(ModeAxis(ring, false), ring, {1, width},
                                                 Direction::forward, measure, 1));
}

void WallColumns::operator()(const Complex *in, Complex *out, unsigned kind)
{
  const WallSeries &series = kinds[kind];
  const auto transform_strip = [&](std::size_t start, std::size_t index, Buffers &own)
  {
    const auto &[width, periodic] = strips[index + 1 == n_strips ? 0 : 1];
    double *folded = as_doubles(own.periodic.data());
    series.fold(
      {as_doubles(in + columns.offset(start, n_in) + index * columns_per_strip), 2 * columns.inner},
      2 * width, folded, own.work.data());
    periodic(own.periodic.data(), own.periodic.data(), own.tiles);
    series.unfold(folded, 2 * width,
                  {as_doubles(out + columns.offset(start, n_out) + index * columns_per_strip),
                   2 * columns.inner},
                  own.work.data());
  };
  parallel_for(buffers.size(), columns.starts.size() * n_strips, 3 * n * strips.back().first,
               [&](std::size_t begin, std::size_t end, unsigned worker)
               {
                 Buffers &own = buffers[worker];
                 own.periodic.resize(n * strips[0].first);
                 own.work.resize(series.work_size(2 * strips[0].first));
                 for (std::size_t t = begin; t < end; ++t)
                   transform_strip(t / n_strips, t % n_strips, own);
               });
}
} // namespace tgm
