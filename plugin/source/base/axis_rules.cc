#include "base/axis_rules.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tgm
{
std::size_t n_intervals(const Axis &axis)
{
  return axis.points - (axis.has_walls() ? 1 : 0);
}

double trapezoid_weight(const Axis &axis, std::size_t j)
{
  const bool on_wall = axis.has_walls() && (j == 0 || j + 1 == axis.points);
  return (on_wall ? 0.5 : 1) * axis.spacing() / (axis.upper - axis.lower);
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
  const double position = (x - axis.lower) / axis.spacing();
  long first = std::lround(position - static_cast<double>(nodes.size() - 1) / 2);
  if (axis.boundary != Boundary::periodic)
    first = std::clamp(first, 0L, points - static_cast<long>(nodes.size()));
  std::iota(nodes.begin(), nodes.end(), first);
  PointWeights weights;
  for (const double weight : lagrange_weights(nodes, position))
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

std::vector<double> trigonometric_weights(const Axis &axis, double x)
{
  const auto n = static_cast<long>(axis.points);
  const bool wall = axis.has_walls();
  const long period = wall ? 2 * (n - 1) : n;
  const double position = std::remainder((x - axis.lower) / axis.spacing(), period);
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
