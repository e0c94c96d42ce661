#include "ranks.h"

#include "../measure.h"

#include <tgm/stepper.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/filtered_iterator.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>

namespace tgm::benchmark
{
namespace
{
using namespace dealii;
using Distributed = TrilinosWrappers::MPI::Vector;

struct PulsedHeat
{
  explicit PulsedHeat(unsigned n_coarse)
  {
    GridGenerator::subdivided_hyper_cube(mesh, n_coarse, 0, 2 * numbers::PI);
    GridTools::distort_random(0.2, mesh);
    mesh.refine_global(2);
    dofs.distribute_dofs(FE_Q<3>(1));
    const IndexSet &owned = dofs.locally_owned_dofs();
    const IndexSet relevant = DoFTools::extract_locally_relevant_dofs(dofs);
    DoFTools::make_zero_boundary_constraints(dofs, constraints);
    constraints.close();
    TrilinosWrappers::SparsityPattern couplings(owned, owned, relevant, MPI_COMM_WORLD);
    DoFTools::make_sparsity_pattern(dofs, couplings, constraints, false);
    couplings.compress();
    M.reinit(couplings);
    K.reinit(couplings);
    load.reinit(owned, MPI_COMM_WORLD);
    assemble();
  }

  void assemble()
  {
    FEValues<3> values(dofs.get_fe(), QGauss<3>(2),
                       update_values | update_gradients | update_quadrature_points |
                         update_JxW_values);
    std::vector<types::global_dof_index> indices(values.dofs_per_cell);
    const dealii::Point<3> bump(2.5, 3.5, 2.5);
    for (const auto &cell : dofs.active_cell_iterators() | IteratorFilters::LocallyOwnedCell())
    {
      values.reinit(cell);
      FullMatrix<double> m(indices.size());
      FullMatrix<double> k(indices.size());
      dealii::Vector<double> source(indices.size());
      for (const unsigned q : values.quadrature_point_indices())
        for (const unsigned i : values.dof_indices())
        {
          const double weight = values.shape_value(i, q) * values.JxW(q);
          source[i] += weight * std::exp(-bump.distance_square(values.quadrature_point(q)));
          for (const unsigned j : values.dof_indices())
          {
            m(i, j) += weight * values.shape_value(j, q);
            k(i, j) += values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
          }
        }
      cell->get_dof_indices(indices);
      constraints.distribute_local_to_global(k, source, indices, K, load);
      constraints.distribute_local_to_global(m, indices, M);
    }
    M.compress(VectorOperation::add);
    K.compress(VectorOperation::add);
    load.compress(VectorOperation::add);
  }

  Distributed solve(double tolerance, StepperStatus &status) const
  {
    StepperOptions options;
    options.tolerance = tolerance;
    Stepper<Distributed> stepper(options);
    std::vector<Distributed> y = {Distributed(dofs.locally_owned_dofs(), MPI_COMM_WORLD)};
    stepper.reinit_matrices(dofs, constraints, {&K, &M}, y[0]);
    stepper.declare_source(
      {{load, [](double t) { return std::pow(std::sin(2 * numbers::PI * t), 4); }}});
    stepper.evolve_one_time_step(0, 1, y);
    status = stepper.get_status();
    return y[0];
  }

  parallel::distributed::Triangulation<3> mesh{MPI_COMM_WORLD};
  DoFHandler<3> dofs{mesh};
  AffineConstraints<double> constraints;
  TrilinosWrappers::SparseMatrix M, K;
  Distributed load;
};
} // namespace

void pulsed_heat_on_all_ranks(unsigned n_coarse)
{
  const PulsedHeat problem(n_coarse);
  Distributed y;
  StepperStatus status;
  double seconds = 0;
  const double own_bytes = peak_bytes_for(
    [&] { seconds = seconds_for([&] { y = problem.solve(1e-6, status); }, Clock::wall); });
  const double bytes = Utilities::MPI::sum(own_bytes, MPI_COMM_WORLD);
  const double matrix_bytes =
    12. * double(problem.M.n_nonzero_elements() + problem.K.n_nonzero_elements());
  StepperStatus unused;
  const Distributed tighter = problem.solve(1e-8, unused);
  const double difference = (y -= tighter).l2_norm() / tighter.l2_norm();
  if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) > 0)
    return;
  report("stepper_seconds", seconds);
  report("cycles", double(status.n_solves));
  report("difference", difference);
  report("gigabytes", bytes / 1e9);
  report("matrix_gigabytes", matrix_bytes / 1e9);
}
} // namespace tgm::benchmark
