#include "spectral/row_transform.h"

#include <algorithm>

namespace tgm
{
namespace
{
template <typename Number>
void rearrange(const LineMap &map, std::size_t n_lines, const Number *in, std::size_t in_length,
               Number *out, std::size_t out_length)
{
  for (std::size_t line = 0; line < n_lines; ++line, in += in_length, out += out_length)
    for (std::size_t j = 0; j < out_length; ++j)
      out[j] = static_cast<double>(map[j].factor) * in[map[j].source] + Number(); // no -0
}

void rearrange_values(const LineMap &map, bool complex, std::size_t n_lines, const double *in,
                      std::size_t in_length, double *out)
{
  if (complex)
    rearrange(map, n_lines, reinterpret_cast<const Complex *>(in), in_length,
              reinterpret_cast<Complex *>(out), map.size());
  else
    rearrange(map, n_lines, in, in_length, out, map.size());
}

bool is_aligned(const double *values)
{
  return reinterpret_cast<std::uintptr_t>(values) % 16 == 0;
}
} // namespace

RowTransform::RowTransform(const Space &space, const Axis &axis, std::size_t batch, double scale,
                           bool measure)
  : modes(space.modes[0]), points(axis, !space.complex), complex(space.complex),
    mapped(modes.wall || points.period != modes.period),
    n_coefficients(complex ? points.period : points.size),
    periodic(points.period, batch, complex, scale, measure), buffers(space.threads)
{
  for (unsigned odd = 0; mapped && odd <= unsigned(modes.wall); ++odd)
  {
    forward_maps[odd] = {modes, points, odd == 1, Direction::forward};
    backward_maps[odd] = {modes, points, odd == 1, Direction::backward};
  }
  for (Buffers &buffer : buffers)
  {
    buffer.values.resize(batch * points.period);
    buffer.coefficients.resize(batch * n_coefficients);
    buffer.work.resize(batch * (points.period / 2 + 1));
  }
}

void RowTransform::forward(std::size_t n_lines, const double *values, Complex *coefficients,
                           bool odd, unsigned worker)
{
  double *periods = as_doubles(buffers[worker].values.data());
  Complex *work = buffers[worker].work.data();
  if (mapped)
  {
    const LineMaps &maps = forward_maps[odd ? 1 : 0];
    Complex *all = buffers[worker].coefficients.data();
    rearrange_values(maps.before, complex, n_lines, values,
                     points.wall ? points.size : points.period, periods);
    periodic.forward(n_lines, periods, all, work);
    const std::size_t nyquist = modes.period / 2;
    for (std::size_t k = 0; maps.folds_nyquist && k < n_lines; ++k)
    {
      Complex *line = all + k * n_coefficients;
      line[nyquist] += complex ? line[points.period - nyquist] : std::conj(line[nyquist]);
    }
    rearrange(maps.after, n_lines, all, n_coefficients, coefficients, modes.size);
  }
  else if (is_aligned(values))
    periodic.forward(n_lines, values, coefficients, work);
  else
  {
    std::copy_n(values, n_lines * points.period * (complex ? 2 : 1), periods);
    periodic.forward(n_lines, periods, coefficients, work);
  }
}

void RowTransform::backward(std::size_t n_lines, Complex *coefficients, double *values, bool odd,
                            unsigned worker)
{
  double *periods = as_doubles(buffers[worker].values.data());
  Complex *work = buffers[worker].work.data();
  if (mapped)
  {
    const LineMaps &maps = backward_maps[odd ? 1 : 0];
    Complex *all = buffers[worker].coefficients.data();
    rearrange(maps.before, n_lines, coefficients, modes.size, all, n_coefficients);
    periodic.backward(n_lines, all, periods, work);
    rearrange_values(maps.after, complex, n_lines, periods, points.period, values);
  }
  else if (is_aligned(values))
    periodic.backward(n_lines, coefficients, values, work);
  else
  {
    periodic.backward(n_lines, coefficients, periods, work);
    std::copy_n(periods, n_lines * points.period * (complex ? 2 : 1), values);
  }
}
} // namespace tgm
