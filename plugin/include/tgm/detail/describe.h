#pragma once

// Not part of TGM's interface: deal.II's meshes and constraints as plain data.

#include <tgm/detail/dealii_versions.h>
#include <tgm/detail/matrix_access.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

namespace tgm::detail
{
template <int dim>
Point to_point(const dealii::Point<dim> &point)
{
  Point result{};
  for (unsigned a = 0; a < dim; ++a)
    result[a] = point[a];
  return result;
}

template <int dim, int spacedim>
Element describe(const dealii::FiniteElement<dim, spacedim> &fe)
{
  Element element;
  element.is_box = dim == spacedim && fe.reference_cell().is_hyper_cube();
  for (unsigned i = 0; i < fe.n_dofs_per_cell(); ++i)
    element.components.push_back(fe.get_nonzero_components(i).first_selected_component());
  if (fe.has_support_points())
    for (const auto &point : fe.get_unit_support_points())
      element.support_points.push_back(to_point(point));
  for (unsigned face = 0; element.is_box && face < 2 * dim; ++face)
  {
    std::vector<unsigned> &dofs = element.face_dofs.emplace_back();
    for (unsigned i = 0; i < fe.n_dofs_per_face(face); ++i)
      dofs.push_back(fe.face_to_cell_index(i, face));
  }
  return element;
}

template <int dim, int spacedim>
Mesh describe(const dealii::DoFHandler<dim, spacedim> &dof_handler)
{
  Mesh mesh;
  mesh.dimension = dim;
  mesh.n_dofs = dof_handler.n_dofs();
  if (mesh.n_dofs == 0)
    return mesh;
  mesh.n_components = dof_handler.get_fe_collection().n_components();
  for (unsigned index = 0; index < dof_handler.get_fe_collection().size(); ++index)
    mesh.elements.push_back(describe(dof_handler.get_fe(index)));
  std::vector<dealii::types::global_dof_index> dofs;
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (!cell->is_artificial())
    {
      mesh.cell_elements.push_back(cell->active_fe_index());
      for (const unsigned v : cell->vertex_indices())
        mesh.vertices.push_back(to_point(cell->vertex(v)));
      dofs.resize(cell->get_fe().n_dofs_per_cell());
      cell->get_dof_indices(dofs);
      mesh.cell_dofs.insert(mesh.cell_dofs.end(), dofs.begin(), dofs.end());
    }
  return mesh;
}

template <typename Number, typename Weight>
std::vector<Constraint> describe(const dealii::AffineConstraints<Weight> &constraints)
{
  static_assert(is_complex<Number> || !is_complex<Weight>, "Real vectors need real constraints.");
  constexpr unsigned n_parts = is_complex<Number> ? 2 : 1;
  std::vector<Constraint> lines;
  lines.reserve(n_parts * constraints.n_constraints());
  for (const auto &line : constraints.get_lines())
    for (unsigned part = 0; part < n_parts; ++part)
    {
      lines.push_back({Index(n_parts) * line.index + part,
                       {},
                       part == 0 ? std::real(line.inhomogeneity) : std::imag(line.inhomogeneity)});
      for (const auto &[column, weight] : line.entries)
        for_each_real_entry<Number>(part, column, weight,
                                    [&](Index index, double value)
                                    { lines.back().entries.emplace_back(index, value); });
    }
  return lines;
}
} // namespace tgm::detail
