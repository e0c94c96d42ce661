#pragma once

#include <tgm/detail/export.h>

#include <array>
#include <cstddef>
#include <vector>

namespace tgm
{
/// A position. Entries past the grid's dimension are 0.
using Point = std::array<double, 3>;

/// What holds at both ends of an axis.
enum class Boundary
{
  periodic,   ///< The two ends are the same place.
  dirichlet,  ///< The fields are zero.
  neumann,    ///< Their normal derivatives are zero.
  open,       ///< Waves leave. It has the points of a periodic axis.
  open_above, ///< The lower end is a wall, and waves leave at the upper. It has the same points.
  open_below  ///< The upper end is a wall. The points lie one spacing higher, so the last is on it.
};

/// What the fields are series of, along an axis.
enum class Basis
{
  fourier, ///< Waves, or sines and cosines between walls. The points are equally spaced.
  legendre ///< Polynomials, between walls of any kind. The points are Gauss-Lobatto's.
};

/**
 * The points on an interval. A periodic axis leaves out the upper end, which is the same place as
 * the lower one. An axis with walls has a point on each wall. A Legendre axis always has walls, on
 * which Boundary::periodic implies no condition.
 */
struct TGM_EXPORT Axis
{
  std::size_t points = 1;                 ///< Any number from 1, or from 3 with walls.
  double lower = 0;                       ///< The position of the first point.
  double upper = 1;                       ///< The other end of the interval.
  Boundary boundary = Boundary::periodic; ///< What holds at both ends.
  Basis basis = Basis::fourier; ///< With as many polynomials as points, if Basis::legendre.

  /// Whether its ends are walls.
  bool has_walls() const;

  /// The mean distance between neighbouring points.
  double spacing() const;

  /// The position of point @p index.
  double coordinate(std::size_t index) const;
};

/// A box of points in one to three dimensions, numbered with x running fastest.
class TGM_EXPORT Grid
{
public:
  /// One axis per dimension. Throws InputError for an empty interval or too few points.
  explicit Grid(const std::vector<Axis> &axes);

  unsigned dimension() const; ///< The number of axes.

  /// Axis 0, 1 or 2. Past the dimension it is a periodic axis with the single point 0.
  const Axis &axis(unsigned direction) const;

  /// The number of points.
  std::size_t size() const;

  /// The position of point @p index.
  Point point(std::size_t index) const;

private:
  std::vector<Axis> axes_;
};
} // namespace tgm
