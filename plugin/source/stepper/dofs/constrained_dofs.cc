#include "stepper/dofs/constrained_dofs.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <cmath>

namespace tgm::stepper
{
namespace
{
detail::Mesh repeated(detail::Mesh mesh, Index n_parts)
{
  if (n_parts == 1)
    return mesh;
  std::vector<Index> cell_dofs;
  const Index *dofs = mesh.cell_dofs.data();
  for (const unsigned element : mesh.cell_elements)
  {
    const std::size_t n = mesh.elements[element].components.size();
    for (Index part = 0; part < n_parts; ++part)
      for (std::size_t i = 0; i < n; ++i)
        cell_dofs.push_back(part * mesh.n_dofs + dofs[i]);
    dofs += n;
  }
  mesh.cell_dofs = std::move(cell_dofs);
  for (detail::Element &element : mesh.elements)
  {
    const detail::Element one = element;
    for (unsigned part = 1; part < n_parts; ++part)
    {
      for (const unsigned component : one.components)
        element.components.push_back(part * mesh.n_components + component);
      for (const Point &point : one.support_points)
        element.support_points.push_back(point);
      for (std::size_t face = 0; face < one.face_dofs.size(); ++face)
        for (const unsigned i : one.face_dofs[face])
          element.face_dofs[face].push_back(part * one.components.size() + i);
    }
  }
  mesh.n_dofs *= n_parts;
  mesh.n_components *= n_parts;
  return mesh;
}

// Real and imaginary parts become neighbouring degrees of freedom, of components of their own.
detail::Mesh split_into_parts(detail::Mesh mesh)
{
  if (!mesh.is_complex)
    return mesh;
  const auto split = [](auto &numbers)
  {
    for (const auto number : std::exchange(numbers, {}))
      numbers.insert(numbers.end(), {2 * number, 2 * number + 1});
  };
  split(mesh.cell_dofs);
  for (detail::Element &element : mesh.elements)
  {
    split(element.components);
    std::for_each(element.face_dofs.begin(), element.face_dofs.end(), split);
    for (const Point &point : std::exchange(element.support_points, {}))
      element.support_points.insert(element.support_points.end(), 2, point);
  }
  mesh.n_dofs *= 2;
  mesh.n_components *= 2;
  return mesh;
}
} // namespace

ConstrainedDofs::ConstrainedDofs(detail::Description description)
  : dimension_(description.mesh.dimension), owned_(std::move(description.layout.owned))
{
  const detail::Layout &layout = description.layout;
  ranks = Communicator(layout.transport);
  const Index width = description.mesh.is_complex ? 2 : 1;
  description.mesh = split_into_parts(std::move(description.mesh));
  const Index n_dofs = description.mesh.n_dofs;
  if (n_dofs == 0)
    throw InputError("tgm::Stepper needs a DoFHandler on which distribute_dofs() was called.");
  if (layout.size == 0 || layout.size % n_dofs != 0)
    throw InputError("A vector has " + std::to_string(layout.size / width) +
                     " entries, but there are " + std::to_string(n_dofs / width) +
                     " degrees of freedom.");
  mesh_ = repeated(std::move(description.mesh), layout.size / n_dofs);

  const auto is_later = [&](const detail::Constraint &line) { return line.dof >= n_dofs; };
  const auto &constraints = description.constraints;
  period =
    ranks.any(std::any_of(constraints.begin(), constraints.end(), is_later)) ? layout.size : n_dofs;
  has_values.assign(layout.size / period, true);
  take_constraints(constraints);
  count_passes();
  find_components();
  boundary_values_ = values_if_shared = boundary_values(constraints);
  has_values = parts_with_values(layout.values);
  boundary_values_ = boundary_values(constraints);
  is_undecided = has_values.size() > 1 && !any_nonzero(values_if_shared);
}

std::vector<const detail::Constraint *>
ConstrainedDofs::match(const std::vector<detail::Constraint> &all) const
{
  std::vector<const detail::Constraint *> matches(owned_.size(), nullptr);
  for (const detail::Constraint &constraint : all)
    for (Index part = 0; part < has_values.size(); ++part)
    {
      const Index index = part * period + constraint.dof;
      const auto found = std::lower_bound(owned_.begin(), owned_.end(), index);
      if (found != owned_.end() && *found == index)
        matches[found - owned_.begin()] = &constraint;
    }
  return matches;
}

void ConstrainedDofs::take_constraints(const std::vector<detail::Constraint> &constraints)
{
  const auto matches = match(constraints);
  std::vector<Index> indices;
  for (std::size_t entry = 0; entry < owned_.size(); ++entry)
    if (matches[entry] != nullptr)
    {
      lines.push_back({entry, weights.size(), weights.size() + matches[entry]->entries.size()});
      for (const auto &[index, weight] : matches[entry]->entries)
      {
        indices.push_back(owned_[entry] / period * period + index);
        weights.push_back(weight);
      }
    }
  columns = Exchange(ranks, owned_, indices);
  if (!columns.is_complete())
    throw InputError("The constraints refer to entries that the vectors do not have.");
}

void ConstrainedDofs::count_passes()
{
  constexpr unsigned longest_chain = 64;
  Entries unknown(owned_.size(), 0.);
  for (const Line &line : lines)
    unknown[line.entry] = 1;
  for (; ranks.any(std::count(unknown.begin(), unknown.end(), 1.) > 0); ++n_passes)
  {
    if (n_passes == longest_chain)
      throw InputError("The constraints depend on each other in a cycle. Call their close().");
    columns.fetch(unknown, column_values);
    for (const Line &line : lines)
      unknown[line.entry] = std::count(column_values.begin() + line.first_weight,
                                       column_values.begin() + line.end_weight, 1.) > 0;
  }
}

void ConstrainedDofs::find_components()
{
  Entries in_cells;
  for (const unsigned element : mesh_.cell_elements)
    for (const unsigned component : mesh_.elements[element].components)
      in_cells.push_back(component);
  const Exchange exchange(ranks, mesh_.cell_dofs, owned_);
  if (!exchange.is_complete())
    throw InputError("The mesh is distributed, so the vectors must be distributed too.");
  Entries owned;
  exchange.fetch(in_cells, owned);
  std::vector<unsigned> component_of(owned.begin(), owned.end());
  for (Line &line : lines)
    line.component = std::exchange(component_of[line.entry], mesh_.n_components);
  components_ = Components(ranks, std::move(component_of), mesh_.n_components);
}

// A second species shares the first one's boundary values, and a velocity does not. Only y tells.
std::vector<bool> ConstrainedDofs::parts_with_values(const Entries &y) const
{
  const Entries found = boundary_values_in(y);
  Entries preference(has_values.size(), 0.);
  for (std::size_t k = 0; k < lines.size(); ++k)
    preference[owned_[lines[k].entry] / period] +=
      std::abs(found[k]) - std::abs(found[k] - values_if_shared[k]);
  ranks.sum(preference.data(), preference.size());
  std::vector<bool> parts(preference.size(), true);
  for (std::size_t part = 1; part < parts.size(); ++part)
    parts[part] = preference[part] > 0;
  return parts;
}

void ConstrainedDofs::require_values_as_in_layout(const Entries &y) const
{
  const std::vector<bool> parts = parts_with_values(y);
  if (!std::equal(parts.begin(), parts.end(), has_values.begin(), std::less_equal<>()))
    throw InputError(
      "A later block of y has the constraints' boundary values, but it had not in the "
      "layout that reinit() was given. Give the initial state as the layout.");
}

Entries ConstrainedDofs::norms_of_boundary_values(const Entries &boundary_values) const
{
  Entries squares(components_.n_components(), 0.);
  for (std::size_t k = 0; k < lines.size(); ++k)
    squares[lines[k].component] += boundary_values[k] * boundary_values[k];
  ranks.sum(squares.data(), squares.size());
  for (double &square : squares)
    square = std::sqrt(square / std::max(components_.n_free_entries(), 1.));
  return squares;
}

Entries ConstrainedDofs::sizes_of(const Entries &boundary_values) const
{
  Entries sizes = norms_of_boundary_values(boundary_values);
  const Entries of_ones = norms_of_boundary_values(Entries(lines.size(), 1.));
  for (std::size_t c = 0; c < sizes.size(); ++c)
    sizes[c] = sizes[c] > 0 ? sizes[c] / of_ones[c] : 0;
  return sizes;
}

bool ConstrainedDofs::any_nonzero(const Entries &values) const
{
  return ranks.any(std::any_of(values.begin(), values.end(), [](double v) { return v != 0; }));
}

Entries ConstrainedDofs::boundary_values(const std::vector<detail::Constraint> &constraints) const
{
  const auto matches = match(constraints);
  bool same = std::count(matches.begin(), matches.end(), nullptr) + lines.size() == owned_.size();
  Entries values;
  for (const Line &line : lines)
  {
    const detail::Constraint *constraint = matches[line.entry];
    same = same && constraint != nullptr &&
           constraint->entries.size() == line.end_weight - line.first_weight;
    values.push_back(same && has_values[owned_[line.entry] / period] ? constraint->value : 0);
  }
  if (ranks.any(!same))
    throw InputError("The constraints of set_boundary_values() must be those of reinit(), closed "
                     "as they were, and differ in their values alone.");
  if (is_undecided && any_nonzero(values))
    throw InputError(
      "The boundary values were zero at reinit(), so y cannot show which of its blocks "
      "have them. Give constraints whose indices span the whole vector.");
  return values;
}

Entries ConstrainedDofs::boundary_values_in(const Entries &y) const
{
  columns.fetch(y, column_values);
  Entries values;
  for (const Line &line : lines)
  {
    double &value = values.emplace_back(y[line.entry]);
    for (std::size_t k = line.first_weight; k < line.end_weight; ++k)
      value -= weights[k] * column_values[k];
  }
  return values;
}

void ConstrainedDofs::distribute(Entries &y, const Entries &boundary_values) const
{
  for (unsigned pass = 0; pass < n_passes; ++pass)
  {
    columns.fetch(y, column_values);
    for (std::size_t l = 0; l < lines.size(); ++l)
    {
      double value = boundary_values.empty() ? 0 : boundary_values[l];
      for (std::size_t k = lines[l].first_weight; k < lines[l].end_weight; ++k)
        value += weights[k] * column_values[k];
      y[lines[l].entry] = value;
    }
  }
}

Entries ConstrainedDofs::lift(const Entries &boundary_values) const
{
  Entries y(owned_.size(), 0.);
  distribute(y, boundary_values);
  return y;
}

void ConstrainedDofs::condense(Entries &load) const
{
  Entries added;
  column_values.resize(weights.size());
  for (unsigned pass = 0; pass < n_passes; ++pass)
  {
    for (const Line &line : lines)
    {
      for (std::size_t k = line.first_weight; k < line.end_weight; ++k)
        column_values[k] = weights[k] * load[line.entry];
      load[line.entry] = 0;
    }
    columns.sum_back(column_values, added);
    add_scaled(load, 1, added);
  }
}

std::map<std::size_t, ConstrainedDofs::Masters>
ConstrainedDofs::masters(const Entries &labels) const
{
  columns.fetch(labels, column_values);
  std::map<std::size_t, Masters> found;
  for (const Line &line : lines)
    for (std::size_t k = line.first_weight; k < line.end_weight; ++k)
      found[line.entry].emplace_back(weights[k], column_values[k]);
  return found;
}

double ConstrainedDofs::largest_constrained(const Entries &y, bool dependent) const
{
  double largest = 0;
  for (const Line &line : lines)
    if (dependent == (line.end_weight > line.first_weight))
      largest = std::max(largest, std::abs(y[line.entry]));
  return ranks.max(largest);
}

Entries ConstrainedDofs::random_constrained(bool dependent) const
{
  std::mt19937_64 generator(ranks.rank());
  Entries y(owned_.size(), 0.);
  for (const Line &line : lines)
    if (dependent == (line.end_weight > line.first_weight))
      y[line.entry] = std::uniform_real_distribution<double>(1, 2)(generator);
  return y;
}

bool ConstrainedDofs::only_fixes_and_identifies() const
{
  const auto is_sum = [](const Line &line) { return line.end_weight > line.first_weight + 1; };
  const auto scales = [](double weight) { return std::abs(weight - 1) > 1e-12; };
  return !ranks.any(std::any_of(lines.begin(), lines.end(), is_sum) ||
                    std::any_of(weights.begin(), weights.end(), scales));
}
} // namespace tgm::stepper
