#include "spectral/periodic_line.h"

#include "base/simd.h"

namespace tgm
{
namespace
{
// Turns the transform of x[2j] + i x[2j+1] into that of the 2h real values x, or back. For
// 0 < k <= h/2, with a = in[k] and b = conj(in[h-k]), out[k] and conj(out[h-k]) are
// scale (a + b) plus and minus twiddles[k] (a - b).
TGM_SIMD_CLONES void untangle(const Complex *in, Complex *out, std::size_t h,
                              const Complex *twiddles, double scale)
{
  const Quad conjugate = {1, -1, 1, -1};
  std::size_t k = 1;
  for (; 2 * (k + 1) <= h; k += 2)
  {
    const Quad a = *reinterpret_cast<const Quad *>(in + k);
    const Quad mirror = *reinterpret_cast<const Quad *>(in + h - k - 1);
    const Quad b = conjugate * Quad{mirror[2], mirror[3], mirror[0], mirror[1]};
    const Quad w = *reinterpret_cast<const Quad *>(twiddles + k);
    const Quad d = a - b;
    const Quad even = scale * (a + b);
    const Quad odd = Quad{w[0], w[0], w[2], w[2]} * d -
                     conjugate * Quad{w[1], w[1], w[3], w[3]} * Quad{d[1], d[0], d[3], d[2]};
    const Quad back = conjugate * (even - odd);
    *reinterpret_cast<Quad *>(out + k) = even + odd;
    *reinterpret_cast<Quad *>(out + h - k - 1) = Quad{back[2], back[3], back[0], back[1]};
  }
  if (2 * k <= h)
  {
    const Complex even = scale * (in[k] + std::conj(in[h - k]));
    const Complex odd = times(twiddles[k], in[k] - std::conj(in[h - k]));
    out[k] = even + odd;
    out[h - k] = std::conj(even - odd);
  }
}

TGM_SIMD_CLONES void rescale(double *values, std::size_t n, double scale)
{
  for (std::size_t i = 0; i < n; ++i)
    values[i] *= scale;
}
} // namespace

PeriodicLine::PeriodicLine(std::size_t n, bool complex, double scale, bool measure)
  : n(n), complex(complex), scale(scale)
{
  const bool packed = !complex && n % 2 == 0;
  const auto plan = [&](Direction direction)
  {
    return complex || packed ? Plan::complex_line(packed ? n / 2 : n, direction, measure)
                             : Plan::real_line(n, direction, measure);
  };
  forward_plan = plan(Direction::forward);
  backward_plan = plan(Direction::backward);
  for (std::size_t k = 0; packed && 4 * k <= n; ++k)
  {
    // i exp(2 pi i k / n). The cosine as a sine is exactly zero at a quarter turn.
    const long double quarter_turn = std::acos(0.L);
    const Complex twiddle(static_cast<double>(-std::sin(quarter_turn * (4 * k) / n)),
                          static_cast<double>(std::sin(quarter_turn * (n - 4 * k) / n)));
    forward_twiddles.push_back(scale / 2 * std::conj(twiddle));
    backward_twiddles.push_back(twiddle);
  }
}

void PeriodicLine::forward(const double *values, Complex *coefficients, Complex *work) const
{
  if (forward_twiddles.empty())
  {
    forward_plan(values, coefficients);
    return rescale(as_doubles(coefficients), 2 * (complex ? n : n / 2 + 1), scale);
  }
  forward_plan(values, work);
  coefficients[0] = scale * (work[0].real() + work[0].imag());
  untangle(work, coefficients, n / 2, forward_twiddles.data(), scale / 2);
  coefficients[n / 2] = scale * (work[0].real() - work[0].imag());
}

void PeriodicLine::backward(Complex *coefficients, double *values, Complex *work) const
{
  if (backward_twiddles.empty())
    return backward_plan(coefficients, values);
  untangle(coefficients, work, n / 2, backward_twiddles.data(), 1);
  const double mean = coefficients[0].real();
  const double nyquist = coefficients[n / 2].real();
  work[0] = {mean + nyquist, mean - nyquist};
  backward_plan(work, values);
}
} // namespace tgm
