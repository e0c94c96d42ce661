#include "base/axis_rules.h"
#include "base/text.h"

#include <tgm/exceptions.h>
#include <tgm/grid.h>

#include <cmath>

namespace tgm
{
bool Axis::has_walls() const
{
  return boundary == Boundary::dirichlet || boundary == Boundary::neumann || is_legendre(*this);
}

double Axis::spacing() const
{
  return (upper - lower) / static_cast<double>(n_intervals(*this));
}

double Axis::coordinate(std::size_t index) const
{
  if (is_legendre(*this))
    return coordinate_at(*this, lobatto_quadrature(points).nodes.at(index));
  const auto j = static_cast<double>(index + (boundary == Boundary::open_lower ? 1 : 0));
  const auto n = static_cast<double>(n_intervals(*this));
  return j == n ? upper : lower + j * (upper - lower) / n;
}

Grid::Grid(const std::vector<Axis> &axes) : axes_(axes)
{
  if (axes.empty() || axes.size() > 3)
    throw InputError("A grid has 1, 2 or 3 axes, not " + std::to_string(axes.size()) + ".");
  double n_points = 1;
  for (std::size_t a = 0; a < axes.size(); ++a)
  {
    const Axis &axis = axes[a];
    const std::string name = std::string("The ") + "xyz"[a] + " axis";
    if (!(axis.lower < axis.upper) || !std::isfinite(axis.upper - axis.lower))
      throw InputError(name + " runs from " + exact_text(axis.lower) + " to " +
                       exact_text(axis.upper) + ", but the upper corner must lie above the lower.");
    if (axis.points < 1)
      throw InputError(name + " needs at least 1 point.");
    if (axis.has_walls() && axis.points < 3)
      throw InputError(name + " has walls, so it needs at least 3 points.");
    if (is_legendre(axis) && is_open(axis))
      throw InputError(name + " is a Legendre axis, whose ends are walls and cannot be open.");
    // Finding the points takes their square in time.
    if (is_legendre(axis) && axis.points > 1U << 14)
      throw InputError(name + " is past the limit of 2^14 points for a Legendre axis.");
    n_points *= static_cast<double>(axis.points);
    if (axis.points > 1U << 29 || n_points > 1e14)
      throw InputError("The grid is past the limit of 2^29 points per axis and 1e14 in all.");
  }
}

unsigned Grid::dimension() const
{
  return static_cast<unsigned>(axes_.size());
}

const Axis &Grid::axis(unsigned direction) const
{
  static const Axis absent;
  return direction < axes_.size() ? axes_[direction] : absent;
}

std::size_t Grid::size() const
{
  return axis(0).points * axis(1).points * axis(2).points;
}

Point Grid::point(std::size_t index) const
{
  Point position{};
  for (unsigned a = 0; a < dimension(); index /= axes_[a++].points)
    position[a] = axes_[a].coordinate(index % axes_[a].points);
  return position;
}
} // namespace tgm
