#include "spectral/periodic_columns.h"

#include "base/parallel.h"

namespace tgm
{
namespace
{
// Wide strips stream best from memory, as long as there is one for each thread.
std::size_t strip_width(std::size_t outer, std::size_t inner, unsigned threads)
{
  const std::size_t per_layer = outer >= threads ? 1 : threads;
  const std::size_t n_strips = per_layer * std::max<std::size_t>(inner / (128 * per_layer), 1);
  return std::min(std::max<std::size_t>(inner / n_strips / 4 * 4, 16), inner);
}

// The first stage's length, or 0 if there is none. Stages of about equal length are best.
std::size_t first_length(std::size_t n)
{
  if (has_kernel(n))
    return n;
  for (std::size_t p = 2; p <= 64; ++p)
    if (p * p >= n && n % p == 0 && has_kernel(p) && has_kernel(n / p))
      return p;
  return 0;
}
} // namespace

// Rows that lie a multiple of 2 kB apart compete for two sets of the cache.
bool PeriodicColumns::suits(std::size_t n, const Columns &columns)
{
  return columns.width >= 4 && columns.inner % 128 != 0 && first_length(n) > 0;
}

PeriodicColumns::PeriodicColumns(std::size_t n, const Columns &columns, Direction direction,
                                 unsigned threads)
  : columns(columns), inner(columns.inner), p(first_length(n)), q(n / p), threads(threads),
    twiddles(p, q, direction)
{
  strips[1].width = strip_width(columns.starts.size(), columns.width, threads);
  n_strips = columns.width / strips[1].width;
  strips[0].width = columns.width - (n_strips - 1) * strips[1].width;
  row_stride = tile_stride_for(strips[0].width);
  block_stride = tile_stride_for(p * row_stride);
  for (Strip &strip : strips)
  {
    const auto plan = [&](std::size_t length, std::size_t from, std::optional<Plan::Strides> to) {
      return Plan::complex_lines(length, strip.width, {from, 1}, to, direction);
    };
    strip.first = plan(p, q * inner, {{q == 1 ? inner : row_stride, 1}});
    if (q == 1)
      strip.in_place = plan(p, inner, {});
    else
      strip.second = plan(q, block_stride, {{p * inner, 1}});
    if (n_strips == 1)
      break;
  }
}

void PeriodicColumns::transform(const Strip &strip, const Complex *in, Complex *out,
                                Complex *tile) const
{
  if (q == 1)
    return (in == out ? strip.in_place : strip.first)(in, out);
  for (std::size_t j2 = 0; j2 < q; ++j2)
    strip.first(in + j2 * inner, tile + j2 * block_stride);
  for (std::size_t k1 = 0; k1 < p; ++k1)
  {
    Complex *rows = tile + k1 * row_stride;
    twiddles.apply(k1, rows, block_stride, strip.width);
    strip.second(rows, out + k1 * inner);
  }
}

void PeriodicColumns::operator()(const Complex *in, Complex *out, Spectrum &tiles) const
{
  const std::size_t tile_size = q > 1 ? q * block_stride : 0;
  tiles.resize(std::max(tiles.size(), threads * tile_size));
  parallel_for(threads, columns.starts.size() * n_strips, 2 * p * q * strips[1].width,
               [&](std::size_t begin, std::size_t end, unsigned worker)
               {
                 for (std::size_t t = begin; t < end; ++t)
                 {
                   const std::size_t index = t % n_strips;
                   const std::size_t first =
                     columns.offset(t / n_strips, p * q) + index * strips[1].width;
                   transform(strips[index + 1 == n_strips ? 0 : 1], in + first, out + first,
                             tiles.data() + worker * tile_size);
                 }
               });
}
} // namespace tgm
