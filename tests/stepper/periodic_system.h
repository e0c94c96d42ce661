#pragma once

#include "dense_system.h"

#include <tgm/stepper.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>

namespace tgm::testing
{
struct Variant
{
  bool lumped = false;
  bool periodic = true;
  bool graded = false;
  double diffusion = 0.05;
  /// The amplitudes of coefficients that vary in space.
  double diffusion_ripple = 0;
  double reaction_ripple = 0;
};

/// Advection, diffusion and a reaction that couples the components, none of it symmetric, on a
/// randomly numbered box with unequal sides.
template <int dim>
class PeriodicSystem : public DenseSystem
{
public:
  PeriodicSystem(const dealii::FiniteElement<dim> &fe, const std::vector<unsigned> &n_cells,
                 const Variant &variant = {})
  {
    make_mesh(n_cells, variant);
    dof_handler.reinit(mesh);
    dof_handler.distribute_dofs(fe);
    dealii::DoFRenumbering::random(dof_handler);
    for (unsigned a = 0; a < dim && variant.periodic; ++a)
      dealii::DoFTools::make_periodicity_constraints(dof_handler, 2 * a, 2 * a + 1, a, constraints);
    constraints.close();
    mass = stiffness = MatrixXd::Zero(dof_handler.n_dofs(), dof_handler.n_dofs());
    add_cell_terms(variant);
    if (fe.n_dofs_per_face() == 0)
      add_upwind_fluxes();
    condense();
    load = mass * VectorXd::Random(mass.rows());
    initial = VectorXd::Random(mass.rows());
    const MatrixXd inverse_mass = mass.inverse();
    jacobian = -inverse_mass * stiffness;
    shape = inverse_mass * load;
  }

  /// The error of a new stepper in its plainest use.
  template <typename VectorType>
  double stepper_error(const VectorType &layout) const
  {
    Stepper<VectorType> stepper;
    stepper.reinit(dof_handler, constraints, f<VectorType>());
    return error_of_steps(layout, [&](double t, double dt, VectorType &y)
                          { return stepper.evolve_one_time_step(f<VectorType>(), t, dt, y); });
  }

  double stepper_error() const { return stepper_error(scatter(initial)); }

  dealii::Triangulation<dim> mesh;
  dealii::DoFHandler<dim> dof_handler;
  dealii::AffineConstraints<double> constraints;

private:
  using Indices = std::vector<dealii::types::global_dof_index>;

  void make_mesh(const std::vector<unsigned> &n_cells, const Variant &variant)
  {
    dealii::Point<dim> lower;
    for (unsigned a = 0; a < dim; ++a)
    {
      lower[a] = -0.25;
      sides[a] = 1 + 0.3 * a;
    }
    dealii::GridGenerator::subdivided_hyper_rectangle(mesh, n_cells, lower, lower + sides, true);
    if (variant.graded)
      for (const auto &cell : mesh.active_cell_iterators())
        for (const unsigned v : cell->vertex_indices())
          if (std::abs(cell->vertex(v)[0] - lower[0]) < 1e-12)
            cell->vertex(v)[0] -= 1e-3;
  }

  void add_cell_terms(const Variant &variant)
  {
    const auto &fe = dof_handler.get_fe();
    dealii::FEValues<dim> values(fe, dealii::QGauss<dim>(fe.degree + 1),
                                 dealii::update_values | dealii::update_gradients |
                                   dealii::update_quadrature_points | dealii::update_JxW_values);
    Indices dofs(fe.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
    {
      values.reinit(cell);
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
                       velocity() * values.shape_grad(i, q) * values.shape_value(j, q);
            }
            stiffness(dofs[i], dofs[j]) += entry * values.JxW(q);
          }
      }
    }
  }

  // For a scalar element: what leaves through a cell's upper face enters the next cell.
  void add_upwind_fluxes()
  {
    const auto &fe = dof_handler.get_fe();
    const dealii::QGauss<dim - 1> quadrature(fe.degree + 1);
    dealii::FEFaceValues<dim> here(fe, quadrature,
                                   dealii::update_values | dealii::update_JxW_values);
    dealii::FEFaceValues<dim> there(fe, quadrature, dealii::update_values);
    Indices dofs(fe.n_dofs_per_cell());
    Indices next_dofs = dofs;
    for (const auto &cell : dof_handler.active_cell_iterators())
      for (const auto &next : dof_handler.active_cell_iterators())
        for (unsigned a = 0; a < dim; ++a)
        {
          auto gap = next->vertex(0) - cell->vertex(1U << a);
          gap[a] = std::remainder(gap[a], sides[a]);
          if (gap.norm() > 1e-12)
            continue;
          here.reinit(cell, 2 * a + 1);
          there.reinit(next, 2 * a);
          cell->get_dof_indices(dofs);
          next->get_dof_indices(next_dofs);
          for (const unsigned q : here.quadrature_point_indices())
            for (const unsigned i : here.dof_indices())
              for (const unsigned j : here.dof_indices())
              {
                const double flux = velocity()[a] * here.shape_value(j, q) * here.JxW(q);
                stiffness(dofs[i], dofs[j]) += flux * here.shape_value(i, q);
                stiffness(next_dofs[i], dofs[j]) -= flux * there.shape_value(i, q);
              }
        }
  }

  void condense()
  {
    const unsigned n = dof_handler.n_dofs();
    prolongation.resize(n, n - constraints.n_constraints());
    for (unsigned dof = 0; dof < n; ++dof)
      if (!constraints.is_constrained(dof))
      {
        Vector unit(n);
        unit[dof] = 1;
        constraints.distribute(unit);
        std::copy(unit.begin(), unit.end(), &prolongation(0, unconstrained.size()));
        unconstrained.push_back(dof);
      }
    const MatrixXd restriction = prolongation.transpose();
    for (MatrixXd *matrix : {&mass, &stiffness})
    {
      const MatrixXd half = *matrix * prolongation;
      *matrix = restriction * half;
    }
  }

  dealii::Tensor<1, dim> velocity() const { return 0.7 * sides; }

  dealii::Tensor<1, dim> sides;
};

/// The system for tests in which the element and mesh do not matter.
inline PeriodicSystem<2> plain_system(const Variant &variant = {})
{
  return {dealii::FE_Q<2>(2), {4, 3}, variant};
}
} // namespace tgm::testing
