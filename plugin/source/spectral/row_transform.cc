#include "spectral/row_transform.h"

#include "base/simd.h"

#include <algorithm>

namespace tgm
{
namespace
{
template <typename Number>
void rearrange(const LineMap &map, std::size_t n, const Number *in, Number *out)
{
  for (std::size_t j = 0; j < n; ++j)
    out[j] = static_cast<double>(map[j].factor) * in[map[j].source] + Number(); // no -0
}

void rearrange_values(const LineMap &map, bool complex, const double *in, double *out)
{
  if (complex)
    rearrange(map, map.size(), reinterpret_cast<const Complex *>(in),
              reinterpret_cast<Complex *>(out));
  else
    rearrange(map, map.size(), in, out);
}

TGM_SIMD_CLONES void rescale(double *values, std::size_t n, double scale)
{
  for (std::size_t i = 0; i < n; ++i)
    values[i] *= scale;
}

bool is_aligned(const double *values)
{
  return reinterpret_cast<std::uintptr_t>(values) % 16 == 0;
}
} // namespace

RowTransform::RowTransform(const Space &space, const Axis &axis, double scale, bool measure)
  : modes(space.modes[0]), points(axis, !space.complex), complex(space.complex), scale(scale),
    mapped(modes.wall || points.period != modes.period), buffers(space.threads)
{
  const auto plan = [&](Direction direction)
  {
    return complex ? Plan::complex_lines(points.period, 1, 1, direction, false, measure)
                   : Plan::real_line(points.period, direction, measure);
  };
  forward_plan = plan(Direction::forward);
  backward_plan = plan(Direction::backward);
  for (unsigned odd = 0; mapped && odd <= unsigned(modes.wall); ++odd)
  {
    forward_maps[odd] = {modes, points, odd == 1, Direction::forward};
    backward_maps[odd] = {modes, points, odd == 1, Direction::backward};
  }
  for (Buffers &buffer : buffers)
  {
    buffer.values.resize(points.period);
    buffer.coefficients.resize(points.period);
  }
}

void RowTransform::forward(const double *values, Complex *coefficients, bool odd, unsigned worker)
{
  double *line = as_doubles(buffers[worker].values.data());
  if (mapped)
  {
    const LineMaps &maps = forward_maps[odd ? 1 : 0];
    Complex *all = buffers[worker].coefficients.data();
    rearrange_values(maps.before, complex, values, line);
    forward_plan(line, all);
    const std::size_t nyquist = modes.period / 2;
    if (maps.folds_nyquist)
      all[nyquist] += complex ? all[points.period - nyquist] : std::conj(all[nyquist]);
    rearrange(maps.after, modes.size, all, coefficients);
  }
  else if (is_aligned(values))
    forward_plan(values, coefficients);
  else
  {
    std::copy_n(values, complex ? 2 * points.period : points.period, line);
    forward_plan(line, coefficients);
  }
  rescale(as_doubles(coefficients), 2 * modes.size, scale);
}

void RowTransform::backward(Complex *coefficients, double *values, bool odd, unsigned worker)
{
  double *line = as_doubles(buffers[worker].values.data());
  if (mapped)
  {
    const LineMaps &maps = backward_maps[odd ? 1 : 0];
    Complex *all = buffers[worker].coefficients.data();
    rearrange(maps.before, complex ? points.period : points.size, coefficients, all);
    backward_plan(all, line);
    rearrange_values(maps.after, complex, line, values);
  }
  else if (is_aligned(values))
    backward_plan(coefficients, values);
  else
  {
    backward_plan(coefficients, line);
    std::copy_n(line, complex ? 2 * points.period : points.period, values);
  }
}
} // namespace tgm
