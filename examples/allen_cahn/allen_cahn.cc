// The Allen-Cahn equation u_t = lap(u) + u (1 - u) (u - a) in an insulated channel, where the phase
// u = 1 advances into the phase u = 0.
//
// The mesh follows the front. It is distributed, and so are the matrices. The program gives the
// stepper a tolerance, and no solver. Run it as `mpirun -n N allen_cahn`.

#include <tgm/stepper.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/filtered_iterator.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#if DEAL_II_VERSION_GTE(9, 7, 0)
#include <deal.II/numerics/solution_transfer.h>
#else
#include <deal.II/distributed/solution_transfer.h>
using dealii::parallel::distributed::SolutionTransfer;
#endif

#include <iostream>

namespace
{
using VectorType = dealii::TrilinosWrappers::MPI::Vector;
using Matrix = dealii::TrilinosWrappers::SparseMatrix;

constexpr double a = 0.2;
constexpr int coarsest_level = 1;
constexpr int finest_level = 4;

// A front that travels without changing its shape.
dealii::ScalarFunctionFromFunctionObject<2> front(double t)
{
  return dealii::ScalarFunctionFromFunctionObject<2>(
    [t](const dealii::Point<2> &p)
    { return 1 / (1 + std::exp(p[0] / std::sqrt(2.) - (0.5 - a) * t)); });
}

class Channel
{
public:
  Channel()
  {
    dealii::GridGenerator::subdivided_hyper_rectangle(mesh, {8, 1}, {-32, 0}, {32, 8});
    mesh.refine_global(finest_level);
    set_up();
    dealii::VectorTools::interpolate(dof_handler, front(0), y[0]);
  }

  // Refines where u is between the phases, and coarsens elsewhere.
  void remesh()
  {
    const VectorType before = with_ghosts(y[0]);
    dealii::Vector<double> values(fe.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators() | is_owned)
    {
      cell->get_dof_values(before, values);
      const double u = values.mean_value();
      const bool is_in_front = u * (1 - u) > 1e-4;
      if (is_in_front && cell->level() < finest_level)
        cell->set_refine_flag();
      if (!is_in_front && cell->level() > coarsest_level)
        cell->set_coarsen_flag();
    }
    using namespace dealii;
    SolutionTransfer<2, VectorType> transfer(dof_handler);
    mesh.prepare_coarsening_and_refinement();
    transfer.prepare_for_coarsening_and_refinement(before);
    mesh.execute_coarsening_and_refinement();
    set_up();
    transfer.interpolate(y[0]);
    constraints.distribute(y[0]);
  }

  double advance(tgm::Stepper<VectorType> &stepper, double t, double dt)
  {
    stepper.reinit_matrices(dof_handler, constraints, {&stiffness, &mass}, y[0]);
    return stepper.evolve_one_time_step(t, dt, y);
  }

  // The vector of (u (1 - u) (u - a), phi_i), condensed as the matrices are.
  VectorType reaction(const VectorType &solution) const
  {
    const VectorType ghosted = with_ghosts(solution);
    VectorType load(dof_handler.locally_owned_dofs(), MPI_COMM_WORLD);
    dealii::FEValues<2> values(fe, quadrature, dealii::update_values | dealii::update_JxW_values);
    std::vector<double> u(quadrature.size());
    dealii::Vector<double> cell_load(fe.n_dofs_per_cell());
    std::vector<dealii::types::global_dof_index> indices(fe.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators() | is_owned)
    {
      values.reinit(cell);
      values.get_function_values(ghosted, u);
      cell_load = 0;
      for (const unsigned q : values.quadrature_point_indices())
        for (const unsigned i : values.dof_indices())
          cell_load[i] += u[q] * (1 - u[q]) * (u[q] - a) * values.shape_value(i, q) * values.JxW(q);
      cell->get_dof_indices(indices);
      constraints.distribute_local_to_global(cell_load, indices, load);
    }
    load.compress(dealii::VectorOperation::add);
    return load;
  }

