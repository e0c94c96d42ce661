#include "spectral/periodic_line.h"

#include "base/simd.h"
#include "spectral/roots.h"

#include <algorithm>
#include <array>

namespace tgm
{
namespace
{
// Turns the transform of x[2j] + i x[2j+1] into that of the 2h real values x, or back. For
// 0 < k <= h/2, with a = in[k], b = conj(in[h-k]) and t = w[k] (a - b), out[k] is scale b + t and
// conj(out[h-k]) is scale a - t.
[[gnu::always_inline]] inline void untangle(const Complex *in, Complex *out, std::size_t h,
                                            const double *twiddles, double scale)
{
  const Quad conjugate = {1, -1, 1, -1};
  const Quad *w = reinterpret_cast<const Quad *>(twiddles);
  const Pair *from = reinterpret_cast<const Pair *>(in + h);
  Pair *to = reinterpret_cast<Pair *>(out + h);
  std::size_t k = 1;
  for (; 2 * (k + 1) <= h; k += 2, w += 2, from -= 2, to -= 2)
  {
    const Quad a = *reinterpret_cast<const Quad *>(in + k);
    const Quad b = conjugate * Quad{from[-1][0], from[-1][1], from[-2][0], from[-2][1]};
    const Quad d = a - b;
    const Quad t = w[0] * d + w[1] * Quad{d[1], d[0], d[3], d[2]};
    const Quad back = conjugate * (scale * a - t);
    *reinterpret_cast<Quad *>(out + k) = scale * b + t;
    to[-1] = Pair{back[0], back[1]};
    to[-2] = Pair{back[2], back[3]};
  }
  if (2 * k <= h)
  {
    const Complex a = in[k];
    const Complex b = std::conj(in[h - k]);
    const Complex t = times({w[0][0], w[1][1]}, a - b);
    out[k] = scale * b + t;
    out[h - k] = std::conj(scale * a - t);
  }
}

// The w[k] of n real values: 1 + i exp(2 pi i k / n) backward, and scale/2 times its conjugate
// forward. Each two are laid out as the factors of a - b and of that with its parts swapped.
Array<double> untangling_twiddles(std::size_t n, Direction direction, double scale)
{
  Array<double> table;
  for (std::size_t k = 1; 4 * k <= n; k += 2)
  {
    std::array<Complex, 2> w;
    for (std::size_t j = 0; j < 2; ++j)
      if (w[j] = 1. + times({0, 1}, root_of_unity(k + j, n)); direction == Direction::forward)
        w[j] = scale / 2 * std::conj(w[j]);
    table.insert(table.end(), {w[0].real(), w[0].real(), w[1].real(), w[1].real(), -w[0].imag(),
                               w[0].imag(), -w[1].imag(), w[1].imag()});
  }
  return table;
}

TGM_KERNEL void unpack(std::size_t h, const Complex *packed, Complex *coefficients,
                       const double *twiddles, double scale)
{
  coefficients[0] = scale * (packed[0].real() + packed[0].imag());
  untangle(packed, coefficients, h, twiddles, scale);
  coefficients[h] = scale * (packed[0].real() - packed[0].imag());
}

TGM_KERNEL void pack(std::size_t h, const Complex *coefficients, Complex *packed,
                     const double *twiddles)
{
  const double mean = coefficients[0].real();
  const double nyquist = coefficients[h].real();
  packed[0] = {mean + nyquist, mean - nyquist};
  untangle(coefficients, packed, h, twiddles, 2);
}

TGM_KERNEL void rescale(double *values, std::size_t n, double scale)
{
  for (std::size_t i = 0; i < n; ++i)
    values[i] *= scale;
}
} // namespace

PeriodicLine::PeriodicLine(std::size_t n, bool complex, double scale, bool measure)
  : n(n), complex(complex), is_paired(!complex && n % 2 == 0), scale(scale),
    forward_way(make_way(Direction::forward, measure)),
    backward_way(make_way(Direction::backward, measure))
{
}

PeriodicLine::Way PeriodicLine::make_way(Direction direction, bool measure) const
{
  if (is_paired)
    return {Plan::complex_line(n / 2, direction, measure),
            untangling_twiddles(n, direction, scale)};
  return {(complex ? Plan::complex_line : Plan::real_line)(n, direction, measure), {}};
}

void PeriodicLine::forward(const double *values, Complex *coefficients, Complex *work) const
{
  forward_way.plan(values, is_paired ? work : coefficients);
  if (is_paired)
    in_simd<unpack>(n / 2, work, coefficients, forward_way.twiddles.data(), scale);
  else if (scale != 1)
    in_simd<rescale>(as_doubles(coefficients), complex ? 2 * n : n + 1, scale);
}

void PeriodicLine::backward(Complex *coefficients, double *values, Complex *work) const
{
  if (is_paired)
    in_simd<pack>(n / 2, coefficients, work, backward_way.twiddles.data());
  backward_way.plan(is_paired ? work : coefficients, values);
}
} // namespace tgm
