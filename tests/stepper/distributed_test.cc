// Distributed meshes and vectors, on any number of ranks, against a dense matrix exponential.

#include "distributed_system.h"

#include <tgm/stepper.h>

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

#if DEAL_II_VERSION_GTE(9, 5, 0)
template <int dim>
void expect_exact_on_device(const DistributedSystem<dim> &system, Path demand)
{
  using OnDevice = LinearAlgebra::distributed::Vector<double, MemorySpace::Default>;
  const Distributed layout(system.owned, system.relevant, system.ranks);
  const auto to_device = [&](const Distributed &host)
  {
    OnDevice vector(layout.get_partitioner());
    vector.import_elements(host, VectorOperation::insert);
    return vector;
  };
  const auto collect = [&](const OnDevice &vector)
  {
    Distributed host = layout;
    host.import_elements(vector, VectorOperation::insert);
    return system.collect(host);
  };
  const auto f = [&](double t, const OnDevice &y)
  { return to_device(system.deal(system.rate(t, collect(y)), layout)); };
  StepperOptions options;
  options.path = demand;
  Stepper<OnDevice> stepper(options);
  OnDevice y = to_device(system.deal(system.initial, layout));
  stepper.reinit(system.dof_handler, system.constraints, f);
  stepper.evolve_one_time_step(f, 0, 0.02, y);
  EXPECT_LT(
    system.error(collect(y), propagate(system.jacobian, system.shapes, system.initial, 0, 0.02)),
    1e-10);
}
#endif

template <int dim>
void expect_all_vectors_exact(MPI_Comm ranks, const std::vector<unsigned> &n_cells, bool refined)
{
  SCOPED_TRACE(::testing::PrintToString(n_cells));
  const DistributedSystem<dim> system(ranks, n_cells, refined);
  for (const Path demand : {Path::automatic, Path::krylov})
  {
    const Path expected = refined || demand == Path::krylov ? Path::krylov : Path::transform;
    expect_exact(system, Distributed(system.owned, system.relevant, ranks), demand, expected);
#if DEAL_II_VERSION_GTE(9, 5, 0)
    expect_exact_on_device(system, demand);
#endif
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
