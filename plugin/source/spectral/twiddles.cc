#include "spectral/twiddles.h"

#include "base/simd.h"

#include <cmath>

namespace tgm
{
namespace
{
// Multiplies each row but the first by its factor.
TGM_KERNEL void turn_rows(Complex *rows, std::size_t n_rows, std::size_t stride, std::size_t width,
                          const Complex *factors)
{
  for (std::size_t j = 1; j < n_rows; ++j)
  {
    const double real = factors[j].real();
    const Quad imaginary = factors[j].imag() * Quad{-1, 1, -1, 1};
    Quad *row = reinterpret_cast<Quad *>(rows + j * stride);
#pragma GCC unroll 4
    for (std::size_t i = 0; i < width / 2; ++i)
      row[i] = real * row[i] + imaginary * Quad{row[i][1], row[i][0], row[i][3], row[i][2]};
    if (Complex &last = rows[j * stride + width - 1]; width % 2 != 0)
      last = times(factors[j], last);
  }
}
} // namespace

Complex root_of_unity(std::size_t k, std::size_t n)
{
  const long double angle = std::acos(0.L) * (4 * k % n) / n;
  Complex root(static_cast<double>(std::cos(angle)), static_cast<double>(std::sin(angle)));
  for (std::size_t turn = 0; turn < 4 * k / n % 4; ++turn)
    root = {-root.imag(), root.real()};
  return root;
}

Twiddles::Twiddles(std::size_t p, std::size_t q, Direction direction) : q(q)
{
  for (std::size_t a = 0; a < p; ++a)
    for (std::size_t b = 0; b < q; ++b)
      factors.push_back(
        root_of_unity(direction == Direction::forward ? p * q - a * b : a * b, p * q));
}

void Twiddles::apply(std::size_t a, Complex *rows, std::size_t stride, std::size_t width) const
{
  if (a > 0)
    in_simd<turn_rows>(rows, q, stride, width, &factors[a * q]);
}
} // namespace tgm
