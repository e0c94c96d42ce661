// Matrices of Trilinos and PETSc with no solver of the application's, on any number of ranks. Each
// solution is made up first, and the load is computed from it.

#include <tgm/stepper.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_nedelec.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/block_sparsity_pattern.h>
#include <deal.II/lac/petsc_block_sparse_matrix.h>
#include <deal.II/lac/petsc_block_vector.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/lac/trilinos_block_sparse_matrix.h>
#include <deal.II/lac/trilinos_parallel_block_vector.h>

#include <gtest/gtest.h>

namespace tgm::testing
{
namespace
{
using namespace dealii;

enum class Physics
{
  heat,
  // Two fields whose units are 1e9 apart.
  species,
  stokes,
  eddy_currents
};

FESystem<2> element_for(Physics physics)
{
  if (physics == Physics::stokes)
    return {FE_Q<2>(2), 2, FE_Q<2>(1), 1};
  if (physics == Physics::eddy_currents)
    return {FE_Nedelec<2>(0), 1};
  return {FE_Q<2>(2), physics == Physics::heat ? 1U : 2U};
}

// The mass's and the stiffness's integrands.
std::pair<double, double> integrands(Physics physics, const FEValues<2> &values, unsigned i,
                                     unsigned j, unsigned q)
{
  const FEValuesExtractors::Vector flow(0);
  if (physics == Physics::eddy_currents)
  {
    const auto curl = [&](unsigned k)
    { return values[flow].gradient(k, q)[1][0] - values[flow].gradient(k, q)[0][1]; };
    return {values[flow].value(i, q) * values[flow].value(j, q), 100 * curl(i) * curl(j)};
  }
  if (physics == Physics::stokes)
  {
    const FEValuesExtractors::Scalar pressure(2);
    return {values[flow].value(i, q) * values[flow].value(j, q),
            scalar_product(values[flow].gradient(i, q), values[flow].gradient(j, q)) -
              values[flow].divergence(i, q) * values[pressure].value(j, q) -
              values[pressure].value(i, q) * values[flow].divergence(j, q)};
  }
  const unsigned row = values.get_fe().system_to_component_index(i).first;
  const unsigned column = values.get_fe().system_to_component_index(j).first;
  const double product = values.shape_value(i, q) * values.shape_value(j, q);
  if (row != column)
    return {0, row == 0 ? 1e-9 * product : -1e9 * product};
  return {product, values.shape_grad(i, q) * values.shape_grad(j, q)};
}

struct Variation
{
  Physics physics;
  unsigned n_refinements;
  bool is_condensed = true;
  bool is_nonlinear = false;
};

// The solution is cos(3t) a + b, for two irregular vectors. A nonlinear term is -M y.
template <typename MatrixType, typename VectorType>
class Manufactured
{
public:
  explicit Manufactured(const Variation &variation)
    : variation(variation), fe(element_for(variation.physics))
  {
    GridGenerator::hyper_cube(mesh);
    mesh.refine_global(variation.n_refinements);
    for (const auto &cell : mesh.active_cell_iterators())
      if (cell->is_locally_owned() && cell->vertex(0).norm() < 0.45)
        cell->set_refine_flag();
    mesh.execute_coarsening_and_refinement();
    dof_handler.distribute_dofs(fe);
    if constexpr (has_blocks)
      DoFRenumbering::component_wise(dof_handler, {0, 0, 1});
    DoFTools::make_hanging_node_constraints(dof_handler, constraints);
    // No pressure is fixed, so its constant is free.
    std::vector<bool> is_walled(fe.n_components(), true);
    is_walled.back() = variation.physics != Physics::stokes;
    DoFTools::make_zero_boundary_constraints(dof_handler, constraints, ComponentMask(is_walled));
    constraints.close();
    none.close();
    allocate();
    assemble();
  }

  StepperStatus expect_right(double tolerance)
  {
    SCOPED_TRACE(::testing::Message() << "physics " << int(variation.physics) << ", nonlinear "
                                      << variation.is_nonlinear);
    StepperOptions options;
    options.tolerance = tolerance;
    Stepper<VectorType> stepper(options);
    std::vector<VectorType> y = {solution(0)};
    stepper.reinit_matrices(dof_handler, constraints, {&K, &M}, y[0],
                            [&](double t)
                            {
                              VectorType load = product(K, solution(t));
                              load.add(-3 * std::sin(3 * t), product(M, a));
                              if (variation.is_nonlinear)
                                load += product(M, solution(t));
                              return load;
                            });
    if (variation.is_nonlinear)
      stepper.set_nonlinear_term(
        [&](double, const VectorType &u)
        {
          VectorType term = product(M, u);
          term *= -1;
          return term;
        });
    stepper.evolve_one_time_step(0, 0.5, y);

    // The mass leaves the pressure out, and the weights undo the units.
    VectorType exact = solution(0.5);
    y[0] -= exact;
    y[0].scale(weights);
    exact.scale(weights);
    EXPECT_LT(std::sqrt(product(M, y[0]) * y[0] / (product(M, exact) * exact)), tolerance);
    EXPECT_EQ(stepper.get_status().warnings, std::vector<std::string>());
    return stepper.get_status();
  }

private:
  static constexpr bool has_blocks = IsBlockVector<VectorType>::value;

