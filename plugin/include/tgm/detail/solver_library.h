#pragma once

// Not part of TGM's interface: the multigrid and direct solvers of Trilinos and PETSc, for a matrix
// that the compiled half has put together.

#include <tgm/detail/dealii_versions.h>
#include <tgm/detail/matrix_access.h>
#include <tgm/detail/vector_access.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/solver_control.h>

#ifdef TGM_DETAIL_WITH_EPETRA
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>
#endif
#ifdef DEAL_II_WITH_PETSC
#include <deal.II/lac/petsc_precondition.h>
#include <deal.II/lac/petsc_solver.h>
#include <deal.II/lac/petsc_sparse_matrix.h>
#include <deal.II/lac/petsc_vector.h>
#endif

namespace tgm::detail
{
// The matrix in a library's own type, with vectors to solve on.
template <typename MatrixType, typename VectorType>
struct LibrarySystem
{
  using Number = typename VectorType::value_type;

  LibrarySystem(const SplitMatrix &given, MPI_Comm ranks)
  {
    const SparseRows &rows = given.rows;
    dealii::IndexSet owned(given.size);
    owned.add_range(given.first_row, given.first_row + given.components.size());
    owned.compress();
    std::vector<dealii::types::global_dof_index> columns;
    const auto for_each_row = [&](const auto &visit)
    {
      for (std::size_t i = 0; i < given.components.size(); ++i)
      {
        columns.assign(&rows.columns[rows.starts[i]], rows.columns.data() + rows.starts[i + 1]);
        visit(given.first_row + i, &rows.values[rows.starts[i]]);
      }
    };
    {
      dealii::DynamicSparsityPattern pattern(given.size, given.size, owned);
      for_each_row(
        [&](Index row, const double * /*values*/)
        {
          std::sort(columns.begin(), columns.end());
          pattern.add_entries(row, columns.begin(), columns.end(), true);
        });
      matrix.reinit(owned, owned, pattern, ranks);
    }
    for_each_row(
      [&](Index row, const double *values)
      { matrix.set(row, columns, std::vector<Number>(values, values + columns.size())); });
    matrix.compress(dealii::VectorOperation::insert);
    load.reinit(owned, ranks);
    solution.reinit(owned, ranks);
    indices = owned_indices(load);
  }

  // work() solves from `load` into `solution`. The library's numbers may be complex, with no
  // imaginary parts here.
  template <typename Work>
  void solve(const Entries &b, Entries &x, const Work &work)
  {
    std::vector<Number> values(b.begin(), b.end());
    load.set(indices, values);
    load.compress(dealii::VectorOperation::insert);
    work();
    read_entries(solution, indices, values.data());
    x.resize(b.size());
    std::transform(values.begin(), values.end(), x.begin(), [](Number v) { return std::real(v); });
  }

  MatrixType matrix;
  VectorType load, solution;
  std::vector<dealii::types::global_dof_index> indices;
};

// Solver(matrix, given, ranks) has solve(matrix, solution, load).
template <typename MatrixType, typename VectorType, typename Solver>
std::function<LinearMap(const SplitMatrix &)> library_factory(MPI_Comm ranks)
{
  struct Whole
  {
    Whole(const SplitMatrix &given, MPI_Comm ranks)
      : system(given, ranks), solver(system.matrix, given, ranks)
    {
    }

    LibrarySystem<MatrixType, VectorType> system;
    Solver solver;
  };
  return [ranks](const SplitMatrix &given) -> LinearMap
  {
    return [whole = std::make_shared<Whole>(given, ranks)](const Entries &b, Entries &x)
    {
      auto &system = whole->system;
      system.solve(b, x, [&] { whole->solver.solve(system.matrix, system.solution, system.load); });
    };
  };
}

#ifdef TGM_DETAIL_WITH_EPETRA
namespace trilinos
{
using Matrix = dealii::TrilinosWrappers::SparseMatrix;
using Vector = dealii::TrilinosWrappers::MPI::Vector;

// ML's smoothed aggregation, which is told that each component's constants are slow to converge.
struct Multigrid
{
  Multigrid(const Matrix &matrix, const SplitMatrix &given, MPI_Comm /*ranks*/)
  {
    dealii::TrilinosWrappers::PreconditionAMG::AdditionalData data;
    // Weaker couplings do not join an aggregate. It suits Laplacians of low degree.
    data.aggregation_threshold = 0.02;
    for (unsigned c = 0; given.n_components > 1 && c < given.n_components; ++c)
    {
      std::vector<bool> &mode = data.constant_modes.emplace_back();
      for (const unsigned component : given.components)
        mode.push_back(component == c);
    }
    cycle.initialize(matrix, data);
  }

