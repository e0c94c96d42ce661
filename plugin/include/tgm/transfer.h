#pragma once

#include <tgm/solver.h>

#include <deal.II/dofs/dof_handler.h>

#include <vector>

namespace tgm
{
/**
 * Sets @p vector to the spectral interpolant of @p values at the element's support points.
 * The mesh has straight edges, lies in the grid's box and is on one rank. The element has one
 * component, and its degrees of freedom are values at points. Constraints are left to the caller.
 * Throws InputError, and then leaves @p vector as it was.
 */
template <int dim, typename VectorType>
void grid_to_dofs(const Grid &grid, const std::vector<double> &values,
                  const dealii::DoFHandler<dim> &dof_handler, VectorType &vector);

/**
 * The finite-element field @p vector at each grid point. The mesh has straight edges and covers the
 * grid, and the element has one component. Where the field jumps, the first cell's value is taken.
 * The cost is linear in the cells and the points. The mesh is on one rank. Throws InputError.
 */
template <int dim, typename VectorType>
std::vector<double> dofs_to_grid(const dealii::DoFHandler<dim> &dof_handler,
                                 const VectorType &vector, const Grid &grid);
} // namespace tgm

#include <tgm/detail/transfer.templates.h>