  void allocate()
  {
    const IndexSet &owned = dof_handler.locally_owned_dofs();
    const IndexSet relevant = DoFTools::extract_locally_relevant_dofs(dof_handler);
    if constexpr (has_blocks)
    {
      const auto sizes = DoFTools::count_dofs_per_fe_block(dof_handler, {0, 0, 1});
      const std::vector<IndexSet> parts = owned.split_by_block(sizes);
      BlockDynamicSparsityPattern pattern(relevant.split_by_block(sizes));
      DoFTools::make_sparsity_pattern(dof_handler, pattern, constraints);
      SparsityTools::distribute_sparsity_pattern(pattern, owned, MPI_COMM_WORLD, relevant);
      for (MatrixType *matrix : {&M, &K})
        matrix->reinit(parts, pattern, MPI_COMM_WORLD);
      a.reinit(parts, MPI_COMM_WORLD);
    }
    else
    {
      DynamicSparsityPattern pattern(relevant);
      DoFTools::make_sparsity_pattern(dof_handler, pattern, constraints);
      SparsityTools::distribute_sparsity_pattern(pattern, owned, MPI_COMM_WORLD, relevant);
      for (MatrixType *matrix : {&M, &K})
        matrix->reinit(owned, owned, pattern, MPI_COMM_WORLD);
      a.reinit(owned, MPI_COMM_WORLD);
    }
    b.reinit(a);
    weights.reinit(a);
  }

  void assemble()
  {
    FEValues<2> values(fe, QGauss<2>(3), update_values | update_gradients | update_JxW_values);
    std::vector<types::global_dof_index> indices(fe.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
      {
        values.reinit(cell);
        cell->get_dof_indices(indices);
        FullMatrix<double> m(indices.size());
        FullMatrix<double> k(indices.size());
        for (const unsigned i : values.dof_indices())
        {
          for (const unsigned q : values.quadrature_point_indices())
            for (const unsigned j : values.dof_indices())
            {
              const auto [mass, stiffness] = integrands(variation.physics, values, i, j, q);
              m(i, j) += mass * values.JxW(q);
              k(i, j) += stiffness * values.JxW(q);
            }
          const bool is_large =
            variation.physics == Physics::species && fe.system_to_component_index(i).first == 1;
          set_entry(indices[i], is_large ? 1e9 : 1);
        }
        const auto &applied = variation.is_condensed ? constraints : none;
        applied.distribute_local_to_global(m, indices, M);
        applied.distribute_local_to_global(k, indices, K);
      }
    for (MatrixType *matrix : {&M, &K})
      matrix->compress(VectorOperation::add);
    for (VectorType *vector : {&a, &b, &weights})
      vector->compress(VectorOperation::insert);
    constraints.distribute(a);
    constraints.distribute(b);
  }

  void set_entry(types::global_dof_index index, double unit)
  {
    if (!dof_handler.locally_owned_dofs().is_element(index))
      return;
    a(index) = unit * std::sin(0.01 * index);
    b(index) = unit * std::cos(0.03 * index);
    weights(index) = 1 / unit;
  }

  VectorType solution(double t) const
  {
    VectorType y(b);
    y.add(std::cos(3 * t), a);
    return y;
  }

  // It is condensed if the matrices are.
  VectorType product(const MatrixType &matrix, const VectorType &y) const
  {
    VectorType argument(y);
    if (variation.is_condensed)
      constraints.set_zero(argument);
    VectorType result(y);
    matrix.vmult(result, argument);
    return result;
  }

  Variation variation;
  FESystem<2> fe;
  parallel::distributed::Triangulation<2> mesh{MPI_COMM_WORLD};
  DoFHandler<2> dof_handler{mesh};
  AffineConstraints<double> constraints, none;
  MatrixType M, K;
  VectorType a, b, weights;
};

// One rank factorises such small matrices by itself.
void expect_solver(const std::string &words, const StepperStatus &status)
{
  if (Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD) > 1)
  {
    EXPECT_PRED_FORMAT2(::testing::IsSubstring, words, status.reason);
    EXPECT_GE(status.n_factorisations, 1U);
  }
}

template <typename MatrixType, typename VectorType>
void expect_own_solvers()
{
  const auto status_of = [](const Variation &variation)
  { return Manufactured<MatrixType, VectorType>(variation).expect_right(1e-6); };
  for (const bool is_condensed : {true, false})
  {
    const StepperStatus heat = status_of({Physics::heat, 5, is_condensed});
    expect_solver("algebraic multigrid", heat);
    EXPECT_LT(heat.n_solves, 120U);
    expect_solver("direct", status_of({Physics::stokes, 3, is_condensed}));
  }
  // Some ranks own nothing.
  status_of({Physics::heat, 1, true, true});
  for (const Physics physics : {Physics::heat, Physics::species, Physics::stokes})
  {
    const StepperStatus status =
      status_of({physics, physics == Physics::stokes ? 3U : 4U, true, true});
    EXPECT_EQ(status.path, Path::multistep);
    EXPECT_LT(status.n_solves, 600U);
  }
  expect_solver("Multigrid does not apply", status_of({Physics::eddy_currents, 6}));
}

#ifdef TGM_DETAIL_WITH_EPETRA
TEST(LibrarySolvers, Trilinos)
{
  namespace MPI = TrilinosWrappers::MPI;
  expect_own_solvers<TrilinosWrappers::SparseMatrix, MPI::Vector>();
  expect_solver("direct", Manufactured<TrilinosWrappers::BlockSparseMatrix, MPI::BlockVector>(
                            {Physics::stokes, 3})
                            .expect_right(1e-6));
}
#endif

#if defined(DEAL_II_PETSC_WITH_HYPRE) && defined(DEAL_II_PETSC_WITH_MUMPS) &&                      \
  !defined(PETSC_USE_COMPLEX)
TEST(LibrarySolvers, PETSc)
{
  namespace MPI = PETScWrappers::MPI;
  expect_own_solvers<MPI::SparseMatrix, MPI::Vector>();
  expect_solver("direct",
                Manufactured<MPI::BlockSparseMatrix, MPI::BlockVector>({Physics::stokes, 3})
                  .expect_right(1e-6));
}
#endif
} // namespace
} // namespace tgm::testing
