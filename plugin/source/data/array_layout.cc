#include "data/array_layout.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <numeric>

namespace tgm
{
namespace
{
using Origin = ArrayFile::Origin;

// The dimensions that are longer than 1.
Extents long_dimensions(const Extents &shape)
{
  Extents found;
  for (std::size_t d = 0; d < shape.size(); ++d)
    if (shape[d] != 1)
      found.push_back(d);
  return found;
}

// The field's dimensions that match the long ones of a mesh, or none if the shapes differ. NumPy
// may store the two in opposite orders.
Extents matching_dimensions(const StoredArray &mesh, const StoredArray &field)
{
  Extents matches = long_dimensions(field.shape);
  Extents extents = squeezed(field.shape);
  if (mesh.by_columns != field.by_columns)
  {
    std::reverse(matches.begin(), matches.end());
    std::reverse(extents.begin(), extents.end());
  }
  return squeezed(mesh.shape) == extents ? matches : Extents();
}

// Along dimension d, on the first edge of the array or the opposite one.
Coordinates line_of(const StoredArray &array, std::size_t d, bool far = false)
{
  Box box{Extents(array.shape.size()), Extents(array.shape.size(), 1)};
  for (std::size_t other = 0; far && other < array.shape.size(); ++other)
    box.start[other] = other == d ? 0 : array.shape[other] - 1;
  box.count[d] = array.shape[d];
  return {array.read(box), array.rounding, array.unit};
}

// From coordinates that are shaped like the field. They are checked along the array's edges.
AxisLayout from_mesh(const StoredArray &mesh, const StoredArray &field)
{
  const Extents own = long_dimensions(mesh.shape);
  std::vector<double> extents(own.size());
  for (std::size_t k = 0; k < own.size(); ++k)
  {
    const std::vector<double> line = line_of(mesh, own[k]).values;
    const auto [least, most] = std::minmax_element(line.begin(), line.end());
    extents[k] = *most - *least;
  }
  const std::size_t k = std::max_element(extents.begin(), extents.end()) - extents.begin();
  AxisLayout evidence{matching_dimensions(mesh, field)[k], line_of(mesh, own[k]), {}};
  const std::vector<double> &near = evidence.coordinates.values;
  const std::vector<double> far = line_of(mesh, own[k], true).values;
  double drift = 0;
  for (std::size_t j = 0; j < far.size(); ++j)
    drift = std::max(drift, std::abs(far[j] - near[j]));
  for (std::size_t other = 0; other < own.size(); ++other)
    drift = std::max(drift, other == k ? 0 : extents[other]);
  if (drift > 1e-6 * std::max({extents[k], std::abs(near[0]), std::abs(near.back())}))
    throw InputError(mesh.label + " varies along several dimensions. Only coordinates whose lines "
                                  "are parallel to the axes can be read.");
  return evidence;
}

AxisLayout from_coordinates(const StoredArray &array, const StoredArray &field, Origin origin)
{
  const Extents own = long_dimensions(array.shape);
  const Extents extents = squeezed(field.shape);
  if (own.size() > 1 && !matching_dimensions(array, field).empty())
    return from_mesh(array, field);
  if (own.size() != 1 || std::count(extents.begin(), extents.end(), array.shape[own[0]]) == 0)
    throw InputError(array.label + " has the wrong size " + array.shape_text() +
                     " for a coordinate of a field that is shaped " + field.shape_text() + ".");
  AxisLayout evidence{{}, line_of(array, own[0]), {}};
  // NumPy's open meshes show their dimension. A row or column elsewhere may be mere habit.
  if (origin == Origin::numpy && array.shape.size() == field.shape.size())
    evidence.dimension =
      array.by_columns == field.by_columns ? own[0] : field.shape.size() - 1 - own[0];
  return evidence;
}

// What the file says of the axes apart from the field itself.
ArrayLayout gather_evidence(const StoredArray &field, const ArrayFile &file,
                            const std::vector<std::size_t> &axes, const Grid &grid)
{
  ArrayLayout evidence;
  for (unsigned a = 0; a < axes.size(); ++a)
  {
    if (grid.axis(a).points == 1)
      continue;
    AxisLayout &found = evidence[a] = from_coordinates(file.open(axes[a]), field, file.origin);
    // A saved workspace has meshgrid's X beside x. But X may be any other quantity too.
    const auto capital =
      std::find(file.names.begin(), file.names.end(),
                std::string{a == 1 && fold(file.names[axes[a]]) == "z" ? 'Z' : "XYZ"[a]});
    if (found.dimension || capital == file.names.end() || file.origin == Origin::table_or_hdf5)
      continue;
    const StoredArray mesh = file.open(capital - file.names.begin());
    const Extents matches = matching_dimensions(mesh, field);
    for (std::size_t k = 0; k < matches.size(); ++k)
      if (line_of(mesh, long_dimensions(mesh.shape)[k]).values == found.coordinates.values)
        found.dimension = matches[k];
  }
  // Lists that are all rows, or all columns, show nothing.
  if (const auto shared = evidence[0].dimension;
      shared && shared == evidence[1].dimension && squeezed(file.open(axes[0]).shape).size() == 1)
    for (AxisLayout &found : evidence)
      found.dimension.reset();
  return evidence;
}

class LayoutSearch
{
public:
  LayoutSearch(const StoredArray &field, const ArrayFile &file,
               const std::vector<std::size_t> &coordinates, const DataRequest &request)
    : field(field), origin(file.origin), request(request), grid(request.grid),
      usual(long_dimensions(field.shape))
  {
    for (unsigned a = grid.dimension(); a-- > 0;)
      if (grid.axis(a).points > 1)
        axes.push_back(a);
    for (const std::size_t d : usual)
      if (role(d) == 't')
        throw InputError(field.label + " has " + std::to_string(field.shape[d]) +
                         " times, but a field has one. Pick it after the file's name, as with "
                         "':at t=0.5', or ':at index=-1' for the last.");
    if (usual.size() != axes.size() || size_of(field.shape) == 0)
      refuse_size();
    // NumPy shows the same array whichever way it stores it.
    if (field.by_columns && origin == Origin::numpy)
      std::reverse(usual.begin(), usual.end());
    evidence = gather_evidence(field, file, coordinates, grid);
  }

