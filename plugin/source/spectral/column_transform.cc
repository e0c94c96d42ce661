#include "spectral/column_transform.h"

#include "base/parallel.h"
#include "base/simd.h"

namespace tgm
{
namespace
{
// A row of a narrow tile fills a cache line. Rows that lie pages apart are slow to fetch, and
// repay a wide one.
constexpr unsigned narrow = 4;
constexpr unsigned wide = 16;
constexpr std::size_t far_apart = 2048;

// No processor foresees such strides.
template <unsigned Width>
[[gnu::always_inline]] inline void prefetch(const Complex *row)
{
  for (unsigned lane = 0; lane < Width; lane += narrow)
    __builtin_prefetch(row + lane);
  __builtin_prefetch(row + Width - 1);
}
constexpr std::size_t rows_ahead = 8;

template <unsigned Width>
TGM_KERNEL void gather(const LineMap &map, const Complex *in, std::size_t in_stride, Complex *tile,
                       std::size_t tile_stride)
{
  const LineEntry *entries = map.data();
  for (std::size_t j = 0, n = map.size(); j < n; ++j)
  {
    const Pair *row = reinterpret_cast<const Pair *>(in + entries[j].source * in_stride);
    const double factor = entries[j].factor;
    if (Width == wide && j + rows_ahead < n)
      prefetch<Width>(in + entries[j + rows_ahead].source * in_stride);
    for (unsigned lane = 0; lane < Width; ++lane)
      *reinterpret_cast<Pair *>(tile + lane * tile_stride + j) = factor * row[lane];
  }
}

template <unsigned Width>
TGM_KERNEL void scatter(const LineMap &map, const Complex *tile, std::size_t tile_stride,
                        Complex *out, std::size_t out_stride)
{
  const LineEntry *entries = map.data();
  for (std::size_t j = 0, n = map.size(); j < n; ++j)
  {
    Pair *row = reinterpret_cast<Pair *>(out + j * out_stride);
    const Complex *first = tile + entries[j].source;
    const double factor = entries[j].factor;
    if (Width == wide && j + rows_ahead < n)
      prefetch<Width>(out + (j + rows_ahead) * out_stride);
    for (unsigned lane = 0; lane < Width; ++lane)
      row[lane] = factor * *reinterpret_cast<const Pair *>(first + lane * tile_stride);
  }
}
} // namespace

ColumnTransform::ColumnTransform(const ModeAxis &modes, const Axis &axis, const Columns &columns,
                                 Direction direction, bool measure, unsigned threads)
  : columns(columns), inner(columns.inner), nyquist(modes.period / 2), threads(threads),
    tile_width(inner >= far_apart ? wide : narrow)
{
  const ModeAxis points(axis, false);
  period = points.period;
  n_in = direction == Direction::forward ? axis.points : modes.size;
  n_out = direction == Direction::forward ? modes.size : axis.points;
  if (period == modes.period && PeriodicColumns::suits(period, columns))
  {
    periodic.emplace(period, columns, direction, threads);
    return;
  }
  const Padding padding(modes, points, direction);
  before = after = Padding(points, points, direction).map;
  (direction == Direction::forward ? after : before) = padding.map;
  folds_nyquist = padding.folds_nyquist;
  plan = Plan::complex_line(period, direction, measure);
  tile_stride = tile_stride_for(period);
}

// Each line's transform takes the place of the line before it.
template <unsigned Width>
void ColumnTransform::transform_lines(const Complex *in, Complex *out, std::size_t n_lines,
                                      Complex *tile) const
{
  for (std::size_t first = 0; first < n_lines; first += Width)
  {
    in_simd<gather<Width>>(before, in + first, inner, tile + tile_stride, tile_stride);
    for (unsigned lane = 0; lane < Width; ++lane)
    {
      Complex *line = tile + lane * tile_stride;
      plan(line + tile_stride, line);
      if (folds_nyquist)
        line[nyquist] += line[period - nyquist];
    }
    in_simd<scatter<Width>>(after, tile, tile_stride, out + first, inner);
  }
}

void ColumnTransform::operator()(const Complex *in, Complex *out, Spectrum &tiles) const
{
  if (periodic)
    return (*periodic)(in, out, tiles);
  const std::size_t tile_size = (tile_width + 1) * tile_stride;
  tiles.resize(std::max(tiles.size(), threads * tile_size));
  const std::size_t n_tiles = (columns.width + tile_width - 1) / tile_width;
  const auto transform_tile = [&](std::size_t start, std::size_t first, Complex *tile)
  {
    const Complex *from = in + columns.offset(start, n_in) + first;
    Complex *to = out + columns.offset(start, n_out) + first;
    const std::size_t n = std::min(tile_width, columns.width - first);
    if (n == wide)
      return transform_lines<wide>(from, to, wide, tile);
    const std::size_t in_fours = n / narrow * narrow;
    transform_lines<narrow>(from, to, in_fours, tile);
    transform_lines<1>(from + in_fours, to + in_fours, n - in_fours, tile);
  };
  parallel_for(threads, columns.starts.size() * n_tiles, 3 * period * std::min(tile_width, inner),
               [&](std::size_t begin, std::size_t end, unsigned worker)
               {
                 for (std::size_t t = begin; t < end; ++t)
                   transform_tile(t / n_tiles, t % n_tiles * tile_width,
                                  &tiles[worker * tile_size]);
               });
}
} // namespace tgm
