#include "spectral/polynomial_transform.h"

#include "base/simd.h"

#include <cmath>

namespace tgm
{
namespace
{
// With the norms r_j = sqrt(2j + 1), coefficient j of the derivative is r_j times the sum of
// r_m c_m over m = j + 1, j + 3, ... Each degree has `width` doubles, and `sums` twice as many.
TGM_KERNEL void differentiate_bundle(double *coefficients, std::size_t stride, std::size_t width,
                                     const double *norms, std::size_t n, double scale, double *sums)
{
  for (std::size_t i = 0; i < 2 * width; ++i)
    sums[i] = 0;
  for (std::size_t j = n; j-- > 0;)
  {
    double *own = coefficients + j * stride;
    double *alike = sums + j % 2 * width;
    const double *other = sums + (j + 1) % 2 * width;
#pragma omp simd
    for (std::size_t i = 0; i < width; ++i)
    {
      alike[i] += norms[j] * own[i];
      own[i] = scale * norms[j] * other[i];
    }
  }
}
} // namespace

PolynomialTransform::PolynomialTransform(std::size_t n_modes, Quadrature given, double scale)
  : rule(std::move(given)),
    scale(scale), to_modes{rule.nodes.size(), n_modes}, to_values{n_modes, rule.nodes.size()}
{
}

void PolynomialTransform::prepare(Direction direction)
{
  if (!matrix_of(direction).entries.empty())
    return;
  const std::size_t n_modes = to_modes.n_given;
  if (direction == Direction::forward)
  {
    to_modes.entries = rule.projection(n_modes);
    for (double &entry : to_modes.entries)
      entry *= scale;
    return;
  }
  const std::vector<double> values = rule.values(n_modes);
  to_values.entries.resize(values.size());
  for (std::size_t k = 0; k < values.size(); ++k)
    to_values.entries[k % n_modes * to_values.n_given + k / n_modes] = values[k];
}

void PolynomialTransform::transform_columns(Direction direction,
                                            const lanes::Columns &columns) const
{
  const Matrix &matrix = matrix_of(direction);
  const std::size_t length = 2 * columns.width;
  thread_local Array<double> copy;
  copy.resize(matrix.n_taken * length);
  for (std::size_t group = 0; group < columns.n_groups; ++group)
  {
    const double *in = columns.in + group * columns.in_group_stride;
    for (std::size_t row = 0; row < matrix.n_taken; ++row)
      std::copy_n(in + row * columns.row_stride, length, &copy[row * length]);
    lanes::kernels().multiply_matrices(
      {matrix.n_given, matrix.n_taken, length, matrix.entries.data(), 1, matrix.n_given,
       copy.data(), length, columns.out + group * columns.out_group_stride, columns.row_stride});
  }
}

void PolynomialTransform::transform_line(Direction direction, const double *in, unsigned in_width,
                                         double *out, unsigned out_width) const
{
  const Matrix &matrix = matrix_of(direction);
  const std::size_t n = matrix.n_given;
  const unsigned n_parts = std::min(in_width, out_width);
  thread_local Array<double> parts;
  parts.assign(2 * n, 0.);
  lanes::kernels().multiply_matrices(
    {n_parts, matrix.n_taken, n, in, 1, in_width, matrix.entries.data(), n, parts.data(), n});
  for (unsigned part = 0; part < out_width; ++part)
    for (std::size_t j = 0; j < n; ++j)
      out[j * out_width + part] = parts[part * n + j];
}

void PolynomialTransform::forward(const double *values, unsigned width, Complex *coefficients) const
{
  transform_line(Direction::forward, values, width, as_doubles(coefficients), 2);
}

void PolynomialTransform::backward(const Complex *coefficients, double *values,
                                   unsigned width) const
{
  transform_line(Direction::backward, as_doubles(coefficients), 2, values, width);
}

void differentiate_polynomials(const Space &space, const Orders &orders, Spectrum &spectrum)
{
  std::vector<double> sums;
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    const ModeAxis &modes = space.modes[axis];
    if (!modes.is_polynomial || orders[axis] == 0)
      continue;
    const std::vector<double> norms = legendre_values(modes.size, 1);
    const auto differentiate = [&](const ModeBundle &bundle)
    {
      sums.resize(4 * bundle.width);
      for (unsigned k = 0; k < orders[axis]; ++k)
        in_simd<differentiate_bundle>(as_doubles(&spectrum[bundle.first]), 2 * bundle.stride,
                                      2 * bundle.width, norms.data(), modes.size, 2 / modes.length,
                                      sums.data());
    };
    space.for_each_bundle(axis, differentiate);
  }
}
} // namespace tgm
