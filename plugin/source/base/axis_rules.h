#pragma once

#include "base/array.h"

#include "base/polynomials.h"

// How to integrate and interpolate along an axis, from the values at its points. Its modes and
// their derivatives are a ModeAxis.
namespace tgm
{
// A value is the sum of those at these points, times their weights.
using PointWeights = std::vector<std::pair<std::size_t, double>>;

TGM_EXPORT std::size_t n_intervals(const Axis &axis);

inline bool is_periodic(const Axis &axis)
{
  return axis.boundary == Boundary::periodic && !is_legendre(axis);
}

inline bool is_half_open(const Axis &axis)
{
  return axis.boundary == Boundary::open_upper || axis.boundary == Boundary::open_lower;
}

// At either end, or at this one.
inline bool is_open(const Axis &axis)
{
  return axis.boundary == Boundary::open || is_half_open(axis);
}

inline bool is_open_at(const Axis &axis, bool is_upper)
{
  return is_open(axis) && axis.boundary != (is_upper ? Boundary::open_lower : Boundary::open_upper);
}

// Whether the fields are sines or cosines, and so go on past the walls as their mirror images.
inline bool has_mirrored_walls(const Axis &axis)
{
  return axis.has_walls() && !is_legendre(axis);
}

// The share of point j in a mean along the axis: by the trapezoidal rule, or by Lobatto's.
TGM_EXPORT double mean_weight(const Axis &axis, std::size_t j);

TGM_EXPORT std::size_t nearest_point(const Axis &axis, double x);

// Of the polynomial through the nodes: the product over m != j of (x - x_m)/(x_j - x_m).
TGM_EXPORT std::vector<double> lagrange_weights(const std::vector<double> &nodes, double x);
// Through the n points that are nearest to x.
TGM_EXPORT PointWeights polynomial_weights(const Axis &axis, double x, std::size_t n = 8);

// The trigonometric interpolant of a unit value at point 0 of a ring of n points, at
// s = whole + fraction spacings from it:
//
//   sin(pi s) / (n sin(pi s / n)) for odd n,   sin(pi s) / (n tan(pi s / n)) for even n.
//
// A fraction of at most a half keeps all digits near a point.
TGM_EXPORT double periodic_sinc(long n, long whole, double fraction);
// For each point, in the axis's own series of waves, sines, cosines or polynomials.
std::vector<double> series_weights(const Axis &axis, double x);

// For each node, in the series of the first n polynomials.
std::vector<double> series_weights(const Quadrature &rule, std::size_t n, long double place);
} // namespace tgm
