#pragma once

#include "mesh/unknowns.h"

#include <tgm/detail/dealii_versions.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/lac/vector.h>

// deal.II's own vectors and matrices, for one rank, and those of Trilinos.
namespace tgm::mesh
{
using Couplings = std::set<SemiDiscrete::Coupling>;

template <typename Pattern>
void fill_pattern(const Unknowns &unknowns, const Couplings &couplings, Pattern &pattern)
{
  const std::size_t n = unknowns.mesh.unknowns.of_cells.size();
  dealii::Table<2, dealii::DoFTools::Coupling> table(n, n);
  table.fill(dealii::DoFTools::none);
  for (const auto &[row, column] : couplings)
    table(row, column) = dealii::DoFTools::always;
  std::visit([&](const auto *handler)
             { dealii::DoFTools::make_sparsity_pattern(*handler, table, pattern); },
             unknowns.handler);
}

struct SerialAlgebra
{
  using Vector = dealii::Vector<double>;
  using Matrix = dealii::SparseMatrix<double>;
  using Pattern = dealii::SparsityPattern;

  // For so many values of each unknown.
  static Vector vector(const Unknowns &unknowns, unsigned n_each = 1)
  {
    return Vector(n_each * unknowns.partitioner->size());
  }

  static std::unique_ptr<Pattern> pattern(const Unknowns &unknowns, const Couplings &couplings)
  {
    dealii::DynamicSparsityPattern growing(unknowns.partitioner->size());
    fill_pattern(unknowns, couplings, growing);
    auto made = std::make_unique<Pattern>();
    made->copy_from(growing);
    return made;
  }

  class DirectSolver
  {
  public:
    explicit DirectSolver(const Matrix &matrix) { factors.initialize(matrix); }
    void solve(Vector &x, const Vector &b) { factors.vmult(x, b); }

  private:
    dealii::SparseDirectUMFPACK factors;
  };
};

#ifdef TGM_DETAIL_WITH_EPETRA
struct TrilinosAlgebra
{
  using Vector = dealii::LinearAlgebra::distributed::Vector<double>;
  using Matrix = dealii::TrilinosWrappers::SparseMatrix;
  using Pattern = dealii::TrilinosWrappers::SparsityPattern;

  static MPI_Comm communicator(const Unknowns &unknowns)
  {
    return unknowns.mesh.options.ranks.size() > 1 ? MPI_COMM_WORLD : MPI_COMM_SELF;
  }

  static Vector vector(const Unknowns &unknowns, unsigned n_each = 1)
  {
    const auto [first, end] = unknowns.partitioner->local_range();
    dealii::IndexSet owned(n_each * unknowns.partitioner->size());
    owned.add_range(n_each * first, n_each * end);
    return {owned, communicator(unknowns)};
  }

  static std::unique_ptr<Pattern> pattern(const Unknowns &unknowns, const Couplings &couplings)
  {
    const dealii::IndexSet &owned = unknowns.partitioner->locally_owned_range();
    dealii::IndexSet written = owned;
    written.add_indices(unknowns.partitioner->ghost_indices());
    auto made = std::make_unique<Pattern>(owned, owned, written, communicator(unknowns));
    fill_pattern(unknowns, couplings, *made);
    made->compress();
    return made;
  }

  class DirectSolver
  {
  public:
    explicit DirectSolver(const Matrix &matrix) : solver(control) { solver.initialize(matrix); }

    void solve(Vector &x, const Vector &b)
    {
      dealii::TrilinosWrappers::MPI::Vector given(b.locally_owned_elements(),
                                                  b.get_mpi_communicator());
      dealii::TrilinosWrappers::MPI::Vector found = given;
      std::copy(b.begin(), b.end(), given.begin());
      solver.solve(found, given);
      std::copy(found.begin(), found.end(), x.begin());
    }

  private:
    dealii::SolverControl control;
    dealii::TrilinosWrappers::SolverDirect solver;
  };
};
#endif

// Matrices that are sums of multiples of an equation's. Patterns that are alike are shared.
template <typename Algebra>
class Matrices
{
public:
  // Matrix k is the sum over n of weights[k][n] A_n, or null if that has no blocks. With
  // `replaces_fixed_rows`, those rows are the identity's.
  Matrices(const Unknowns &unknowns, const SemiDiscrete &equation,
           const std::vector<std::vector<double>> &weights, bool replaces_fixed_rows)
    : unknowns(unknowns)
  {
    for (const std::vector<double> &own : weights)
      add_matrix(equation, own, replaces_fixed_rows);
    const Numbering &numbering = unknowns.mesh.unknowns;
    is_replaced.assign(numbering.n_local, 0.);
    for (const std::size_t unknown : equation.fixed)
      is_replaced[unknown] = replaces_fixed_rows ? 1 : 0;
    numbering.fill_ghosts(is_replaced.data());
    equation.assemble(
      [&](unsigned n, SemiDiscrete::Coupling coupling, std::size_t cell, const double *block)
      {
        for (std::size_t k = 0; k < weights.size(); ++k)
          if (weights[k][n] != 0)
            add_block(*matrices[k], weights[k][n], coupling, cell, block);
      });
    for (const auto &matrix : matrices)
    {
      for (const std::size_t unknown : equation.fixed)
        if (const auto row = unknowns.partitioner->local_to_global(unknown); replaces_fixed_rows)
          matrix->add(row, row, 1.);
      if (matrix)
        matrix->compress(dealii::VectorOperation::add);
    }
  }

