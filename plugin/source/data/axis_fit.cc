#include "data/axis_fit.h"

#include "base/text.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace tgm
{
namespace
{
// Samples beyond the grid that interpolation can use.
constexpr std::size_t margin = 4;

bool lie_on(const Coordinates &coordinates, const Axis &axis)
{
  for (std::size_t j = 0; j < axis.points; ++j)
    if (!is_at(axis, j, coordinates.values[j],
               coordinates.rounding.empty() ? 0 : coordinates.rounding[j]))
      return false;
  return true;
}

// Samples that are evenly spaced in the axis's length get their positions without rounding.
void find_even_spacing(const Axis &axis, const Coordinates &coordinates, AxisFit &fit)
{
  const double length = axis.upper - axis.lower;
  const std::size_t n = coordinates.values.size();
  const double centre = axis.lower + length / static_cast<double>(2 * n);
  for (const double lower : {axis.lower, centre, coordinates.values[0]})
    for (const Boundary ends : {Boundary::periodic, Boundary::neumann})
      if (const Axis even{n, lower, lower + length, ends}; !fit.even && lie_on(coordinates, even))
      {
        fit.even = true;
        for (std::size_t j = 0; j < n; ++j)
          fit.positions[j] = even.coordinate(j);
      }
}

void fit_other_points(const Axis &axis, char name, const Coordinates &coordinates, AxisFit &fit)
{
  std::vector<double> &at = fit.positions = coordinates.values;
  find_even_spacing(axis, coordinates, fit);
  const auto on_grid = [&](double c) { return is_at(axis, nearest_point(axis, c), c); };
  std::vector<double> distinct = at;
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  // Interfaces often lie on the grid's points, but they are few.
  if (!fit.even && std::all_of(at.begin(), at.end(), on_grid) && distinct.size() < axis.points &&
      (!fit.layered || 2 * distinct.size() > axis.points))
  {
    fit.refusal = "has the wrong size: it has only " + std::to_string(distinct.size()) +
                  " of the grid's " + std::to_string(axis.points) + " points along " + name + ".";
    return;
  }

  const double length = axis.upper - axis.lower;
  const double first_gap = at[1] - at[0];
  const double last_gap = at.back() - at[at.size() - 2];
  const double seam = length - (at.back() - at[0]);
  // An open axis has no point at its upper end, so a finer grid reaches further.
  const double reach = fit.even && is_open(axis) ? 1 : 0.501;
  const bool covers = axis.lower >= at[0] - 0.501 * first_gap &&
                      axis.coordinate(axis.points - 1) <= at.back() + reach * last_gap;
  if (is_periodic(axis) && !fit.layered && at[0] < axis.upper && at.back() > axis.lower)
  {
    fit.closes = std::abs(seam) <= 1e-6 * length;
    fit.wraps = fit.even || fit.closes ||
                (seam > 0 && seam <= 1.5 * std::max(first_gap, last_gap) &&
                 (!covers || seam >= 0.5 * std::min(first_gap, last_gap)));
  }
  if (fit.wraps)
    at.resize(at.size() - (fit.closes ? 1 : 0));
  else if (!covers)
    fit.refusal = "has the coordinate " + range_text(name, at[0], at.back()) +
                  (coordinates.unit.empty() ? "" : " in " + quote(coordinates.unit)) +
                  ", which does not cover the grid's " + range_text(name, axis.lower, axis.upper) +
                  ". Set Grid/Lower corner and Grid/Upper corner within the file's range.";
  else
  {
    const std::size_t begin = std::lower_bound(at.begin(), at.end(), axis.lower) - at.begin();
    const std::size_t end = std::upper_bound(at.begin(), at.end(), axis.upper) - at.begin();
    at.resize(std::min(end + margin, at.size()));
    fit.first = begin - std::min(begin, margin);
    // Values next to a part that is cut out exactly are not needed, and may be missing.
    for (const std::size_t first : {begin - std::min<std::size_t>(begin, 1), begin})
      if (first + axis.points <= at.size() &&
          lie_on({{at.begin() + first, at.end()}, {}, ""}, axis))
      {
        fit.first = first;
        fit.count = axis.points;
        at.clear();
        return;
      }
    at.erase(at.begin(), at.begin() + fit.first);
    fit.count = at.size();
  }
}

// Where values that should rise fall, stand three times, or stand twice at an end.
std::optional<double> find_turn(const std::vector<double> &values)
{
  for (std::size_t k = 0; k + 1 < values.size(); ++k)
    if (values[k] > values[k + 1] ||
        (values[k] == values[k + 1] &&
         (k == 0 || k + 2 == values.size() || values[k] == values[k + 2])))
      return values[k];
  return {};
}
} // namespace

AxisFit fit_axis(const Axis &axis, char name, std::size_t n_samples, Coordinates coordinates)
{
  AxisFit fit;
  fit.count = n_samples;
  std::vector<double> &values = coordinates.values;
  const bool one_more = n_samples == axis.points + 1 && !axis.has_walls();
  if (values.size() < 2)
  {
    fit.closes = one_more;
    if (n_samples != axis.points && !one_more)
      fit.refusal = "has the wrong size.";
    return fit;
  }
  fit.descending = values[0] > values[1];
  if (fit.descending)
  {
    std::reverse(values.begin(), values.end());
    std::reverse(coordinates.rounding.begin(), coordinates.rounding.end());
  }
  fit.layered = std::adjacent_find(values.begin(), values.end()) != values.end();
  if (const std::optional<double> turn = find_turn(values))
    fit.refusal =
      std::string("has a coordinate ") + name + " that repeats or turns back at " +
      exact_text(*turn) +
      ". It must rise or fall throughout, and only an interface inside it may be given twice.";
  else if (one_more && lie_on(coordinates, {n_samples, axis.lower, axis.upper, Boundary::neumann}))
  {
    fit.closes = axis.boundary == Boundary::periodic;
    fit.count -= fit.closes ? 0 : 1;
    fit.first = axis.boundary == Boundary::open_lower ? 1 : 0;
  }
  else if (n_samples != axis.points || !lie_on(coordinates, axis))
    fit_other_points(axis, name, coordinates, fit);
  return fit;
}

bool is_at(const Axis &axis, std::size_t index, double coordinate, double rounding)
{
  const double single = 2e-7 * std::max(std::abs(axis.lower), std::abs(axis.upper));
  // The points of a Legendre axis crowd at its walls.
  const std::size_t upper = std::clamp<std::size_t>(index, 1, axis.points);
  const double spacing =
    is_legendre(axis) ? axis.coordinate(upper) - axis.coordinate(upper - 1) : axis.spacing();
  return std::abs(coordinate - axis.coordinate(index)) <=
         std::max(std::min(single, 0.25 * spacing), std::min(rounding, 0.05 * spacing));
}

std::string range_text(char name, double from, double to)
{
  return name + (" from " + rounded_text(from, 8)) + " to " + rounded_text(to, 8);
}
} // namespace tgm
