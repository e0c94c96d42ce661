#include "spectral/line_transform.h"

#include "base/simd.h"
#include "lanes/wall_series.h"

#include <algorithm>

namespace tgm
{
namespace
{
template <typename Number>
void rearrange(const LineMap &map, const Number *in, Number *out)
{
  for (const lanes::LineEntry &entry : map)
    *out++ = static_cast<double>(entry.factor) * in[entry.source];
}

bool is_aligned(const double *values)
{
  return reinterpret_cast<std::uintptr_t>(values) % 16 == 0;
}

// A line has `Width` doubles at each point. What lies on a wall about which it is odd is not read.
// It returns the sum that gives a cosine series its entry 1.
template <unsigned Width>
TGM_KERNEL Complex fold(const lanes::WallSeries &given, const double *in, double *out)
{
  const lanes::WallSeries series = given;
  const std::size_t n = series.n;
  if (series.sources != nullptr)
  {
    for (std::size_t j = 0; j < n; ++j)
      for (unsigned part = 0; part < Width; ++part)
        out[j * Width + part] = series.own[j] * in[series.sources[j] * Width + part];
    return 0;
  }
  double real = 0;
  double imag = 0;
#pragma omp simd reduction(+ : real, imag)
  for (std::size_t j = 1; j < n; ++j)
  {
    for (unsigned part = 0; part < Width; ++part)
      out[j * Width + part] =
        series.own[j] * in[j * Width + part] + series.mirrored[j] * in[(n - j) * Width + part];
    real += series.lowest[j] * in[j * Width];
    if constexpr (Width == 2)
      imag += series.lowest[j] * in[j * Width + 1];
  }
  for (unsigned part = 0; part < Width; ++part)
  {
    const double first = series.odd ? 0 : in[part];
    const double last = series.odd != series.shifted ? 0 : in[n * Width + part];
    out[part] = series.own[0] * first + series.mirrored[0] * last;
    (part == 0 ? real : imag) += series.lowest[0] * first + series.lowest[n] * last;
  }
  return {real, imag};
}
} // namespace

LineTransform::LineTransform(const ModeAxis &modes, const Axis &points, unsigned axis,
                             const Options &options)
  : tables(modes, ModeAxis(points, !options.complex), axis, options.scale),
    complex(options.complex), mode_width(options.mode_width),
    periodic(tables.length(), complex, modes.wall ? 1 : options.scale, options.measure),
    buffers(options.threads)
{
  const std::size_t length = tables.length();
  for (Buffers &buffer : buffers)
  {
    buffer.values.resize(length);
    buffer.coefficients.resize(complex ? length : length / 2 + 1);
    buffer.work.resize(length / 2 + 1);
    buffer.walled.resize(modes.wall ? length + 2 : 0);
  }
}

template <typename Number>
void LineTransform::between_walls(const lanes::WallSeries &series, const Number *in, Number *out,
                                  Buffers &own)
{
  double *folded = as_doubles(own.values.data());
  const Complex lowest = in_simd<fold<std::is_same_v<Number, Complex> ? 2 : 1>>(
    series, reinterpret_cast<const double *>(in), folded);
  periodic.forward(folded, own.coefficients.data(), own.work.data());
  const Complex *modes = own.coefficients.data();
  const auto put = [out](std::size_t j, Number value) { out[j] = value; };
  if constexpr (std::is_same_v<Number, double>)
  {
    const auto sums = [modes](std::size_t k) {
      return lanes::WaveSums<double>{2 * modes[k].real(), -2 * modes[k].imag()};
    };
    lanes::unfold(series, sums, lowest.real(), 0., put);
  }
  else
  {
    const auto sums = [modes, n = series.n](std::size_t k)
    {
      const Complex opposite = modes[k > 0 ? n - k : 0];
      const Complex difference = modes[k] - opposite;
      return lanes::WaveSums<Complex>{modes[k] + opposite, {-difference.imag(), difference.real()}};
    };
    lanes::unfold(series, sums, lowest, Complex(), put);
  }
}

template <typename Number>
void LineTransform::forward_between_walls(const AxisTables::Tables &own_tables,
                                          const Number *values, double *coefficients, Buffers &own)
{
  auto *modes = reinterpret_cast<Number *>(coefficients);
  auto *padded = reinterpret_cast<Number *>(own.walled.data());
  const std::size_t n_modes = tables.modes.size;
  const LineMap &padding = own_tables.padding.map;
  // A packed line may end with an empty mode.
  modes[n_modes - 1] = 0;
  between_walls(own_tables.walls->series, values, padding.empty() ? modes : padded, own);
  rearrange(padding, padded, modes);
  // Real modes that have an entry each get imaginary parts.
  for (std::size_t k = n_modes; mode_width * sizeof(double) > sizeof(Number) && k-- > 0;)
  {
    coefficients[2 * k] = coefficients[k];
    coefficients[2 * k + 1] = 0;
  }
}

template <typename Number>
void LineTransform::backward_between_walls(const AxisTables::Tables &own_tables,
                                           double *coefficients, Number *values, Buffers &own)
{
  for (std::size_t k = 0; mode_width * sizeof(double) > sizeof(Number) && k < tables.modes.size;
       ++k)
    coefficients[k] = coefficients[2 * k];
  const auto *modes = reinterpret_cast<const Number *>(coefficients);
  auto *padded = reinterpret_cast<Number *>(own.walled.data());
  const LineMap &padding = own_tables.padding.map;
  rearrange(padding, modes, padded);
  between_walls(own_tables.walls->series, padding.empty() ? modes : padded, values, own);
}

void LineTransform::forward(const double *values, Complex *coefficients, Parity parity,
                            unsigned worker)
{
  Buffers &own = buffers[worker];
  const AxisTables::Tables &own_tables = tables(Direction::forward, parity);
  if (own_tables.walls && complex)
    return forward_between_walls(own_tables, reinterpret_cast<const Complex *>(values),
                                 as_doubles(coefficients), own);
  if (own_tables.walls)
    return forward_between_walls(own_tables, values, as_doubles(coefficients), own);
  const std::size_t length = tables.length();
  if (!is_aligned(values))
  {
    std::copy_n(values, length * (complex ? 2 : 1), as_doubles(own.values.data()));
    values = as_doubles(own.values.data());
  }
  const Padding &padding = own_tables.padding;
  Complex *padded = padding.map.empty() ? coefficients : own.coefficients.data();
  periodic.forward(values, padded, own.work.data());
  if (const std::size_t nyquist = tables.modes.period / 2; padding.folds_nyquist)
    padded[nyquist] += complex ? padded[length - nyquist] : std::conj(padded[nyquist]);
  rearrange(padding.map, padded, coefficients);
}

void LineTransform::backward(Complex *coefficients, double *values, Parity parity, unsigned worker)
{
  Buffers &own = buffers[worker];
  const AxisTables::Tables &own_tables = tables(Direction::backward, parity);
  if (own_tables.walls && complex)
    return backward_between_walls(own_tables, as_doubles(coefficients),
                                  reinterpret_cast<Complex *>(values), own);
  if (own_tables.walls)
    return backward_between_walls(own_tables, as_doubles(coefficients), values, own);
  const LineMap &padding = own_tables.padding.map;
  rearrange(padding, coefficients, own.coefficients.data());
  double *aligned = is_aligned(values) ? values : as_doubles(own.values.data());
  periodic.backward(padding.empty() ? coefficients : own.coefficients.data(), aligned,
                    own.work.data());
  if (aligned != values)
    std::copy_n(aligned, tables.length() * (complex ? 2 : 1), values);
}
} // namespace tgm
