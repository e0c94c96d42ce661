#pragma once

#include <tgm/detail/export.h>

#include <array>
#include <cstddef>
#include <vector>

namespace tgm
{
/// A position. Entries past the grid's dimension are 0.
using Point = std::array<double, 3>;

/// What holds at the ends of an axis.
enum class Boundary
{
  periodic,   ///< The two ends are the same place.
  dirichlet,  ///< The fields are zero.
  neumann,    ///< Their normal derivatives are zero.
  open,       ///< Waves leave. It has the points of a periodic axis.
  open_upper, ///< Waves leave at the upper end, and the lower is a wall. It has those points too.
  open_lower  ///< The other way round. The points lie one spacing higher, so one is on the wall.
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
  double lower = 0;                       ///< The lower end of the interval.
  double upper = 1;                       ///< Its upper end.
  Boundary boundary = Boundary::periodic; ///< What holds at the ends.
  Basis basis = Basis::fourier;           ///< A Legendre axis has a polynomial for each point.

  /// Whether both of its ends are walls.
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
