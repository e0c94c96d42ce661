#pragma once

#include <tgm/grid.h>

#include <memory>

// The polynomials of a Legendre axis, and its rules of quadrature. All are on [-1, 1].
namespace tgm
{
inline bool is_legendre(const Axis &axis)
{
  return axis.basis == Basis::legendre;
}

// That a problem may have along an axis. Setting a line up takes their cube in time: some minutes.
constexpr std::size_t most_polynomials = 2048;

// The place on [-1, 1] of a coordinate, and back.
inline long double unit_place(const Axis &axis, double x)
{
  return (2.L * x - axis.lower - axis.upper) / (static_cast<long double>(axis.upper) - axis.lower);
}

inline double coordinate_at(const Axis &axis, long double place)
{
  return static_cast<double>(((1 - place) * axis.lower + (1 + place) * axis.upper) / 2);
}

// The first n of sqrt(2j + 1) P_j. Each has the mean square 1.
TGM_EXPORT std::vector<double> legendre_values(std::size_t n, long double place);

// The mean of a function is the sum of its values at the rising nodes, times the weights.
struct Quadrature
{
  std::vector<long double> nodes;
  std::vector<double> weights;

  // The first n polynomials, node after node.
  std::vector<double> values(std::size_t n) const;
  // The same times the weights, which takes values to coefficients. With a polynomial for each
  // node, those are the interpolant's.
  std::vector<double> projection(std::size_t n) const;
};
using QuadraturePointer = std::shared_ptr<const Quadrature>;

// Of n nodes. Lobatto's include the ends, and Gauss's do not.
TGM_EXPORT const Quadrature &lobatto_quadrature(std::size_t n);
QuadraturePointer gauss_quadrature(std::size_t n);
// Gauss's rule on each piece between the rising places.
QuadraturePointer piecewise_quadrature(std::size_t n, const std::vector<long double> &breaks);
} // namespace tgm
