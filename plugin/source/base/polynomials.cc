#include "base/polynomials.h"

#include "base/array.h"

#include <cmath>
#include <map>
#include <mutex>

namespace tgm
{
namespace
{
struct ValueAndSlope
{
  long double value, slope;
};

// P_n, inside the interval.
ValueAndSlope legendre_at(std::size_t n, long double x)
{
  long double before = 0;
  long double value = 1;
  for (std::size_t j = 0; j < n; ++j)
  {
    const long double next = ((2.L * j + 1) * x * value - j * before) / (j + 1);
    before = value;
    value = next;
  }
  return {value, n * (before - x * value) / ((1 - x) * (1 + x))};
}

// By Newton's method, whose step is correction(x).
template <typename Correction>
long double root_near(long double x, const Correction &correction)
{
  // One more step would change nothing.
  constexpr long double converged = 1e-15L;
  constexpr int most_steps = 20;
  for (int n = 0; n < most_steps; ++n)
  {
    const long double step = correction(x);
    x -= step;
    if (std::abs(step) < converged)
      break;
  }
  return x;
}

void set_pair(Quadrature &rule, std::size_t j, long double node, long double weight)
{
  const std::size_t mirrored = rule.nodes.size() - 1 - j;
  rule.nodes[j] = -node;
  rule.nodes[mirrored] = j == mirrored ? 0 : node;
  rule.weights[j] = rule.weights[mirrored] = static_cast<double>(weight);
}

// The roots of P_n.
Quadrature make_gauss(std::size_t n)
{
  Quadrature rule{std::vector<long double>(n), std::vector<double>(n)};
  const auto correction = [n](long double x)
  {
    const auto [value, slope] = legendre_at(n, x);
    return value / slope;
  };
  for (std::size_t j = 0; 2 * j < n; ++j)
  {
    const long double x = root_near(std::cos(pi * (j + 0.75L) / (n + 0.5L)), correction);
    const long double slope = legendre_at(n, x).slope;
    set_pair(rule, j, x, 1 / ((1 - x) * (1 + x) * slope * slope));
  }
  return rule;
}

// The roots of (1 - x^2) P_m' for m = n - 1, whose derivative is -m n P_m.
Quadrature make_lobatto(std::size_t n)
{
  Quadrature rule{std::vector<long double>(n), std::vector<double>(n)};
  const std::size_t m = n - 1;
  const auto eigenvalue = static_cast<long double>(m * n);
  const auto correction = [&](long double x)
  {
    const auto [value, slope] = legendre_at(m, x);
    return -(1 - x) * (1 + x) * slope / (eigenvalue * value);
  };
  set_pair(rule, 0, 1, 1 / eigenvalue);
  for (std::size_t j = 1; 2 * j < n; ++j)
  {
    const long double x = root_near(std::cos(pi * (j + 0.25L) / (m + 0.5L)), correction);
    const long double value = legendre_at(m, x).value;
    set_pair(rule, j, x, 1 / (eigenvalue * value * value));
  }
  return rule;
}

// A rule takes n^2 operations, so each is kept for the life of the process.
template <Quadrature (*Make)(std::size_t)>
QuadraturePointer kept_rule(std::size_t n)
{
  static std::mutex mutex;
  static std::map<std::size_t, QuadraturePointer> rules;
  const std::lock_guard lock(mutex);
  QuadraturePointer &rule = rules[n];
  if (!rule)
    rule = std::make_shared<const Quadrature>(Make(n));
  return rule;
}
} // namespace

std::vector<double> legendre_values(std::size_t n, long double place)
{
  std::vector<double> values(n);
  long double before = 0;
  long double value = 1;
  for (std::size_t j = 0; j < n; ++j)
  {
    const auto degree = static_cast<double>(j);
    values[j] = std::sqrt(2 * degree + 1) * static_cast<double>(value);
    const long double next = ((2 * degree + 1) * place * value - degree * before) / (degree + 1);
    before = value;
    value = next;
  }
  return values;
}

std::vector<double> Quadrature::values(std::size_t n) const
{
  std::vector<double> all;
  all.reserve(n * nodes.size());
  for (const long double node : nodes)
  {
    const std::vector<double> own = legendre_values(n, node);
    all.insert(all.end(), own.begin(), own.end());
  }
  return all;
}

// Lobatto's rule misses the mean square of the last polynomial, and of no other product.
std::vector<double> Quadrature::projection(std::size_t n) const
{
  std::vector<double> all = values(n);
  double last_square = 0;
  for (std::size_t node = 0; node < nodes.size(); ++node)
    last_square += weights[node] * std::pow(all[node * n + n - 1], 2);
  for (std::size_t node = 0; node < nodes.size(); ++node)
    for (std::size_t j = 0; j < n; ++j)
      all[node * n + j] *= weights[node] / (j + 1 == n ? last_square : 1);
  return all;
}

const Quadrature &lobatto_quadrature(std::size_t n)
{
  return *kept_rule<make_lobatto>(n);
}

QuadraturePointer gauss_quadrature(std::size_t n)
{
  return kept_rule<make_gauss>(n);
}

QuadraturePointer piecewise_quadrature(std::size_t n, const std::vector<long double> &breaks)
{
  const Quadrature &gauss = *gauss_quadrature(n);
  Quadrature rule;
  for (std::size_t piece = 0; piece <= breaks.size(); ++piece)
  {
    const long double lower = piece == 0 ? -1 : breaks[piece - 1];
    const long double share = ((piece == breaks.size() ? 1 : breaks[piece]) - lower) / 2;
    for (std::size_t j = 0; j < n; ++j)
    {
      rule.nodes.push_back(lower + share * (1 + gauss.nodes[j]));
      rule.weights.push_back(static_cast<double>(share * gauss.weights[j]));
    }
  }
  return std::make_shared<const Quadrature>(std::move(rule));
}
} // namespace tgm