  ArrayLayout best() const
  {
    std::optional<Candidate> chosen;
    bool tied = false;
    Extents order(axes.size());
    std::iota(order.begin(), order.end(), 0);
    do
    {
      std::optional<Candidate> other = candidate(order);
      if (other && chosen && other->cost <= chosen->cost)
        tied = other->cost == chosen->cost;
      if (other && (!chosen || other->cost < chosen->cost))
        chosen = std::move(other);
    } while (std::next_permutation(order.begin(), order.end()));
    if (!chosen)
      throw InputError(field.label + " has the shape " + field.shape_text() +
                       ", which its coordinates or the names of its dimensions contradict.");
    for (const AxisLayout &axis : chosen->layout)
      if (!axis.fit.refusal.empty() && axis.coordinates.values.empty())
        refuse_size();
      else if (!axis.fit.refusal.empty())
        throw InputError(field.label + " " + axis.fit.refusal);
    if (tied)
      report_tie(*chosen);
    return std::move(chosen->layout);
  }

private:
  struct Candidate
  {
    ArrayLayout layout;
    bool is_usual = true;
    int cost = 0;
  };

  char role(std::size_t d) const
  {
    // In a vertical section, z is the plane's second axis.
    const auto is_y = [&](std::size_t other) { return field.dimensions[other].role == 'y'; };
    const bool is_section = grid.dimension() == 2 && std::none_of(usual.begin(), usual.end(), is_y);
    return is_section && field.dimensions[d].role == 'z' ? 'y' : field.dimensions[d].role;
  }

