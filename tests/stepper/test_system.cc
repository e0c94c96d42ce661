#include "test_system.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

template class tgm::Stepper<dealii::Vector<double>>;

namespace tgm::testing
{
using namespace dealii;
using Indices = std::vector<types::global_dof_index>;

template <int dim>
TestSystem<dim>::TestSystem(const FiniteElement<dim> &fe, const std::vector<unsigned> &n_cells,
                            Variant given)
  : variant(std::move(given))
{
  make_mesh(n_cells);
  dof_handler.reinit(mesh);
  hp::FECollection<dim> elements(fe);
  if (variant.cells == Cells::mixed_degrees)
  {
    elements.push_back(FE_Q<dim>(fe.degree + 1));
    dof_handler.begin_active()->set_active_fe_index(1);
  }
  dof_handler.distribute_dofs(elements);
  DoFRenumbering::random(dof_handler);
  constraints = make_constraints(1);
  mass = stiffness = MatrixXd::Zero(dof_handler.n_dofs(), dof_handler.n_dofs());
  add_cell_terms();
  if (fe.n_dofs_per_face(0) == 0)
    add_fluxes();
  condense();
}

template <int dim>
void TestSystem<dim>::make_mesh(const std::vector<unsigned> &n_cells)
{
  dealii::Point<dim> lower;
  for (unsigned a = 0; a < dim; ++a)
  {
    lower[a] = -0.25;
    sides[a] = 1 + 0.3 * a;
    velocity[a] = variant.faces[2 * a] == 'p' || variant.flows_into_walls ? 0.7 * sides[a] : 0;
  }
  if (variant.cells == Cells::ball)
  {
    GridGenerator::hyper_ball(mesh);
    mesh.refine_global(n_cells[0]);
  }
  else if (variant.cells == Cells::simplices)
    GridGenerator::subdivided_hyper_rectangle_with_simplices(mesh, n_cells, lower, lower + sides);
  else
    GridGenerator::subdivided_hyper_rectangle(mesh, n_cells, lower, lower + sides, true);

  if (variant.cells == Cells::distorted)
    GridTools::distort_random(0.25, mesh);
  if (variant.cells == Cells::graded)
    mesh.begin_active()->vertex((1U << dim) - 1)[0] += 1e-6;
  if (variant.cells == Cells::locally_refined)
  {
    mesh.begin_active()->set_refine_flag();
    mesh.execute_coarsening_and_refinement();
  }
}

template <int dim>
void TestSystem<dim>::add_couplings(AffineConstraints<double> &lines) const
{
  DoFTools::make_hanging_node_constraints(dof_handler, lines);
  for (unsigned a = 0; a < dim; ++a)
    if (variant.faces[2 * a] == 'p')
      DoFTools::make_periodicity_constraints(dof_handler, 2 * a, 2 * a + 1, a, lines);
}

template <int dim>
AffineConstraints<double> TestSystem<dim>::make_constraints(double factor) const
{
  AffineConstraints<double> lines;
  add_couplings(lines);
  for (const auto &cell : dof_handler.active_cell_iterators())
    for (const auto &face : cell->face_iterators())
    {
      const char kind = face->at_boundary() ? variant.faces[face->boundary_id()] : 'n';
      if (kind == 'p' || kind == 'n' || (kind == 'h' && face->center()[dim - 1] > 0.3))
        continue;
      const auto &fe = cell->get_fe();
      Indices dofs(fe.n_dofs_per_face(0));
      face->get_dof_indices(dofs, cell->active_fe_index());
      for (unsigned i = 0; i < dofs.size(); ++i)
        if (!lines.is_constrained(dofs[i]) &&
            (kind != 'f' || fe.face_system_to_component_index(i).first == 0))
        {
          lines.add_line(dofs[i]);
          lines.set_inhomogeneity(dofs[i], factor * std::cos(dofs[i]));
        }
    }
  lines.close();
  return lines;
}

template <int dim>
void TestSystem<dim>::add_cell_terms()
{
  for (const auto &cell : dof_handler.active_cell_iterators())
  {
    const auto &fe = cell->get_fe();
    FEValues<dim> values(
      fe, fe.reference_cell().template get_gauss_type_quadrature<dim>(fe.degree + 1),
      update_values | update_gradients | update_quadrature_points | update_JxW_values);
    values.reinit(cell);
    Indices dofs(fe.n_dofs_per_cell());
    cell->get_dof_indices(dofs);
    for (const unsigned q : values.quadrature_point_indices())
    {
      const double ripple = std::sin(2 * M_PI * values.quadrature_point(q)[0]);
      for (const unsigned i : values.dof_indices())
        for (const unsigned j : values.dof_indices())
        {
          const double product = values.shape_value(i, q) * values.shape_value(j, q);
          const unsigned row = fe.system_to_component_index(i).first;
          const unsigned column = fe.system_to_component_index(j).first;
          double entry = (0.5 + row - 2. * column + variant.reaction_ripple * ripple) * product;
          if (row == column)
          {
            mass(dofs[i], dofs[variant.lumped ? i : j]) += product * values.JxW(q);
            entry += (variant.diffusion + variant.diffusion_ripple * ripple) *
                       (values.shape_grad(i, q) * values.shape_grad(j, q)) -
                     velocity * values.shape_grad(i, q) * values.shape_value(j, q);
          }
          else if (variant.coupled_by_x_derivative)
            entry = values.shape_value(i, q) * values.shape_grad(j, q)[0];
          stiffness(dofs[i], dofs[j]) += entry * values.JxW(q);
        }
    }
  }
}

// For a discontinuous scalar element: upwinding, and a penalty on jumps.
template <int dim>
void TestSystem<dim>::add_fluxes()
{
  const auto &fe = dof_handler.get_fe();
  const QGauss<dim - 1> quadrature(fe.degree + 1);
  FEFaceValues<dim> here(fe, quadrature, update_values | update_JxW_values);
  FEFaceValues<dim> there(fe, quadrature, update_values);
  Indices dofs(fe.n_dofs_per_cell());
  Indices next_dofs = dofs;
  for (const auto &cell : dof_handler.active_cell_iterators())
    for (const auto &next : dof_handler.active_cell_iterators())
      for (unsigned a = 0; a < dim; ++a)
      {
        auto gap = next->vertex(0) - cell->vertex(1U << a);
        if (variant.faces[2 * a] == 'p')
          gap[a] = std::remainder(gap[a], sides[a]);
        if (gap.norm() > 1e-12)
          continue;
        here.reinit(cell, 2 * a + 1);
        there.reinit(next, 2 * a);
        cell->get_dof_indices(dofs);
        next->get_dof_indices(next_dofs);
        const double penalty = variant.faces[2 * a] == 'p' ? 0 : 0.4;
        for (const unsigned q : here.quadrature_point_indices())
          for (const unsigned i : here.dof_indices())
            for (const unsigned j : here.dof_indices())
              for (const auto &[dof, flux] :
                   {std::pair(dofs[j], (velocity[a] + penalty) * here.shape_value(j, q)),
                    std::pair(next_dofs[j], -penalty * there.shape_value(j, q))})
              {
                stiffness(dofs[i], dof) += flux * here.shape_value(i, q) * here.JxW(q);
                stiffness(next_dofs[i], dof) -= flux * there.shape_value(i, q) * here.JxW(q);
              }
      }
}

template <int dim>
void TestSystem<dim>::condense()
{
  const unsigned n = dof_handler.n_dofs();
  AffineConstraints<double> couplings;
  add_couplings(couplings);
  couplings.close();
  condensation.resize(n, n);
  for (unsigned dof = 0; dof < n; ++dof)
  {
    Vector unit(n);
    unit[dof] = 1;
    couplings.distribute(unit);
    condensation.col(dof) = all_entries(unit);
    if (!constraints.is_constrained(dof))
      unconstrained.push_back(dof);
  }
  Vector zero(n);
  constraints.distribute(zero);
  lifting = all_entries(zero);
  reduce();
}

template class TestSystem<1>;
template class TestSystem<2>;
template class TestSystem<3>;
} // namespace tgm::testing
