#pragma once

// Not part of TGM's interface.

#include <tgm/detail/block_stepper.h>
#include <tgm/exceptions.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

namespace tgm::detail
{
template <int dim>
MeshDescription describe_mesh(const dealii::DoFHandler<dim> &dof_handler,
                              const dealii::AffineConstraints<double> &constraints)
{
  if (dof_handler.n_dofs() == 0 || dof_handler.n_locally_owned_dofs() != dof_handler.n_dofs())
    throw InputError("tgm::Stepper needs distributed degrees of freedom, all on one MPI rank.");
  MeshDescription mesh;
  mesh.dimension = dim;
  std::vector<dealii::types::global_dof_index> dofs(
    dof_handler.begin_active()->get_fe().n_dofs_per_cell());
  for (const auto &cell : dof_handler.active_cell_iterators())
  {
    if (cell->n_vertices() != 1U << dim || cell->get_fe().n_dofs_per_cell() != dofs.size())
      throw InputError(
        "The mesh is not uniform: it has simplices, or cells with different elements.");
    for (const unsigned v : cell->vertex_indices())
    {
      Point &vertex = mesh.vertices.emplace_back();
      for (unsigned a = 0; a < dim; ++a)
        vertex[a] = cell->vertex(v)[a];
    }
    cell->get_dof_indices(dofs);
    mesh.cell_dofs.insert(mesh.cell_dofs.end(), dofs.begin(), dofs.end());
  }
  for (dealii::types::global_dof_index dof = 0; dof < dof_handler.n_dofs(); ++dof)
  {
    const auto *entries = constraints.get_constraint_entries(dof);
    if (entries != nullptr &&
        (entries->size() != 1 || std::abs(entries->front().second - 1) > 1e-12 ||
         constraints.is_inhomogeneously_constrained(dof)))
      throw InputError("The mesh is not a uniform periodic one: it has constraints other than "
                       "periodicity, such as boundary values or hanging nodes.");
    mesh.masters.push_back(entries != nullptr ? entries->front().first : dof);
  }
  return mesh;
}
} // namespace tgm::detail