  // Each of A_0, A_1, ... by itself.
  Matrices(const Unknowns &unknowns, const SemiDiscrete &equation)
    : Matrices(unknowns, equation, unit_weights(equation.order() + 1), false)
  {
  }

  const typename Algebra::Matrix *operator[](std::size_t k) const { return matrices[k].get(); }

private:
  static std::vector<std::vector<double>> unit_weights(std::size_t n)
  {
    std::vector weights(n, std::vector<double>(n));
    for (std::size_t k = 0; k < n; ++k)
      weights[k][k] = 1;
    return weights;
  }

  void add_matrix(const SemiDiscrete &equation, const std::vector<double> &weights,
                  bool has_diagonal)
  {
    Couplings couplings;
    for (std::size_t n = 0; n < weights.size(); ++n)
      if (weights[n] != 0)
        couplings.insert(equation.couplings[n].begin(), equation.couplings[n].end());
    // The highest must exist, if only as a zero.
    const bool is_needed = has_diagonal || (couplings.empty() && weights.back() != 0);
    for (unsigned f = 0; is_needed && f < unknowns.mesh.unknowns.of_cells.size(); ++f)
      couplings.emplace(f, f);
    auto &matrix = matrices.emplace_back();
    if (couplings.empty())
      return;
    auto &pattern = patterns[couplings];
    if (!pattern)
      pattern = Algebra::pattern(unknowns, couplings);
    matrix = std::make_unique<typename Algebra::Matrix>();
    matrix->reinit(*pattern);
  }

  void add_block(typename Algebra::Matrix &matrix, double weight, SemiDiscrete::Coupling coupling,
                 std::size_t cell, const double *block)
  {
    const Mesh &mesh = unknowns.mesh;
    const std::size_t n_rows = mesh.support_points_of(coupling.first).size();
    const std::size_t n_columns = mesh.support_points_of(coupling.second).size();
    columns.resize(n_columns);
    values.resize(n_columns);
    for (std::size_t j = 0; j < n_columns; ++j)
      columns[j] = unknowns.partitioner->local_to_global(
        mesh.unknowns.of_cells[coupling.second][cell * n_columns + j]);
    for (std::size_t i = 0; i < n_rows; ++i)
    {
      const std::uint32_t row = mesh.unknowns.of_cells[coupling.first][cell * n_rows + i];
      if (is_replaced[row] != 0)
        continue;
      for (std::size_t j = 0; j < n_columns; ++j)
        values[j] = weight * block[i * n_columns + j];
      matrix.add(unknowns.partitioner->local_to_global(row), n_columns, columns.data(),
                 values.data(), false);
    }
  }

  const Unknowns &unknowns;
  std::map<Couplings, std::unique_ptr<typename Algebra::Pattern>> patterns;
  std::vector<std::unique_ptr<typename Algebra::Matrix>> matrices;
  Array<double> is_replaced; // for each local row
  std::vector<dealii::types::global_dof_index> columns;
  std::vector<double> values;
};

// One value for each fixed unknown, into this rank's own entries.
inline void set_fixed(const SemiDiscrete &equation, const std::vector<double> &values, double *all)
{
  for (std::size_t k = 0; k < values.size(); ++k)
    all[equation.fixed[k]] = values[k];
}

// All of the load, and the nonlinear term if `y` is not empty, into this rank's own entries.
inline void add_load(const SemiDiscrete &equation, double time,
                     const std::vector<const double *> &y, double *load)
{
  for (const SemiDiscrete::Term &term : equation.terms)
  {
    const double factor = term.factor(time);
    for (std::size_t k = 0; k < term.shape.size(); ++k)
      load[k] += factor * term.shape[k];
  }
  if (equation.add_other_load)
    equation.add_other_load(time, load);
  if (equation.add_nonlinear && !y.empty())
    equation.add_nonlinear(time, y, load);
}
} // namespace tgm::mesh
