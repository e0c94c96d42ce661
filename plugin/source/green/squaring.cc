#include "green/squaring.h"

#include "green/small_matrix.h"
#include "green/taylor.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace tgm
{
namespace
{
// The Taylor polynomials of scaling and squaring, and the norm up to which they are exact.
constexpr unsigned taylor_degree = 16;
constexpr double taylor_radius = 0.75;

constexpr double most_cancellation = 100;
// Quadruple is some hundred times slower, which rules it out for the blocks of high-order elements.
constexpr unsigned largest_precise_block = 16;

using PreciseComplex = std::complex<Quadruple>;
using tgm::multiply;

PreciseComplex times(PreciseComplex a, PreciseComplex b)
{
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

void multiply(unsigned size, unsigned n_columns, const PreciseComplex *square,
              const PreciseComplex *columns, PreciseComplex *product)
{
  std::fill_n(product, size * n_columns, PreciseComplex());
  for (unsigned j = 0; j < n_columns; ++j)
    for (unsigned k = 0; k < size; ++k)
      for (unsigned i = 0; i < size; ++i)
        product[j * size + i] += times(square[k * size + i], columns[j * size + k]);
}

template <typename Real>
Complex rounded(std::complex<Real> z)
{
  return {static_cast<double>(z.real()), static_cast<double>(z.imag())};
}

// The sum of the entries of |M| |M|, which bounds the rounding of M^2, for M = square +
// diag(shifts).
template <typename Real>
double size_of_products(unsigned size, const std::complex<Real> *square, const double *shifts)
{
  double sum = 0;
  for (unsigned k = 0; k < size; ++k)
  {
    double row = 0;
    double column = 0;
    for (unsigned i = 0; i < size; ++i)
    {
      row += taxicab(rounded(square[i * size + k]) + (i == k ? shifts[k] : 0));
      column += taxicab(rounded(square[k * size + i]) + (i == k ? shifts[k] : 0));
    }
    sum += row * column;
  }
  return sum;
}

// The sum of the entries of |M|.
template <typename Real>
double size_of_entries(unsigned size, const std::complex<Real> *square, const double *shifts)
{
  double sum = 0;
  for (unsigned column = 0; column < size; ++column)
    for (unsigned row = 0; row < size; ++row)
      sum += taxicab(rounded(square[column * size + row]) + (row == column ? shifts[row] : 0));
  return sum;
}
} // namespace

// exponential = exp(Z) - I for Z = powers[0], by Horner's rule in Z^4.
template <typename Real>
void Squaring<Real>::start_exponential()
{
  const std::size_t n = std::size_t(size) * size;
  const auto power = [&](unsigned p) { return &powers[(p - 1) * n]; };
  for (unsigned p = 2; p <= 4; ++p)
    multiply(size, size, power(1), power(p - 1), power(p));
  std::fill(product.begin(), product.end(), Number());
  for (unsigned first = taylor_degree - 3;; first -= 4)
  {
    const auto c = [first](unsigned k) { return Real(inverse_factorial[first + k]); };
    for (std::size_t i = 0; i < n; ++i)
      exponential[i] = product[i] + c(3) * power(4)[i] + c(2) * power(3)[i] + c(1) * power(2)[i] +
                       c(0) * power(1)[i];
    if (first == 1)
      return;
    multiply(size, size, power(4), exponential.data(), product.data());
  }
}

// phi_j(D) B = B/j! + D phi_(j+1)(D) B, downward from a negligible remainder, with D = Z - w.
template <typename Real>
void Squaring<Real>::start_psi(Complex w, unsigned order)
{
  const std::size_t n = inputs.size();
  Number *shifted = powers.data();
  for (unsigned i = 0; i < size; ++i)
    shifted[i * (size + 1)] -= Number(w);
  std::fill(product.begin(), product.end(), Number());
  for (unsigned j = order + series_length(taylor_radius, order) - 1; j >= 1; --j)
  {
    Number *phi = &psi[(std::min(j, order) - 1) * n];
    for (std::size_t i = 0; i < n; ++i)
      phi[i] = product[i] + Real(inverse_factorial[j]) * inputs[i];
    multiply(size, n_inputs, shifted, phi, product.data());
  }
  const Number exp_w(std::exp(w));
  for (Number &entry : psi)
    entry = times(entry, exp_w);
}

// 2^j psi_j(2Z, 2w) = exp(Z) psi_j + exp(w) (sum over i <= j of psi_i/(j - i)!).
template <typename Real>
void Squaring<Real>::double_psi(Complex w, unsigned order)
{
  const std::size_t n = inputs.size();
  const Number exp_w(std::exp(w));
  multiply(size, order * n_inputs, exponential.data(), psi.data(), product.data());
  for (unsigned j = order; j >= 1; --j)
  {
    const Real halving = std::ldexp(1., -static_cast<int>(j));
    for (std::size_t e = 0, row = 0; e < n; ++e, row = row + 1 == size ? 0 : row + 1)
    {
      Number sum;
      for (unsigned i = 1; i <= j; ++i)
        sum += Real(inverse_factorial[j - i]) * psi[(i - 1) * n + e];
      const std::size_t at = (j - 1) * n + e;
      psi[at] = halving * (product[at] + Real(removed[row]) * psi[at] + times(exp_w, sum));
    }
  }
}

template <typename Real>
bool Squaring<Real>::square(int n_squarings, Complex w, unsigned order)
{
  // A diagonal entry keeps a slow rate best as its distance from 1, and a strong decay as itself.
  removed.assign(size, 1);
  const auto restore_diagonal = [&](double below)
  {
    for (unsigned i = 0; i < size; ++i)
      if (Number &entry = exponential[i * (size + 1)]; taxicab(rounded(entry) + 1.) < below)
        entry += Real(std::exchange(removed[i], 0));
  };
  for (int squaring = 0; squaring < n_squarings; ++squaring, w *= 2)
  {
    restore_diagonal(0.5);
    if (!psi.empty())
      double_psi(w, order);

    // Cancellation builds up slowly, so every third squaring is checked, down from the last.
    const bool checked = std::is_same_v<Real, double> && size <= largest_precise_block &&
                         squaring >= 3 && (n_squarings - squaring) % 3 == 1;
    const double products =
      checked ? size_of_products(size, exponential.data(), removed.data()) : 0;
    multiply(size, size, exponential.data(), exponential.data(), product.data());
    for (unsigned column = 0, i = 0; column < size; ++column)
      for (unsigned row = 0; row < size; ++row, ++i)
        exponential[i] = product[i] + Real(removed[row] + removed[column]) * exponential[i];
    if (std::isnormal(products) &&
        products > most_cancellation * size_of_entries(size, exponential.data(), removed.data()))
      return false;
  }
  restore_diagonal(HUGE_VAL);
  return true;
}

template <typename Real>
bool Squaring<Real>::evaluate(const Complex *block, double h, Complex a, unsigned order,
                              Complex *result)
{
  const std::size_t n = std::size_t(size) * size;
  powers.resize(4 * n);
  exponential.resize(n);
  inputs.resize(std::size_t(size) * n_inputs);
  psi.resize(order * inputs.size());
  product.resize(std::max({n, psi.size(), inputs.size()}));
  scales.resize(size);

  balanced.assign(block, block + n);
  balance(size, balanced.data(), scales.data());
  for (std::size_t i = 0; i < inputs.size(); ++i)
    inputs[i] = block[n + i] / scales[i % size];

  const double norm = h * (column_norm(size, balanced.data()) + std::abs(a));
  if (!std::isfinite(norm))
  {
    std::fill_n(result, n + psi.size(), std::numeric_limits<double>::quiet_NaN());
    return true;
  }
  const int n_squarings = norm > taylor_radius ? std::ilogb(norm / taylor_radius) + 1 : 0;
  const double short_step = std::ldexp(h, -n_squarings);
  for (std::size_t i = 0; i < n; ++i)
    powers[i] = Real(short_step) * Number(balanced[i]);
  start_exponential();
  if (!psi.empty())
    start_psi(short_step * a, order);
  if (!square(n_squarings, short_step * a, order))
    return false;

  for (unsigned column = 0; column < size; ++column)
    for (unsigned row = 0; row < size; ++row)
      *result++ = rounded(exponential[column * size + row]) * (scales[row] / scales[column]);
  for (std::size_t i = 0; i < psi.size(); ++i)
    *result++ = rounded(psi[i]) * scales[i % size];
  return true;
}

template class Squaring<double>;
template class Squaring<Quadruple>;
} // namespace tgm
