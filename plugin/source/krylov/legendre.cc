#include "krylov/legendre.h"

#include "green/small_matrix.h"

namespace tgm::krylov::legendre
{
namespace
{
template <typename Visit>
void for_each_degree(std::size_t n, double r, const Visit &visit)
{
  double lower = 0;
  double present = 1;
  for (std::size_t k = 0; k < n; ++k)
  {
    visit(k, present);
    const auto degree = static_cast<double>(k);
    lower = std::exchange(present, ((2 * degree + 1) * (2 * r - 1) * present - degree * lower) /
                                     (degree + 1));
  }
}
} // namespace

double value(const Entries &polynomial, double r)
{
  double sum = 0;
  for_each_degree(polynomial.size(), r, [&](std::size_t k, double p) { sum += polynomial[k] * p; });
  return sum;
}

Entries derivative(const Entries &polynomial)
{
  Entries result(std::max<std::size_t>(polynomial.size(), 1) - 1, 0.);
  for (std::size_t k = 0; k < result.size(); ++k)
    for (std::size_t j = k + 1; j < polynomial.size(); j += 2)
      result[k] += double(4 * k + 2) * polynomial[j];
  return result;
}

Entries times_r(const Entries &polynomial)
{
  Entries result(polynomial.size() + 1, 0.);
  for (std::size_t k = 0; k < polynomial.size(); ++k)
  {
    const double share = polynomial[k] / double(4 * k + 2);
    result[k] += polynomial[k] / 2;
    result[k + 1] += double(k + 1) * share;
    if (k > 0)
      result[k - 1] += double(k) * share;
  }
  return result;
}

Entries restricted(const Entries &polynomial, double from, double to)
{
  if (polynomial.empty())
    return {};
  Entries nodes;
  std::vector<Entries> samples;
  for (std::size_t j = 0; j < polynomial.size(); ++j)
  {
    nodes.push_back((1 - std::cos(pi * (double(j) + 0.5) / double(polynomial.size()))) / 2);
    samples.push_back({value(polynomial, from + nodes[j] * (to - from))});
  }
  return interpolate(nodes, samples)[0];
}

// Differences from one sample keep a constant exact.
std::vector<Entries> interpolate(const Entries &nodes, const std::vector<Entries> &samples)
{
  const std::size_t n = nodes.size();
  std::size_t n_quantities = 0;
  for (const Entries &sample : samples)
    n_quantities = std::max(n_quantities, sample.size());
  if (n_quantities == 0)
    return {};
  const auto at = [&](std::size_t node, std::size_t q)
  { return q < samples[node].size() ? samples[node][q] : 0; };
  std::vector<Complex> matrix(n * n);
  std::vector<Complex> columns(n * n_quantities);
  for (std::size_t node = 0; node < n; ++node)
  {
    for_each_degree(n, nodes[node], [&](std::size_t k, double p) { matrix[k * n + node] = p; });
    for (std::size_t q = 0; q < n_quantities; ++q)
      columns[q * n + node] = at(node, q) - at(n / 2, q);
  }
  solve(n, n_quantities, matrix.data(), columns.data());
  std::vector<Entries> polynomials(n_quantities, Entries(n));
  for (std::size_t q = 0; q < n_quantities; ++q)
    for (std::size_t k = 0; k < n; ++k)
      polynomials[q][k] = columns[q * n + k].real() + (k == 0 ? at(n / 2, q) : 0);
  return polynomials;
}
} // namespace tgm::krylov::legendre
