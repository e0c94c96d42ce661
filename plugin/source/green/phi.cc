#include "green/phi.h"

#include "green/taylor.h"

#include <cmath>

namespace tgm
{
namespace
{
using Sequence = std::array<Complex, max_phi_order + 1>;

double magnitude(Complex z)
{
  return std::sqrt(z.real() * z.real() + z.imag() * z.imag());
}

double magnitude(double x)
{
  return std::abs(x);
}

// The first index at which the recurrence below loses digits going up, and gains them going down.
unsigned turning_point(double r, unsigned order)
{
  return r < order ? static_cast<unsigned>(r) + 1 : order + 1;
}

// The divided differences f_j = exp[z, w, ..., w], with j copies of w, obey
// (z - w) f_j = f_(j-1) - exp(w)/(j-1)!.
template <typename Number>
void divided_differences(Number z, Number exp_z, Number w, Number exp_w, unsigned order, Number *f)
{
  const Number d = z - w;
  const double r = magnitude(d);
  const unsigned turn = turning_point(r, order);
  f[0] = exp_z;
  const Number inverse = turn > 1 ? 1. / d : 0.;
  for (unsigned j = 1; j < turn; ++j)
    f[j] = times(f[j - 1] - exp_w * inverse_factorial[j - 1], inverse);
  if (turn > order)
    return;
  Number phi = 0;
  for (unsigned j = order + series_length(r, order); j >= turn; --j)
  {
    phi = times(phi, d) + inverse_factorial[j];
    if (j <= order)
      f[j] = times(exp_w, phi);
  }
}

template <typename Number>
std::array<Number, max_phi_order + 1> sequence_of(Number z, Number w, unsigned order)
{
  std::array<Number, max_phi_order + 1> f;
  divided_differences(z, std::exp(z), w, w == 0. ? 1. : std::exp(w), order, f.data());
  return f;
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

PhiFunctions::PhiFunctions(unsigned size, unsigned n_inputs)
  : size(size), n_inputs(n_inputs), fast(size, n_inputs), precise(size, n_inputs)
{
}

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
  const auto write = [&](const auto &f)
  {
    *result++ = f[0];
    for (unsigned j = 1; j <= order; ++j)
      for (unsigned input = 0; input < n_inputs; ++input)
        *result++ = times(f[j], block[1 + input]);
  };
  if (z.imag() == 0 && w == 0.)
    write(sequence_of(z.real(), 0., order));
  else
    write(sequence_of(z, w, order));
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

void PhiFunctions::evaluate_general(const Complex *block, double h, Complex a, unsigned order,
                                    Complex *result)
{
  if (!fast.evaluate(block, h, a, order, result))
    precise.evaluate(block, h, a, order, result);
}
} // namespace tgm
