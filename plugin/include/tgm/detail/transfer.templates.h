#pragma once

// The definitions of the transfer functions. Include <tgm/transfer.h>.

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe.h>
#include <deal.II/fe/mapping.h>

#include <algorithm>
#include <cmath>

namespace tgm
{
namespace detail
{
// How far a point may lie outside a cell or box, relative to its size, and still be in it.
inline constexpr double containment_tolerance = 1e-9;

template <int dim>
void check_transfer(const Grid &grid, const dealii::DoFHandler<dim> &dof_handler,
                    std::size_t vector_size)
{
  if (grid.dimension() != dim)
    throw InputError("The grid has dimension " + std::to_string(grid.dimension()) +
                     ", but the mesh has dimension " + std::to_string(dim) + ".");
  if (!dof_handler.has_active_dofs())
    throw InputError("The DoFHandler has no degrees of freedom. Call distribute_dofs() first.");
  if (dof_handler.n_locally_owned_dofs() != dof_handler.n_dofs())
    throw InputError("A transfer needs the whole mesh on one rank.");
  if (dof_handler.get_fe().n_components() != 1)
    throw InputError("A transfer needs an element with one component.");
  if (vector_size != dof_handler.n_dofs())
    throw InputError("The vector has " + std::to_string(vector_size) + " entries for " +
                     std::to_string(dof_handler.n_dofs()) + " degrees of freedom.");
}

// Bubbles and added constants have support points too, but their coefficients are not the values
// there.
template <int dim>
void require_nodal(const dealii::FiniteElement<dim> &fe)
{
  bool nodal = fe.has_support_points();
  for (unsigned i = 0; nodal && i < fe.n_dofs_per_cell(); ++i)
    for (unsigned j = 0; nodal && j < fe.n_dofs_per_cell(); ++j)
      nodal = std::abs(fe.shape_value(i, fe.unit_support_point(j)) - (i == j ? 1 : 0)) < 1e-6;
  if (!nodal)
    throw InputError("The degrees of freedom of " + fe.get_name() +
                     " are not values at points, so they cannot be set from a grid.");
}

template <int dim>
Point point_in_box(const Grid &grid, const dealii::Point<dim> &position)
{
  Point point{};
  for (unsigned a = 0; a < dim; ++a)
  {
    const Axis &axis = grid.axis(a);
    point[a] = std::clamp(position[a], axis.lower, axis.upper);
    if (std::abs(point[a] - position[a]) > containment_tolerance * (axis.upper - axis.lower))
      throw InputError("The mesh reaches outside the grid's box, on axis " + std::to_string(a) +
                       ".");
  }
  return point;
}

template <int dim>
std::vector<std::size_t> grid_indices_in(const dealii::BoundingBox<dim> &box, const Grid &grid)
{
  std::vector<std::size_t> indices{0};
  for (unsigned a = dim; a-- > 0;)
  {
    const Axis &axis = grid.axis(a);
    const double margin = containment_tolerance * box.side_length(a);
    const auto position = [&](double x)
    { return std::clamp((x - axis.lower) / axis.spacing(), -1., double(axis.points)); };
    const std::size_t begin = std::max(0., std::ceil(position(box.lower_bound(a) - margin)));
    const std::size_t end = std::floor(position(box.upper_bound(a) + margin)) + 1;

    std::vector<std::size_t> extended;
    for (const std::size_t outer : indices)
      for (std::size_t i = begin; i < std::min(end, axis.points); ++i)
        extended.push_back(outer * axis.points + i);
    indices.swap(extended);
  }
  return indices;
}

// Calls visit(cell, mapping, dofs) for each active cell, with its straight-edged mapping.
template <int dim, typename Visitor>
void for_each_cell(const dealii::DoFHandler<dim> &dof_handler, const Visitor &visit)
{
  std::vector<dealii::types::global_dof_index> dofs;
  for (const auto &cell : dof_handler.active_cell_iterators())
  {
    dofs.resize(cell->get_fe().n_dofs_per_cell());
    cell->get_dof_indices(dofs);
    visit(cell, cell->reference_cell().template get_default_linear_mapping<dim>(), dofs);
  }
}
} // namespace detail

template <int dim, typename VectorType>
void grid_to_dofs(const Grid &grid, const std::vector<double> &values,
                  const dealii::DoFHandler<dim> &dof_handler, VectorType &vector)
{
  detail::check_transfer(grid, dof_handler, vector.size());
  for (const auto &fe : dof_handler.get_fe_collection())
    detail::require_nodal(fe);
  std::vector<Point> points(vector.size());
  const auto place_dofs = [&](const auto &cell, const auto &mapping, const auto &dofs)
  {
    for (unsigned i = 0; i < dofs.size(); ++i)
      points[dofs[i]] = detail::point_in_box(
        grid, mapping.transform_unit_to_real_cell(cell, cell->get_fe().unit_support_point(i)));
  };
  detail::for_each_cell(dof_handler, place_dofs);

  const std::vector<double> results = interpolate(grid, values, points);
  for (std::size_t i = 0; i < results.size(); ++i)
    vector[i] = results[i];
}

template <int dim, typename VectorType>
std::vector<double> dofs_to_grid(const dealii::DoFHandler<dim> &dof_handler,
                                 const VectorType &vector, const Grid &grid)
{
  detail::check_transfer(grid, dof_handler, vector.size());
  std::vector<double> values(grid.size());
  std::vector<bool> found(grid.size());
  const auto evaluate_in = [&](const auto &cell, const auto &mapping, const auto &dofs)
  {
    const auto indices = detail::grid_indices_in(cell->bounding_box(), grid);
    std::vector<dealii::Point<dim>> points(indices.size()), unit_points(indices.size());
    for (std::size_t p = 0; p < indices.size(); ++p)
      std::copy_n(grid.point(indices[p]).begin(), dim, &points[p][0]);
    mapping.transform_points_real_to_unit_cell(cell, points, unit_points);

    for (std::size_t p = 0; p < indices.size(); ++p)
    {
      if (found[indices[p]] ||
          !cell->reference_cell().contains_point(unit_points[p], detail::containment_tolerance))
        continue;
      found[indices[p]] = true;
      for (unsigned i = 0; i < dofs.size(); ++i)
        values[indices[p]] += vector[dofs[i]] * cell->get_fe().shape_value(i, unit_points[p]);
    }
  };
  detail::for_each_cell(dof_handler, evaluate_in);

  if (const auto missing = std::count(found.begin(), found.end(), false))
    throw InputError(std::to_string(missing) + " grid points lie outside the mesh.");
  return values;
}
} // namespace tgm
