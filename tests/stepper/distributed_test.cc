// Distributed meshes and vectors, on any number of ranks, against a dense matrix exponential.

#include "dense_system.h"

#include <tgm/stepper.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/la_parallel_block_vector.h>
#include <deal.II/lac/petsc_vector.h>
#include <deal.II/lac/trilinos_vector.h>

#include <gtest/gtest.h>

namespace tgm::testing
{
namespace
{
using namespace dealii;
using Distributed = LinearAlgebra::distributed::Vector<double>;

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
    GridGenerator::subdivided_hyper_rectangle(mesh, n_cells, {}, upper, true);
    std::vector<GridTools::PeriodicFacePair<typename Triangulation<dim>::cell_iterator>> pairs;
    GridTools::collect_periodic_faces(static_cast<Triangulation<dim> &>(mesh), 2, 3, 1, pairs);
    mesh.add_periodicity(pairs);
    if (locally_refined)
    {
      for (const auto &cell : mesh.active_cell_iterators())
        if (cell->is_locally_owned() && cell->at_boundary(1))
          cell->set_refine_flag();
      mesh.execute_coarsening_and_refinement();
    }
    dof_handler.distribute_dofs(FE_Q<dim>(2));
    owned = dof_handler.locally_owned_dofs();
    relevant = DoFTools::extract_locally_relevant_dofs(dof_handler);
    DoFTools::make_hanging_node_constraints(dof_handler, constraints);
    DoFTools::make_periodicity_constraints(dof_handler, 2, 3, 1, constraints);
    for (const auto dof : DoFTools::extract_boundary_dofs(dof_handler, ComponentMask(), {0}))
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
    FEValues<dim> values(dof_handler.get_fe(), QGauss<dim>(3),
                         update_values | update_gradients | update_JxW_values);
    std::vector<types::global_dof_index> dofs(values.dofs_per_cell);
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
    vector.compress(VectorOperation::insert);
    return vector;
  }

  MPI_Comm ranks;
  parallel::distributed::Triangulation<dim> mesh;
  DoFHandler<dim> dof_handler;
  IndexSet owned, relevant;
  AffineConstraints<double> constraints;
};

template <int dim>
struct DistributedMatrix
{
  template <typename VectorType>
  void vmult(VectorType &product, const VectorType &y) const
  {
    product = system.deal(entries * system.collect(y), y);
  }

  const DistributedSystem<dim> &system;
  MatrixXd entries;
};

template <int dim, typename VectorType>
void expect_exact(const DistributedSystem<dim> &system, const VectorType &layout, Path demand,
                  Path expected)
{
  StepperOptions options;
  options.path = demand;
  Stepper<VectorType> stepper(options);
  const VectorXd exact = propagate(system.jacobian, system.shapes, system.initial, 0, 0.04);

  const auto f = [&](double t, const VectorType &y)
  { return system.deal(system.rate(t, system.collect(y)), y); };
  std::vector<VectorType> y{system.deal(system.initial, layout)};
  stepper.reinit(system.dof_handler, system.constraints, f);
  for (const double t : {0., 0.02})
    stepper.evolve_one_time_step(f, t, 0.02, y[0]);
  EXPECT_EQ(stepper.get_status().path, expected) << stepper.get_status().reason;
  EXPECT_LT(system.error(system.collect(y[0]), exact), 1e-10);

  // The boundary's columns are gone from these, so its share of the load stands in for them.
  const DistributedMatrix<dim> mass{system, system.mass * system.condensation};
  const DistributedMatrix<dim> stiffness{system, system.stiffness * system.condensation};
  AffineConstraints<double> homogeneous(system.constraints);
  for (const auto &line : system.constraints.get_lines())
    homogeneous.set_inhomogeneity(line.index, 0);
  const auto load = [&](double t)
  { return system.deal(harmonic(t) * system.load - system.stiffness * system.lifting, layout); };
  y[0] = system.deal(system.initial, layout);
  stepper.reinit_matrices(system.dof_handler, homogeneous, {&stiffness, &mass}, layout, load);
  for (const double t : {0., 0.02})
    stepper.evolve_one_time_step(t, 0.02, y);
  EXPECT_EQ(stepper.get_status().path, expected) << stepper.get_status().reason;
  EXPECT_LT(system.error(system.collect(y[0]), exact, 0), 1e-10);
}

template <int dim>
void expect_all_vectors_exact(MPI_Comm ranks, const std::vector<unsigned> &n_cells, bool refined)
{
  SCOPED_TRACE(::testing::PrintToString(n_cells));
  const DistributedSystem<dim> system(ranks, n_cells, refined);
  for (const Path demand : {Path::automatic, Path::krylov})
  {
    const Path expected = refined || demand == Path::krylov ? Path::krylov : Path::transform;
    expect_exact(system, Distributed(system.owned, system.relevant, ranks), demand, expected);
#ifdef DEAL_II_WITH_TRILINOS
    expect_exact(system, TrilinosWrappers::MPI::Vector(system.owned, ranks), demand, expected);
#endif
#ifdef DEAL_II_WITH_PETSC
    expect_exact(system, PETScWrappers::MPI::Vector(system.owned, ranks), demand, expected);
#endif
  }
}

TEST(Distributed, UniformBoxes)
{
  expect_all_vectors_exact<2>(MPI_COMM_WORLD, {5, 4}, false);
  expect_all_vectors_exact<3>(MPI_COMM_WORLD, {2, 2, 2}, false);
}

TEST(Distributed, RanksWithoutCellsOrModes)
{
  expect_all_vectors_exact<2>(MPI_COMM_WORLD, {1, 2}, false);
}

