#include "spectral/row_transform.h"

#include <algorithm>

namespace tgm
{
namespace
{
void rearrange(const LineMap &map, std::size_t n_lines, const Complex *in, std::size_t in_length,
               Complex *out)
{
  for (std::size_t line = 0; line < n_lines; ++line, in += in_length)
    for (const LineEntry &entry : map)
      *out++ = static_cast<double>(entry.factor) * in[entry.source];
}

bool is_aligned(const double *values)
{
  return reinterpret_cast<std::uintptr_t>(values) % 16 == 0;
}
} // namespace

RowTransform::RowTransform(const Space &space, const Axis &axis, std::size_t batch, double scale,
                           bool measure)
  : modes(space.modes[0]), points(axis, !space.complex), complex(space.complex),
    padded(points.period != modes.period), mode_width(space.mode_width()),
    length(modes.wall ? points.period / 2 : points.period),
    n_coefficients(complex ? length : length / 2 + 1),
    periodic(length, batch, complex, modes.wall ? 1 : scale, measure), buffers(space.threads)
{
  if (modes.wall)
  {
    forward_kinds = WallSeries::all_kinds(modes, points, Direction::forward, scale);
    backward_kinds = WallSeries::all_kinds(modes, points, Direction::backward);
  }
  else if (padded)
  {
    forward_padding = {modes, points, Direction::forward};
    backward_padding = {modes, points, Direction::backward};
  }
  for (Buffers &buffer : buffers)
  {
    buffer.values.resize(batch * length);
    buffer.coefficients.resize(batch * n_coefficients);
    buffer.work.resize(batch * (length / 2 + 1));
    buffer.of_walls.resize(modes.wall ? batch * forward_kinds[0].work_size(2) : 0);
  }
}

void RowTransform::between_walls(const WallSeries &series, std::size_t n_lines,
                                 WallSeries::Lines<const double> in, std::size_t in_length,
                                 Lines out, std::size_t out_length, Buffers &own)
{
  const std::size_t width = complex ? 2 : 1;
  const std::size_t work_size = series.work_size(width);
  double *folded = as_doubles(own.values.data());
  for (std::size_t line = 0; line < n_lines; ++line, in.first += in_length)
    series.fold(in, width, folded + line * length * width, &own.of_walls[line * work_size]);
  periodic.forward(n_lines, folded, own.coefficients.data(), own.work.data());
  for (std::size_t line = 0; line < n_lines; ++line, out.first += out_length)
    series.unfold(as_doubles(&own.coefficients[line * n_coefficients]), width, out,
                  &own.of_walls[line * work_size]);
}

void RowTransform::forward(std::size_t n_lines, const double *values, Complex *coefficients,
                           Parity parity, unsigned worker)
{
  Buffers &own = buffers[worker];
  const std::size_t width = complex ? 2 : 1;
  if (modes.wall)
  {
    // Imaginary parts, and a packed line's last mode, are not written.
    for (std::size_t line = 0; line < n_lines && mode_width == 1; ++line)
      coefficients[(line + 1) * modes.size / 2 - 1] = 0;
    if (mode_width > width)
      std::fill_n(coefficients, n_lines * modes.size, 0.);
    return between_walls(forward_kinds[WallSeries::kind_of(parity, 0)], n_lines, {values, width},
                         points.size * width, {as_doubles(coefficients), mode_width},
                         modes.size * mode_width, own);
  }
  if (!is_aligned(values))
  {
    std::copy_n(values, n_lines * length * width, as_doubles(own.values.data()));
    values = as_doubles(own.values.data());
  }
  periodic.forward(n_lines, values, padded ? own.coefficients.data() : coefficients,
                   own.work.data());
  const std::size_t nyquist = modes.period / 2;
  for (std::size_t k = 0; forward_padding.folds_nyquist && k < n_lines; ++k)
  {
    Complex *line = &own.coefficients[k * n_coefficients];
    line[nyquist] += complex ? line[length - nyquist] : std::conj(line[nyquist]);
  }
  if (padded)
    rearrange(forward_padding.map, n_lines, own.coefficients.data(), n_coefficients, coefficients);
}

void RowTransform::backward(std::size_t n_lines, Complex *coefficients, double *values,
                            Parity parity, unsigned worker)
{
  Buffers &own = buffers[worker];
  const std::size_t width = complex ? 2 : 1;
  if (modes.wall)
    return between_walls(backward_kinds[WallSeries::kind_of(parity, 0)], n_lines,
                         {as_doubles(coefficients), mode_width}, modes.size * mode_width,
                         {values, width}, points.size * width, own);
  if (padded)
  {
    rearrange(backward_padding.map, n_lines, coefficients, modes.size, own.coefficients.data());
    coefficients = own.coefficients.data();
  }
  double *aligned = is_aligned(values) ? values : as_doubles(own.values.data());
  periodic.backward(n_lines, coefficients, aligned, own.work.data());
  if (aligned != values)
    std::copy_n(aligned, n_lines * length * width, values);
}
} // namespace tgm