  void solve(const Matrix & /*matrix*/, Vector &x, const Vector &b) const { cycle.vmult(x, b); }

  dealii::TrilinosWrappers::PreconditionAMG cycle;
};

struct Direct
{
#if defined(HAVE_AMESOS_MUMPS) && !defined(DEAL_II_WITH_64BIT_INDICES)
  static constexpr const char *name = "Amesos_Mumps";
#elif defined(HAVE_AMESOS_SUPERLUDIST) && !defined(DEAL_II_WITH_64BIT_INDICES)
  static constexpr const char *name = "Amesos_Superludist";
#else
  static constexpr const char *name = "Amesos_Klu";
#endif

  Direct(const Matrix &matrix, const SplitMatrix & /*given*/, MPI_Comm /*ranks*/)
    : solver(control, dealii::TrilinosWrappers::SolverDirect::AdditionalData(false, name))
  {
    solver.initialize(matrix);
  }

  void solve(const Matrix & /*matrix*/, Vector &x, const Vector &b)
  {
    solver.solve(x, b);
  }

  dealii::SolverControl control{1, 0, false, false};
  dealii::TrilinosWrappers::SolverDirect solver;
};
} // namespace trilinos
#endif

#ifdef DEAL_II_WITH_PETSC
namespace petsc
{
using Matrix = dealii::PETScWrappers::MPI::SparseMatrix;
using Vector = dealii::PETScWrappers::MPI::Vector;

// Hypre's BoomerAMG.
struct Multigrid
{
  Multigrid(const Matrix &matrix, const SplitMatrix & /*given*/, MPI_Comm /*ranks*/)
  {
    dealii::PETScWrappers::PreconditionBoomerAMG::AdditionalData data;
    data.symmetric_operator = true;
    // Hypre's advice for three dimensions, where its default makes dense coarse grids.
    data.strong_threshold = 0.5;
    cycle.initialize(matrix, data);
  }

  void solve(const Matrix & /*matrix*/, Vector &x, const Vector &b) const { cycle.vmult(x, b); }

  dealii::PETScWrappers::PreconditionBoomerAMG cycle;
};

// MUMPS, which factorises in its first solve.
struct Direct
{
  Direct(const Matrix & /*matrix*/, const SplitMatrix & /*given*/, MPI_Comm ranks)
    : solver(make_petsc_solver<dealii::PETScWrappers::SparseDirectMUMPS>(control, ranks))
  {
  }

  void solve(const Matrix &matrix, Vector &x, const Vector &b) { solver->solve(matrix, x, b); }

  dealii::SolverControl control{1, HUGE_VAL, false, false};
  std::unique_ptr<dealii::PETScWrappers::SparseDirectMUMPS> solver;
};
} // namespace petsc
#endif

// It has no solvers unless the matrix, or each of its blocks, is from Trilinos or PETSc.
template <typename MatrixType>
SolverLibrary library_of([[maybe_unused]] const MatrixType &matrix)
{
  SolverLibrary library;
  if constexpr (is_block_matrix<MatrixType>)
    if (matrix.n_block_rows() > 0)
      library = library_of(matrix.block(0, 0));
#ifdef TGM_DETAIL_WITH_EPETRA
  if constexpr (std::is_base_of_v<trilinos::Matrix, MatrixType>)
  {
    using namespace trilinos;
    const MPI_Comm ranks = matrix.get_mpi_communicator();
    library = {"Trilinos", library_factory<Matrix, Vector, Multigrid>(ranks),
               library_factory<Matrix, Vector, Direct>(ranks)};
  }
#endif
#ifdef DEAL_II_WITH_PETSC
  if constexpr (std::is_base_of_v<dealii::PETScWrappers::MatrixBase, MatrixType>)
  {
    using namespace petsc;
    [[maybe_unused]] const MPI_Comm ranks = matrix.get_mpi_communicator();
    library.name = "PETSc";
#if defined(DEAL_II_PETSC_WITH_HYPRE) && !defined(PETSC_USE_COMPLEX)
    library.multigrid = library_factory<Matrix, Vector, Multigrid>(ranks);
#endif
#ifdef DEAL_II_PETSC_WITH_MUMPS
    library.direct = library_factory<Matrix, Vector, Direct>(ranks);
#endif
  }
#endif
  return library;
}
} // namespace tgm::detail
