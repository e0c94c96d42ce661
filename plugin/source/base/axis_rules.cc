#include "base/axis_rules.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tgm
{
namespace
{
// The barycentric formula, whose weights at Lobatto's nodes are the roots of the rule's, with
// alternating signs.
std::vector<double> lobatto_weights(const Axis &axis, double x)
{
  const Quadrature &rule = lobatto_quadrature(axis.points);
  std::vector<double> weights(axis.points);
  if (const std::size_t nearest = nearest_point(axis, x);
      axis.coordinate(nearest) == x || unit_place(axis, x) == rule.nodes[nearest])
  {
    weights[nearest] = 1;
    return weights;
  }
  for (std::size_t j = 0; j < weights.size(); ++j)
    weights[j] = (j % 2 == 0 ? 1 : -1) * std::sqrt(rule.weights[j]) /
                 static_cast<double>(unit_place(axis, x) - rule.nodes[j]);
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.);
  for (double &weight : weights)
    weight /= sum;
  return weights;
}
} // namespace

std::size_t n_intervals(const Axis &axis)
{
  return axis.points - (axis.has_walls() ? 1 : 0);
}

double mean_weight(const Axis &axis, std::size_t j)
{
  if (is_legendre(axis))
    return lobatto_quadrature(axis.points).weights[j];
  const bool on_wall =
    (axis.has_walls() || is_half_open(axis)) &&
    ((j == 0 && !is_open_at(axis, false)) || (j + 1 == axis.points && !is_open_at(axis, true)));
  return (on_wall ? 0.5 : 1) * axis.spacing() / (axis.upper - axis.lower);
}

std::size_t nearest_point(const Axis &axis, double x)
{
  if (is_legendre(axis))
  {
    const std::vector<long double> &nodes = lobatto_quadrature(axis.points).nodes;
    const long double place = unit_place(axis, x);
    const auto above = std::lower_bound(nodes.begin() + 1, nodes.end() - 1, place);
    return above - nodes.begin() - (place - above[-1] < *above - place ? 1 : 0);
  }
  const double nearest = std::round((x - axis.coordinate(0)) / axis.spacing());
  return static_cast<std::size_t>(nearest > 0 ? std::min<double>(nearest, axis.points - 1) : 0);
}

std::vector<double> lagrange_weights(const std::vector<double> &nodes, double x)
{
  std::vector<double> weights(nodes.size(), 1.);
  for (std::size_t j = 0; j < nodes.size(); ++j)
    for (std::size_t m = 0; m < nodes.size(); ++m)
      weights[j] *= m == j ? 1 : (x - nodes[m]) / (nodes[j] - nodes[m]);
  return weights;
}

PointWeights polynomial_weights(const Axis &axis, double x, std::size_t n)
{
  const auto points = static_cast<long>(axis.points);
  std::vector<double> nodes(std::min(n, axis.points));
  const bool is_even = !is_legendre(axis);
  const double position = is_even ? (x - axis.coordinate(0)) / axis.spacing()
                                  : static_cast<double>(nearest_point(axis, x));
  long first = std::lround(position - static_cast<double>(nodes.size() - 1) / 2);
  if (!is_periodic(axis))
    first = std::clamp(first, 0L, points - static_cast<long>(nodes.size()));
  std::iota(nodes.begin(), nodes.end(), first);
  for (std::size_t j = 0; j < nodes.size() && !is_even; ++j)
    nodes[j] = axis.coordinate(first + j);
  PointWeights weights;
  for (const double weight : lagrange_weights(nodes, is_even ? position : x))
    weights.emplace_back((first++ % points + points) % points, weight);
  return weights;
}

double periodic_sinc(long n, long whole, double fraction)
{
  // The quotient would underflow.
  constexpr double on_a_point = 1e-100;
  whole = std::lround(std::remainder(whole, n));
  if (std::abs(fraction) < on_a_point)
    return whole == 0 ? 1 : 0;
  const double angle = pi * (double(whole) + fraction) / double(n);
  return (whole % 2 == 0 ? 1 : -1) * std::sin(pi * fraction) /
         (double(n) * (n % 2 == 0 ? std::tan(angle) : std::sin(angle)));
}

std::vector<double> series_weights(const Quadrature &rule, std::size_t n, long double place)
{
  const std::vector<double> projection = rule.projection(n);
  const std::vector<double> there = legendre_values(n, place);
  std::vector<double> weights(rule.nodes.size());
  for (std::size_t node = 0; node < weights.size(); ++node)
    weights[node] = std::inner_product(there.begin(), there.end(), &projection[node * n], 0.);
  return weights;
}

std::vector<double> series_weights(const Axis &axis, double x)
{
  if (is_legendre(axis))
    return lobatto_weights(axis, x);
  const auto n = static_cast<long>(axis.points);
  const bool wall = axis.has_walls();
  const long period = wall ? 2 * (n - 1) : n;
  const double position = std::remainder((x - axis.coordinate(0)) / axis.spacing(), period);
  const long nearest = std::lround(position);
  const double fraction = position - double(nearest);
  std::vector<double> weights(n);
  for (long j = 0; j < n; ++j)
  {
    weights[j] = periodic_sinc(period, nearest - j, fraction);
    if (axis.boundary == Boundary::dirichlet)
      weights[j] = j % (n - 1) == 0 ? 0 : weights[j] - periodic_sinc(period, nearest + j, fraction);
    else if (wall && j % (n - 1) != 0)
      weights[j] += periodic_sinc(period, nearest + j, fraction);
  }
  return weights;
}
} // namespace tgm
