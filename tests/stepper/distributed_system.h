#pragma once

#include "dense_system.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

namespace tgm::testing
{
// The heat equation with Dirichlet and Neumann walls in x, periodic in y, and Neumann walls in z.
// Every rank holds the whole dense system.
template <int dim>
struct DistributedSystem : DenseSystem
{
  DistributedSystem(MPI_Comm ranks, const std::vector<unsigned> &n_cells, bool locally_refined)
    : ranks(ranks), mesh(ranks), dof_handler(mesh)
  {
    dealii::Point<dim> upper;
    for (unsigned a = 0; a < dim; ++a)
      upper[a] = 1 + 0.3 * a;
    dealii::GridGenerator::subdivided_hyper_rectangle(mesh, n_cells, {}, upper, true);
    std::vector<
      dealii::GridTools::PeriodicFacePair<typename dealii::Triangulation<dim>::cell_iterator>>
      pairs;
    dealii::GridTools::collect_periodic_faces(static_cast<dealii::Triangulation<dim> &>(mesh), 2, 3,
                                              1, pairs);
    mesh.add_periodicity(pairs);
    if (locally_refined)
    {
      for (const auto &cell : mesh.active_cell_iterators())
        if (cell->is_locally_owned() && cell->at_boundary(1))
          cell->set_refine_flag();
      mesh.execute_coarsening_and_refinement();
    }
    dof_handler.distribute_dofs(dealii::FE_Q<dim>(2));
    owned = dof_handler.locally_owned_dofs();
    relevant = dealii::DoFTools::extract_locally_relevant_dofs(dof_handler);
    dealii::DoFTools::make_hanging_node_constraints(dof_handler, constraints);
    dealii::DoFTools::make_periodicity_constraints(dof_handler, 2, 3, 1, constraints);
    for (const auto dof :
         dealii::DoFTools::extract_boundary_dofs(dof_handler, dealii::ComponentMask(), {0}))
      if (!constraints.is_constrained(dof))
      {
        constraints.add_line(dof);
        constraints.set_inhomogeneity(dof, std::cos(dof));
      }
    constraints.close();
    assemble();
  }

  void assemble()
  {
    const unsigned n = dof_handler.n_dofs();
    mass = stiffness = condensation = MatrixXd::Zero(n, n);
    dealii::FEValues<dim> values(dof_handler.get_fe(), dealii::QGauss<dim>(3),
                                 dealii::update_values | dealii::update_gradients |
                                   dealii::update_JxW_values);
    std::vector<dealii::types::global_dof_index> dofs(values.dofs_per_cell);
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
      {
        values.reinit(cell);
        cell->get_dof_indices(dofs);
        for (const unsigned q : values.quadrature_point_indices())
          for (const unsigned i : values.dof_indices())
            for (const unsigned j : values.dof_indices())
            {
              mass(dofs[i], dofs[j]) +=
                values.shape_value(i, q) * values.shape_value(j, q) * values.JxW(q);
              stiffness(dofs[i], dofs[j]) +=
                0.1 * (values.shape_grad(i, q) * values.shape_grad(j, q)) * values.JxW(q);
            }
      }
    lifting = VectorXd::Zero(n);
    for (const auto dof : owned)
      if (const auto *entries = constraints.get_constraint_entries(dof))
      {
        lifting[dof] = constraints.get_inhomogeneity(dof);
        for (const auto &[column, weight] : *entries)
          condensation(dof, column) = weight;
      }
      else
        condensation(dof, dof) = 1;
    for (MatrixXd *matrix : {&mass, &stiffness, &condensation})
      sum(matrix->data(), matrix->size());
    sum(lifting.data(), n);
    for (unsigned dof = 0; dof < n; ++dof)
      if (condensation(dof, dof) == 1)
        unconstrained.push_back(dof);
    reduce();
  }

  void sum(double *values, Eigen::Index n) const
  {
    MPI_Allreduce(MPI_IN_PLACE, values, n, MPI_DOUBLE, MPI_SUM, ranks);
  }

  template <typename VectorType>
  VectorXd collect(const VectorType &vector) const
  {
    VectorXd values = VectorXd::Zero(vector.size());
    for (const auto dof : owned)
      values[dof] = vector(dof);
    sum(values.data(), values.size());
    return values;
  }

  template <typename VectorType>
  VectorType deal(const VectorXd &free_values, const VectorType &layout) const
  {
    const Vector all = scatter(free_values);
    VectorType vector(layout);
    for (const auto dof : owned)
      vector(dof) = all[dof];
    vector.compress(dealii::VectorOperation::insert);
    return vector;
  }

  MPI_Comm ranks;
  dealii::parallel::distributed::Triangulation<dim> mesh;
  dealii::DoFHandler<dim> dof_handler;
  dealii::IndexSet owned, relevant;
  dealii::AffineConstraints<double> constraints;
};
} // namespace tgm::testing