TEST(Distributed, HangingNodes)
{
  expect_all_vectors_exact<2>(MPI_COMM_WORLD, {3, 3}, true);
}

// The first rank works alone, on another mesh than the rest.
TEST(Distributed, TheApplicationsCommunicator)
{
  const int group = Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0 ? 0 : 1;
  MPI_Comm ranks = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, group, 0, &ranks);
  expect_all_vectors_exact<2>(ranks, {3U + group, 3}, false);
  MPI_Comm_free(&ranks);
}

// u' = v and v' = J u + s, where f reads its argument's ghost entries.
TEST(Distributed, TwoBlocksWithGhostValues)
{
  using Blocks = LinearAlgebra::distributed::BlockVector<double>;
  const DistributedSystem<2> system(MPI_COMM_WORLD, {5, 4}, false);
  const Eigen::Index n = system.initial.size();
  const VectorXd exact = system.wave_at(0.04);

  const Distributed layout(system.owned, system.relevant, system.ranks);
  std::size_t n_stale = 0;
  const auto f = [&](double t, const Blocks &y)
  {
    const VectorXd u = system.collect(y.block(0));
    for (const auto dof : system.relevant)
      n_stale += y.block(0)(dof) != u[dof];
    Blocks rate(y);
    rate.block(0) = y.block(1);
    rate.block(1) = system.deal(system.rate(t, u), layout);
    return rate;
  };
  for (const Path path : {Path::transform, Path::krylov})
  {
    Blocks y(2);
    y.block(0) = system.deal(system.initial, layout);
    y.block(1) = layout;
    y.collect_sizes();
    y.update_ghost_values();
    StepperOptions options;
    options.path = path;
    Stepper<Blocks> stepper(options);
    stepper.reinit(system.dof_handler, system.constraints, f);
    stepper.evolve_one_time_step(f, 0, 0.04, y);
    EXPECT_TRUE(y.has_ghost_elements());
    EXPECT_LT(system.error(system.collect(y.block(0)), exact.head(n)), 1e-10);
    EXPECT_LT(system.error(system.collect(y.block(1)), exact.tail(n), 0), 1e-10);
  }
  EXPECT_EQ(n_stale, 0U);
}

// f reads the ghost entries, and the inverse gets a vector without.
template <typename VectorType>
void expect_ghosts_to_work(const DistributedSystem<2> &system, const VectorType &owned,
                           VectorType y, Path path)
{
  std::size_t n_stale = 0;
  const auto count_stale = [&](const VectorType &vector)
  {
    const VectorXd all = system.collect(vector);
    for (const auto dof : system.relevant)
      n_stale += vector(dof) != all[dof];
  };
  const auto f = [&](double t, const VectorType &state)
  {
    count_stale(state);
    return system.deal(system.rate(t, system.collect(state)), owned);
  };
  const auto inverse = [&, dense = system.inverse()](double t, double tau, const VectorType &b)
  {
    const VectorXd all = system.collect(b);
    return system.deal(system.gather(dense(t, tau, Vector(all.begin(), all.end()))), owned);
  };
  // Moving it in would take y's ghosts away.
  const VectorType initial = system.deal(system.initial, owned);
  y = initial;
  StepperOptions options;
  options.path = path;
  options.tolerance = 1e-9;
  Stepper<VectorType> stepper(options);
  stepper.reinit(system.dof_handler, system.constraints, f);
  stepper.evolve_through(f, inverse, {0.1, 0.5}, 0, y,
                         [&](double, const VectorType &seen) { count_stale(seen); });
  count_stale(y);
  EXPECT_EQ(n_stale, 0U);
  EXPECT_EQ(stepper.get_status().path, path);
  EXPECT_LT(system.error(system.collect(y),
                         propagate(system.jacobian, system.shapes, system.initial, 0, 0.5)),
            1e-9);
}

TEST(Distributed, GhostedVectorsOnEachPath)
{
  for (const auto &n_cells : {std::vector{4U, 3U}, {1, 2}})
  {
    const DistributedSystem<2> system(MPI_COMM_WORLD, n_cells, false);
    [[maybe_unused]] const auto expect = [&](auto ghosted, Path path) {
      expect_ghosts_to_work(system, decltype(ghosted)(system.owned, system.ranks), ghosted, path);
    };
    for ([[maybe_unused]] const Path path : {Path::transform, Path::krylov, Path::rational})
    {
#ifdef DEAL_II_WITH_TRILINOS
      expect(TrilinosWrappers::MPI::Vector(system.owned, system.relevant, system.ranks), path);
#endif
#ifdef DEAL_II_WITH_PETSC
      expect(PETScWrappers::MPI::Vector(system.owned, system.relevant, system.ranks), path);
#endif
    }
  }
}

TEST(Distributed, AFaultOnOneRankIsRefusedOnAll)
{
  const DistributedSystem<2> system(MPI_COMM_WORLD, {5, 4}, false);
  const auto f = [&](double t, const Distributed &y)
  {
    VectorXd rate = system.rate(t, system.collect(y));
    rate[7] += t * system.collect(y)[system.unconstrained[7]];
    return system.deal(rate, y);
  };
  Distributed y = system.deal(system.initial, Distributed(system.owned, system.ranks));
  Stepper<Distributed> stepper;
  stepper.reinit(system.dof_handler, system.constraints, f);
  EXPECT_THROW(stepper.evolve_one_time_step(f, 0, 0.02, y), InputError);
}
} // namespace
} // namespace tgm::testing

int main(int argc, char **argv)
try
{
  ::testing::InitGoogleTest(&argc, argv);
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  return RUN_ALL_TESTS();
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