  // Whether the dimension is named for another of the grid's axes.
  bool belongs_elsewhere(std::size_t d, unsigned a) const
  {
    return std::any_of(axes.begin(), axes.end(),
                       [&](unsigned other) { return other != a && role(d) == "xyz"[other]; });
  }

  std::optional<Candidate> candidate(const Extents &order) const
  {
    Candidate result;
    result.is_usual = std::is_sorted(order.begin(), order.end());
    for (std::size_t k = 0; k < axes.size(); ++k)
    {
      const unsigned a = axes[k];
      const std::size_t d = usual[order[k]];
      AxisLayout &axis = result.layout[a] = {d, evidence[a].coordinates, {}};
      if (axis.coordinates.values.empty())
        if (const auto &attached = field.dimensions[d].coordinates)
          axis.coordinates = line_of(*attached, 0);
      const std::size_t n = axis.coordinates.values.size();
      if (belongs_elsewhere(d, a) || evidence[a].dimension.value_or(d) != d ||
          (n != 0 && n != field.shape[d]))
        return {};
      axis.fit = fit_axis(grid.axis(a), "xyz"[a], field.shape[d], axis.coordinates);
      const bool same_box = axis.fit.positions.empty() || axis.fit.even;
      result.cost += !axis.fit.refusal.empty() ? 100 : !same_box ? 10 : n == 0 && axis.fit.closes;
    }
    return result;
  }

  // "(y, x)", as the file's writer lists the dimensions.
  std::string order_text(const ArrayLayout &layout) const
  {
    std::vector<std::string> names;
    for (std::size_t d = 0; d < field.shape.size(); ++d)
      for (const unsigned a : axes)
        if (layout[a].dimension == d)
          names.insert(field.by_columns ? names.begin() : names.end(), std::string{"xyz"[a]});
    return "(" + join(names, ", ") + ")";
  }

  void report_tie(const Candidate &chosen) const
  {
    const std::string doubt = field.label + " has the shape " + field.shape_text() +
                              ", which does not show the order of its axes. ";
    const std::string taken = "It is read as " + order_text(chosen.layout);
    const std::string remedy =
      "To settle it, name them in their order after the file's name, as with ':axes=" +
      std::string("xyz", axes.size()) + "'.";
    if (!chosen.is_usual)
      throw InputError(doubt + remedy);
    if (origin == Origin::matlab)
      request.warn(doubt + taken +
                   ", as MATLAB's ndgrid makes it. An array from meshgrid is transposed by that. " +
                   remedy);
    else if (origin != Origin::table_or_hdf5)
      request.note(doubt + taken + ", and is transposed if x is its first index. " + remedy);
  }

  [[noreturn]] void refuse_size() const
  {
    throw InputError(field.label + " has the wrong size: its shape is " + field.shape_text() +
                     ", but a grid of " + size_text(grid) + " needs " +
                     tuple_text(grid_shape(grid)) + "." +
                     (usual.size() == axes.size()
                        ? " To have it resampled, save its coordinates with it, named x, y and z."
                      : usual.size() == axes.size() + 1
                        ? " If one dimension is the time, name them and pick one, as with "
                          "':axes=t" +
                            std::string("zyx").substr(3 - axes.size()) + ":at index=0'."
                        : ""));
  }

  const StoredArray &field;
  Origin origin;
  const DataRequest &request;
  const Grid &grid;
  std::vector<unsigned> axes; // those with several points, from z to x
  Extents usual;              // their dimensions, unless something shows otherwise
  ArrayLayout evidence;
};
} // namespace

ArrayLayout find_layout(const StoredArray &field, const ArrayFile &file,
                        const std::vector<std::size_t> &axes, const DataRequest &request)
{
  return LayoutSearch(field, file, axes, request).best();
}
} // namespace tgm