  double largest_error(double t) const
  {
    VectorType difference = y[0];
    dealii::VectorTools::interpolate(dof_handler, front(t), difference);
    difference -= y[0];
    return difference.linfty_norm();
  }

  dealii::types::global_dof_index n_dofs() const { return dof_handler.n_dofs(); }

private:
  VectorType with_ghosts(const VectorType &vector) const
  {
    VectorType ghosted(dof_handler.locally_owned_dofs(), relevant, MPI_COMM_WORLD);
    ghosted = vector;
    return ghosted;
  }

  void set_up()
  {
    dof_handler.distribute_dofs(fe);
    const dealii::IndexSet &owned = dof_handler.locally_owned_dofs();
    relevant = dealii::DoFTools::extract_locally_relevant_dofs(dof_handler);
#if DEAL_II_VERSION_GTE(9, 6, 0)
    constraints.reinit(owned, relevant);
#else
    constraints.reinit(relevant);
#endif
    dealii::DoFTools::make_hanging_node_constraints(dof_handler, constraints);
    constraints.close();
    dealii::TrilinosWrappers::SparsityPattern pattern(owned, owned, relevant, MPI_COMM_WORLD);
    dealii::DoFTools::make_sparsity_pattern(dof_handler, pattern, constraints, false);
    pattern.compress();
    mass.reinit(pattern);
    stiffness.reinit(pattern);
    y[0].reinit(owned, MPI_COMM_WORLD);
    assemble();
  }

  void assemble()
  {
    dealii::FEValues<2> values(
      fe, quadrature, dealii::update_values | dealii::update_gradients | dealii::update_JxW_values);
    std::vector<dealii::types::global_dof_index> indices(fe.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators() | is_owned)
    {
      values.reinit(cell);
      dealii::FullMatrix<double> m(indices.size());
      dealii::FullMatrix<double> k(indices.size());
      for (const unsigned q : values.quadrature_point_indices())
        for (const unsigned i : values.dof_indices())
          for (const unsigned j : values.dof_indices())
          {
            m(i, j) += values.shape_value(i, q) * values.shape_value(j, q) * values.JxW(q);
            k(i, j) += values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
          }
      cell->get_dof_indices(indices);
      constraints.distribute_local_to_global(m, indices, mass);
      constraints.distribute_local_to_global(k, indices, stiffness);
    }
    mass.compress(dealii::VectorOperation::add);
    stiffness.compress(dealii::VectorOperation::add);
  }

  const dealii::IteratorFilters::LocallyOwnedCell is_owned{};
  const dealii::FE_Q<2> fe{2};
  const dealii::QGauss<2> quadrature{3};
  dealii::parallel::distributed::Triangulation<2> mesh{MPI_COMM_WORLD};
  dealii::DoFHandler<2> dof_handler{mesh};
  dealii::IndexSet relevant;
  dealii::AffineConstraints<double> constraints;
  Matrix mass, stiffness;
  std::vector<VectorType> y = std::vector<VectorType>(1);
};
} // namespace

int main(int argc, char **argv)
try
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const bool prints = dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0;
  Channel channel;

  tgm::StepperOptions options;
  options.tolerance = 1e-4;
  tgm::Stepper<VectorType> stepper(options);
  stepper.set_nonlinear_term([&](double /*t*/, const VectorType &u)
                             { return channel.reaction(u); });

  double error = 0;
  for (double t = 0; t < 20;)
  {
    channel.remesh();
    t = channel.advance(stepper, t, 4);
    error = channel.largest_error(t);
    if (prints)
      std::cout << "t = " << t << ": " << channel.n_dofs() << " unknowns, "
                << stepper.get_status().n_solves << " solves, largest error " << error << '\n';
  }
  if (prints)
    std::cout << stepper.get_status().reason << '\n';
  return error < 1e-3 ? 0 : 1;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
