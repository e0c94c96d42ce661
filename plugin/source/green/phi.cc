#include "green/phi.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace tgm
{
namespace
{
constexpr unsigned n_factorials = 160;
constexpr std::array<double, n_factorials> inverse_factorial = []
{
  std::array<double, n_factorials> table{};
  long double value = 1;
  for (unsigned n = 0; n < n_factorials; ++n)
  {
    table[n] = static_cast<double>(value);
    value /= n + 1;
  }
  return table;
}();

// The Taylor polynomials of scaling and squaring, and the norm up to which they are exact.
constexpr unsigned taylor_degree = 16;
constexpr double taylor_radius = 0.75;

using Sequence = std::array<Complex, max_phi_order + 1>;

double magnitude(Complex z)
{
  return std::sqrt(z.real() * z.real() + z.imag() * z.imag());
}

// How many terms of the sum of r^n/(n + order)! matter, for r < order.
unsigned series_length(double r, unsigned order)
{
  unsigned n = 1;
  for (double term = r; term * inverse_factorial[n + order] > 1e-18 * inverse_factorial[order];
       term *= r)
    ++n;
  return n + 1;
}

// The first index at which the recurrence below loses digits going up, and gains them going down.
unsigned turning_point(double r, unsigned order)
{
  return r < order ? static_cast<unsigned>(r) + 1 : order + 1;
}

// The divided differences f_j = exp[z, w, ..., w], with j copies of w, obey
// (z - w) f_j = f_(j-1) - exp(w)/(j-1)!.
void divided_differences(Complex z, Complex exp_z, Complex w, Complex exp_w, unsigned order,
                         Complex *f)
{
  const Complex d = z - w;
  const double r = magnitude(d);
  const unsigned turn = turning_point(r, order);
  f[0] = exp_z;
  const Complex inverse = turn > 1 ? 1. / d : 0.;
  for (unsigned j = 1; j < turn; ++j)
    f[j] = times(f[j - 1] - exp_w * inverse_factorial[j - 1], inverse);
  if (turn > order)
    return;
  Complex phi = 0;
  for (unsigned j = order + series_length(r, order); j >= turn; --j)
  {
    phi = times(phi, d) + inverse_factorial[j];
    if (j <= order)
      f[j] = times(exp_w, phi);
  }
}

// g_j = exp[far, near, w, ..., w] from f_j = exp[near, w, ..., w] and g_0, by
// (far - w) g_j = g_(j-1) - f_j. `far` is the eigenvalue further from w.
void second_differences(Complex far, Complex near, Complex w, Complex exp_w, const Complex *f,
                        unsigned order, Complex *g)
{
  const Complex d = far - w;
  const double r = magnitude(d);
  const unsigned turn = turning_point(r, order);
  const Complex inverse = turn > 1 ? 1. / d : 0.;
  for (unsigned j = 1; j < turn; ++j)
    g[j] = times(g[j - 1] - f[j], inverse);
  if (turn > order)
    return;
  Complex phi = 0;
  Complex sum = 0;
  for (unsigned j = order + series_length(r, order) + 2; j >= turn; --j)
  {
    sum = times(sum, d) + phi;
    phi = times(phi, near - w) + inverse_factorial[j];
    if (j <= order)
      g[j] = times(exp_w, sum);
  }
}
} // namespace

PhiFunctions::PhiFunctions(unsigned size, unsigned n_inputs) : size(size), n_inputs(n_inputs) {}

void PhiFunctions::evaluate(const Complex *block, double h, Complex a, unsigned order,
                            Complex *result)
{
  if (size == 1)
    evaluate_1x1(block, h, h * a, order, result);
  else if (size == 2)
    evaluate_2x2(block, h, h * a, order, result);
  else
    evaluate_general(block, h, a, order, result);
}

void PhiFunctions::evaluate_1x1(const Complex *block, double h, Complex w, unsigned order,
                                Complex *result) const
{
  const Complex z = h * block[0];
  Sequence f;
  divided_differences(z, std::exp(z), w, w == 0. ? 1. : std::exp(w), order, f.data());
  *result++ = f[0];
  for (unsigned j = 1; j <= order; ++j)
    for (unsigned input = 0; input < n_inputs; ++input)
      *result++ = times(f[j], block[1 + input]);
}

// Newton's form F(Z) = F(z0) + F[z0, z1] (Z - z0). With z0 the more strongly damped eigenvalue,
// small entries stay accurate relative to their own size.
void PhiFunctions::evaluate_2x2(const Complex *block, double h, Complex w, unsigned order,
                                Complex *result) const
{
  std::array<Complex, 4> m = {h * block[0], h * block[1], h * block[2], h * block[3]};
  const Complex mean = (m[0] + m[3]) / 2.;
  const Complex skew = (m[0] - m[3]) / 2.;
  const Complex coupling = m[1] * m[2];
  const Complex root = std::sqrt(skew * skew + coupling);
  // Of two numbers with a known product, the smaller follows from the larger with no cancellation.
  const auto mend = [](Complex &a, Complex &b, Complex product)
  {
    if (std::norm(a) < std::norm(b) / 4)
      a = product / b;
    else if (std::norm(b) < std::norm(a) / 4)
      b = product / a;
  };
  std::array<Complex, 2> z = {mean - root, mean + root};
  mend(z[0], z[1], m[0] * m[3] - coupling);
  m[0] = root + skew;
  m[3] = root - skew;
  mend(m[0], m[3], coupling);

  const Complex exp_w = w == 0. ? 1. : std::exp(w);
  std::array<Sequence, 2> f;
  for (unsigned k = 0; k < 2; ++k)
    divided_differences(z[k], std::exp(z[k]), w, exp_w, order, f[k].data());
  Sequence g;
  divided_differences(z[0], f[0][0], z[1], f[1][0], 1, g.data());
  g[0] = g[1];
  const unsigned near = std::norm(z[0] - w) < std::norm(z[1] - w) ? 0 : 1;
  second_differences(z[1 - near], z[near], w, exp_w, f[near].data(), order, g.data());

  const auto write_column = [&](unsigned j, Complex top, Complex bottom)
  {
    *result++ = times(f[0][j], top) + times(g[j], times(m[0], top) + times(m[2], bottom));
    *result++ = times(f[0][j], bottom) + times(g[j], times(m[1], top) + times(m[3], bottom));
  };
  write_column(0, 1, 0);
  write_column(0, 0, 1);
  for (unsigned j = 1; j <= order; ++j)
    for (unsigned input = 0; input < n_inputs; ++input)
      write_column(j, block[4 + 2 * input], block[5 + 2 * input]);
}

// exponential = exp(Z) - I for Z = powers[0], by Horner's rule in Z^4.
void PhiFunctions::start_exponential()
{
  const std::size_t n = std::size_t(size) * size;
  const auto power = [&](unsigned p) { return &powers[(p - 1) * n]; };
  for (unsigned p = 2; p <= 4; ++p)
    multiply(size, size, power(1), power(p - 1), power(p));
  std::fill(product.begin(), product.end(), 0.);
  for (unsigned first = taylor_degree - 3;; first -= 4)
  {
    const double *c = &inverse_factorial[first];
    for (std::size_t i = 0; i < n; ++i)
      exponential[i] = product[i] + c[3] * power(4)[i] + c[2] * power(3)[i] + c[1] * power(2)[i] +
                       c[0] * power(1)[i];
    if (first == 1)
      return;
    multiply(size, size, power(4), exponential.data(), product.data());
  }
}

// phi_j(D) B = B/j! + D phi_(j+1)(D) B, downward from a negligible remainder, with D = Z - w.
void PhiFunctions::start_psi(Complex w, unsigned order)
{
  const std::size_t n = inputs.size();
  Complex *shifted = powers.data();
  for (unsigned i = 0; i < size; ++i)
    shifted[i * (size + 1)] -= w;
  std::fill(product.begin(), product.end(), 0.);
  for (unsigned j = order + series_length(taylor_radius, order) - 1; j >= 1; --j)
  {
    Complex *phi = &psi[(std::min(j, order) - 1) * n];
    for (std::size_t i = 0; i < n; ++i)
      phi[i] = product[i] + inverse_factorial[j] * inputs[i];
    multiply(size, n_inputs, shifted, phi, product.data());
  }
  const Complex exp_w = std::exp(w);
  for (Complex &entry : psi)
    entry = times(entry, exp_w);
}

// 2^j psi_j(2Z, 2w) = exp(Z) psi_j + exp(w) (sum over i <= j of psi_i/(j - i)!).
void PhiFunctions::double_psi(Complex w, unsigned order, bool identity_removed)
{
  const std::size_t n = inputs.size();
  const Complex exp_w = std::exp(w);
  multiply(size, order * n_inputs, exponential.data(), psi.data(), product.data());
  for (unsigned j = order; j >= 1; --j)
  {
    const double halving = std::ldexp(1., -static_cast<int>(j));
    for (std::size_t e = 0; e < n; ++e)
    {
      Complex sum = 0;
      for (unsigned i = 1; i <= j; ++i)
        sum += inverse_factorial[j - i] * psi[(i - 1) * n + e];
      const std::size_t at = (j - 1) * n + e;
      psi[at] = halving * (product[at] + (identity_removed ? psi[at] : 0.) + times(exp_w, sum));
    }
  }
}

void PhiFunctions::evaluate_general(const Complex *block, double h, Complex a, unsigned order,
                                    Complex *result)
{
  const std::size_t n = std::size_t(size) * size;
  powers.resize(4 * n);
  exponential.resize(n);
  inputs.resize(std::size_t(size) * n_inputs);
  psi.resize(order * inputs.size());
  product.resize(std::max({n, psi.size(), inputs.size()}));
  scales.resize(size);

  std::transform(block, block + n, powers.begin(), [h](Complex entry) { return h * entry; });
  balance(size, powers.data(), scales.data());
  for (std::size_t i = 0; i < inputs.size(); ++i)
    inputs[i] = block[n + i] / scales[i % size];

  const double norm = column_norm(size, powers.data()) + h * std::abs(a);
  if (!std::isfinite(norm))
  {
    std::fill_n(result, n + psi.size(), std::numeric_limits<double>::quiet_NaN());
    return;
  }
  const int squarings = norm > taylor_radius ? std::ilogb(norm / taylor_radius) + 1 : 0;
  const double shrink = std::ldexp(1., -squarings);
  for (std::size_t i = 0; i < n; ++i)
    powers[i] *= shrink;
  Complex w = h * a * shrink;
  start_exponential();
  if (!psi.empty())
    start_psi(w, order);

  // Carrying exp(Z) - I keeps slow rates beside fast ones; once all have decayed, exp(Z) is better.
  bool identity_removed = true;
  const auto restore_identity = [&]
  {
    for (unsigned i = 0; identity_removed && i < size; ++i)
      exponential[i * (size + 1)] += 1;
    identity_removed = false;
  };
  for (int squaring = 0; squaring < squarings; ++squaring, w *= 2)
  {
    if (identity_removed && column_norm(size, exponential.data(), 1) < 0.5)
      restore_identity();
    if (!psi.empty())
      double_psi(w, order, identity_removed);
    multiply(size, size, exponential.data(), exponential.data(), product.data());
    for (std::size_t i = 0; i < n; ++i)
      exponential[i] = identity_removed ? product[i] + 2. * exponential[i] : product[i];
  }
  restore_identity();

  for (unsigned column = 0; column < size; ++column)
    for (unsigned row = 0; row < size; ++row)
      *result++ = exponential[column * size + row] * (scales[row] / scales[column]);
  for (std::size_t i = 0; i < psi.size(); ++i)
    *result++ = psi[i] * scales[i % size];
}
} // namespace tgm
