#include "spectral/row_transform.h"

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

bool is_aligned(const double *values)
{
  return reinterpret_cast<std::uintptr_t>(values) % 16 == 0;
}
} // namespace

RowTransform::RowTransform(const Space &space, const Axis &axis, double scale, bool measure)
  : modes(space.modes[0]), points(axis, !space.complex), complex(space.complex),
    mapped(modes.wall || points.period != modes.period),
    periodic(points.period, complex, scale, measure), buffers(space.threads)
{
  for (unsigned odd = 0; mapped && odd <= unsigned(modes.wall); ++odd)
  {
    forward_maps[odd] = {modes, points, odd == 1, Direction::forward};
    backward_maps[odd] = {modes, points, odd == 1, Direction::backward};
  }
  for (Buffers &buffer : buffers)
  {
    buffer.values.resize(points.period);
    buffer.coefficients.resize(points.period);
    buffer.work.resize(points.period / 2 + 1);
  }
}

void RowTransform::forward(const double *values, Complex *coefficients, bool odd, unsigned worker)
{
  double *line = as_doubles(buffers[worker].values.data());
  Complex *work = buffers[worker].work.data();
  if (mapped)
  {
    const LineMaps &maps = forward_maps[odd ? 1 : 0];
    Complex *all = buffers[worker].coefficients.data();
    rearrange_values(maps.before, complex, values, line);
    periodic.forward(line, all, work);
    const std::size_t nyquist = modes.period / 2;
    if (maps.folds_nyquist)
      all[nyquist] += complex ? all[points.period - nyquist] : std::conj(all[nyquist]);
    rearrange(maps.after, modes.size, all, coefficients);
  }
  else if (is_aligned(values))
    periodic.forward(values, coefficients, work);
  else
  {
    std::copy_n(values, complex ? 2 * points.period : points.period, line);
    periodic.forward(line, coefficients, work);
  }
}

void RowTransform::backward(Complex *coefficients, double *values, bool odd, unsigned worker)
{
  double *line = as_doubles(buffers[worker].values.data());
  Complex *work = buffers[worker].work.data();
  if (mapped)
  {
    const LineMaps &maps = backward_maps[odd ? 1 : 0];
    Complex *all = buffers[worker].coefficients.data();
    rearrange(maps.before, complex ? points.period : points.size, coefficients, all);
    periodic.backward(all, line, work);
    rearrange_values(maps.after, complex, line, values);
  }
  else if (is_aligned(values))
    periodic.backward(coefficients, values, work);
  else
  {
    periodic.backward(coefficients, line, work);
    std::copy_n(line, complex ? 2 * points.period : points.period, values);
  }
}
} // namespace tgm
