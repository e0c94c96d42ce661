#include "stepper/box/box.h"

#include "base/text.h"

#include <algorithm>

namespace tgm::stepper
{
namespace
{
[[noreturn]] void refuse_cells()
{
  throw Unsuitable("The mesh is not uniform: its cells are not equal boxes, aligned with the axes "
                   "and oriented alike, that fill a box.");
}
} // namespace

Box::Box(const ConstrainedDofs &dofs, const std::vector<const ProbedOperator *> &operators)
  : dimension(dofs.mesh().dimension), communicator(dofs.communicator())
{
  find_element(dofs.mesh());
  place_cells(dofs.mesh());
  find_free_entries(dofs);
  for (unsigned a = 0; a < dimension; ++a)
    periodic[a] =
      element.face_dofs[0].empty() ? operators_join(a, dofs, operators) : constraints_join(a);
  find_wall_kinds(dofs.mesh().n_components);
}

void Box::find_element(const detail::Mesh &mesh)
{
  const std::vector<unsigned> &used = mesh.cell_elements;
  const auto index = static_cast<unsigned>(communicator.max(used.empty() ? 0 : used[0]));
  if (communicator.any(
        std::any_of(used.begin(), used.end(), [&](unsigned e) { return e != index; })))
    throw Unsuitable("The mesh is not uniform: its cells have different elements.");
  element = mesh.elements[index];
  if (!element.is_box)
    throw Unsuitable("The mesh is not uniform: its cells are not boxes, or it is a surface.");
}

void Box::place_cells(const detail::Mesh &mesh)
{
  const std::size_t n_corners = 1U << dimension;
  cells.assign(mesh.cell_elements.size(), Position{});
  double room = communicator.sum(static_cast<double>(cells.size()));
  for (unsigned a = 0; a < dimension; ++a)
  {
    double lower = HUGE_VAL;
    double upper = -HUGE_VAL;
    for (const Point &vertex : mesh.vertices)
    {
      lower = std::min(lower, vertex[a]);
      upper = std::max(upper, vertex[a]);
    }
    lower = communicator.min(lower);
    const double length = communicator.max(upper) - lower;
    const double width = cells.empty() ? 0 : mesh.vertices[n_corners - 1][a] - mesh.vertices[0][a];
    const double n = std::round(length / communicator.max(width));
    if (!(n >= 1 && n <= room * (1 + 1e-12)))
      refuse_cells();
    room /= n;
    n_cells[a] = static_cast<std::size_t>(n);
    for (std::size_t cell = 0; cell < cells.size(); ++cell)
    {
      const auto position = [&](std::size_t v)
      { return (mesh.vertices[cell * n_corners + v][a] - lower) / length * n; };
      const double index = std::round(position(0));
      cells[cell][a] = static_cast<std::size_t>(index);
      for (std::size_t v = 0; v < n_corners; ++v)
        irregularity = std::max(irregularity, std::abs(position(v) - index - double(v >> a & 1U)));
    }
  }
  irregularity = communicator.max(irregularity);
  if (irregularity > 1e-9)
    refuse_cells();
}

void Box::find_free_entries(const ConstrainedDofs &dofs)
{
  if (!dofs.only_fixes_and_identifies())
    throw Unsuitable("The mesh has constraints other than periodicity and boundary values.");
  Entries numbers(dofs.owned().begin(), dofs.owned().end());
  for (double &number : numbers)
    ++number;
  dofs.distribute(numbers);
  Exchange(communicator, dofs.owned(), dofs.mesh().cell_dofs).fetch(numbers, entries);
  for (const Position &cell : cells)
    for (unsigned i = 0; i < element.components.size(); ++i)
      keys.push_back(key(cell, i));
}

Index Box::key(const Position &cell, unsigned shape_function) const
{
  return ((cell[2] * n_cells[1] + cell[1]) * n_cells[0] + cell[0]) * element.components.size() +
         shape_function;
}

std::vector<Index> Box::entries_at(const std::vector<Index> &wanted) const
{
  const Exchange exchange(communicator, keys, wanted);
  if (!exchange.is_complete())
    refuse_cells();
  Entries numbers;
  exchange.fetch(entries, numbers);
  std::vector<Index> result(numbers.size());
  for (std::size_t k = 0; k < numbers.size(); ++k)
    result[k] = numbers[k] == 0 ? Exchange::nothing : std::llround(numbers[k]) - 1;
  return result;
}

bool Box::touches(const Position &cell, unsigned face) const
{
  return cell[face / 2] == (face % 2 == 0 ? 0 : n_cells[face / 2] - 1);
}

bool Box::constraints_join(unsigned axis) const
{
  std::vector<Index> pairs;
  for (const Position &cell : cells)
    for (std::size_t k = 0; touches(cell, 2 * axis) && k < element.face_dofs[0].size(); ++k)
    {
      Position opposite = cell;
      opposite[axis] = n_cells[axis] - 1;
      pairs.push_back(key(cell, element.face_dofs[2 * axis][k]));
      pairs.push_back(key(opposite, element.face_dofs[2 * axis + 1][k]));
    }
  pairs = entries_at(pairs);
  bool joined = false;
  for (std::size_t k = 0; k < pairs.size(); k += 2)
    joined = joined || (pairs[k] == pairs[k + 1] && pairs[k] != Exchange::nothing);
  return communicator.any(joined);
}

// Whether the cells at one end respond to values at the other. Upwinding couples them one way only.
bool Box::operators_join(unsigned axis, const ConstrainedDofs &dofs,
                         const std::vector<const ProbedOperator *> &operators) const
{
  const Exchange exchange(communicator, dofs.owned(), dofs.mesh().cell_dofs);
  const auto keep_layer = [&](unsigned face, Entries values)
  {
    Entries in_cells(keys.size());
    for (std::size_t k = 0; k < keys.size(); ++k)
      in_cells[k] = touches(cells[k / element.components.size()], face);
    Entries inside;
    exchange.sum_back(in_cells, inside);
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = inside[i] > 0 ? values[i] : 0;
    return values;
  };
  Entries response;
  for (const ProbedOperator *map : operators)
    for (const unsigned face : {2 * axis, 2 * axis + 1})
    {
      map->apply(keep_layer(face, map->random()), response);
      if (map->norm(keep_layer(face ^ 1U, response)) > 1e-5 * map->norm(response))
        return true;
    }
  return false;
}

void Box::find_wall_kinds(unsigned n_components)
{
  const std::size_t n = element.components.size();
  std::vector<bool> on_odd_wall(entries.size(), false);
  for (unsigned face = 0; face < 2 * dimension; ++face)
  {
    const auto for_each_on_wall = [&](const auto &visit)
    {
      for (std::size_t cell = 0; cell < cells.size() && !periodic[face / 2]; ++cell)
        if (touches(cells[cell], face))
          for (const unsigned i : element.face_dofs[face])
            visit(cell * n + i, element.components[i]);
    };
    // Each component's fixed entries, and then each one's free entries.
    Entries counts(2 * n_components, 0.);
    for_each_on_wall([&](std::size_t k, unsigned component)
                     { ++counts[component + (entries[k] == 0 ? 0 : n_components)]; });
    communicator.sum(counts.data(), counts.size());
    for (unsigned component = 0; component < n_components; ++component)
      is_odd[face].push_back(counts[component] > 0 && counts[n_components + component] == 0);
    for_each_on_wall([&](std::size_t k, unsigned component)
                     { on_odd_wall[k] = on_odd_wall[k] || is_odd[face][component]; });
  }
  bool stray = false;
  for (std::size_t k = 0; k < entries.size(); ++k)
    stray = stray || (entries[k] == 0 && !on_odd_wall[k]);
  if (communicator.any(stray))
    throw Unsuitable("The constraints fix values on part of a wall only, or inside the box.");
}

std::string Box::describe() const
{
  std::vector<std::string> axes;
  for (unsigned a = 0; a < dimension; ++a)
  {
    const auto kind = [&](unsigned face) -> std::string
    {
      const auto n_odd = std::count(is_odd[face].begin(), is_odd[face].end(), true);
      return n_odd == 0 ? "Neumann" : n_odd == long(is_odd[face].size()) ? "Dirichlet" : "mixed";
    };
    const std::string lower = kind(2 * a);
    const std::string upper = kind(2 * a + 1);
    std::string &text = axes.emplace_back(periodic[a] ? "periodic" : lower);
    text += lower == upper ? "" : " and " + upper;
    text += periodic[a] ? " in " : " walls in ";
    text += "xyz"[a];
  }
  return join(axes, ", ");
}
} // namespace tgm::stepper
