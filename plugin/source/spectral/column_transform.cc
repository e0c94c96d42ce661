#include "spectral/column_transform.h"

#include "base/parallel.h"
#include "base/simd.h"

namespace tgm
{
namespace
{
// The lines of a tile fill a cache line.
constexpr unsigned tile_width = 4;

TGM_SIMD_CLONES void copy_rows(const LineMap &map, const Complex *in, std::size_t in_stride,
                               Complex *out, std::size_t out_stride)
{
  for (std::size_t j = 0; j < map.size(); ++j)
  {
    const double *from = as_doubles(in + map[j].source * in_stride);
    double *to = as_doubles(out + j * out_stride);
    const double factor = map[j].factor;
#pragma omp simd
    for (unsigned i = 0; i < 2 * tile_width; ++i)
      to[i] = factor * from[i];
  }
}

void copy_line(const LineMap &map, const Complex *in, std::size_t in_stride, Complex *out,
               std::size_t out_stride)
{
  for (std::size_t j = 0; j < map.size(); ++j)
    out[j * out_stride] = static_cast<double>(map[j].factor) * in[map[j].source * in_stride];
}
} // namespace

ColumnTransform::ColumnTransform(const ModeAxis &modes, const Axis &axis, std::size_t outer,
                                 std::size_t inner, Direction direction, bool measure,
                                 unsigned threads)
  : outer(outer), inner(inner), nyquist(modes.period / 2), threads(threads)
{
  const ModeAxis points(axis, false);
  period = points.period;
  for (unsigned odd = 0; odd <= unsigned(modes.wall); ++odd)
    maps[odd] = {modes, points, odd == 1, direction};
  n_in = direction == Direction::forward ? axis.points : modes.size;
  n_out = direction == Direction::forward ? modes.size : axis.points;
  tile_plan = Plan::complex_lines(period, tile_width, tile_width, direction, false, false);
  tiles.assign(threads, Spectrum(2 * period * tile_width, 0.));
  if (!modes.wall && keeps_shape() && (measure || inner == 1))
  {
    direct_width = std::min<std::size_t>(inner, 8);
    in_place_plan = Plan::complex_lines(period, direct_width, inner, direction, true, measure);
    if (direction == Direction::backward)
      out_of_place_plan =
        Plan::complex_lines(period, direct_width, inner, direction, false, measure);
  }
}

// `lines` are numbered with the inner index running fastest.
void ColumnTransform::transform_tile(const Complex *in, Complex *out, const std::size_t *lines,
                                     unsigned n_lines, const LineMaps &line_maps, unsigned worker)
{
  const auto start = [&](unsigned lane, std::size_t n)
  { return lines[lane] / inner * n * inner + lines[lane] % inner; };
  Complex *before = tiles[worker].data();
  Complex *after = before + period * tile_width;
  const bool adjacent = n_lines == tile_width &&
                        start(tile_width - 1, n_in) == start(0, n_in) + tile_width - 1 &&
                        start(tile_width - 1, n_out) == start(0, n_out) + tile_width - 1;
  if (adjacent)
    copy_rows(line_maps.before, in + start(0, n_in), inner, before, tile_width);
  for (unsigned lane = 0; !adjacent && lane < n_lines; ++lane)
    copy_line(line_maps.before, in + start(lane, n_in), inner, before + lane, tile_width);
  tile_plan(before, after);
  for (unsigned lane = 0; line_maps.folds_nyquist && lane < tile_width; ++lane)
    after[nyquist * tile_width + lane] += after[(period - nyquist) * tile_width + lane];
  if (adjacent)
    copy_rows(line_maps.after, after, tile_width, out + start(0, n_out), inner);
  for (unsigned lane = 0; !adjacent && lane < n_lines; ++lane)
    copy_line(line_maps.after, after + lane, tile_width, out + start(lane, n_out), inner);
}

void ColumnTransform::operator()(const Complex *in, Complex *out, bool odd)
{
  const std::size_t n_groups = direct_width > 0 ? inner / direct_width : 0;
  const Plan &direct = in == out ? in_place_plan : out_of_place_plan;
  parallel_for(threads, outer * n_groups, 3 * period * direct_width,
               [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
               {
                 for (std::size_t group = begin; group < end; ++group)
                 {
                   const std::size_t start =
                     group / n_groups * period * inner + group % n_groups * direct_width;
                   direct(in + start, out + start);
                 }
               });

  const std::size_t n_done = n_groups * direct_width;
  const std::size_t n_left = inner - n_done;
  const std::size_t n_lines = outer * n_left;
  parallel_for(threads, (n_lines + tile_width - 1) / tile_width, 4 * period * tile_width,
               [&](std::size_t begin, std::size_t end, unsigned worker)
               {
                 for (std::size_t tile = begin; tile < end; ++tile)
                 {
                   std::array<std::size_t, tile_width> lines{};
                   unsigned n = 0;
                   for (std::size_t l = tile * tile_width; n < tile_width && l < n_lines; ++l)
                     lines[n++] = l / n_left * inner + n_done + l % n_left;
                   transform_tile(in, out, lines.data(), n, maps[odd ? 1 : 0], worker);
                 }
               });
}
} // namespace tgm
