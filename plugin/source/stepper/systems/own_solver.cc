#include "stepper/systems/own_solver.h"

#include "base/text.h"
#include "krylov/linear_solvers.h"

namespace tgm::stepper
{
namespace
{
// Multigrid applies if it reduces a random residual by this much in so many cycles. The trial holds
// for shifts up to some times longer.
constexpr double trial_reduction = 1e-4;
constexpr unsigned most_trial_cycles = 24;
constexpr double reach_of_trial = 10;

Entries times(Entries values, const Entries &factors)
{
  for (std::size_t i = 0; i < factors.size(); ++i)
    values[i] *= factors[i];
  return values;
}

bool has_positive_diagonal(const SparseRows &rows)
{
  return std::all_of(rows.starts.begin(), rows.starts.end() - 1,
                     [&](std::size_t first) { return rows.values[first] > 0; });
}

// A row's entry in the Schur complement is about the square of its largest one.
void regularise(SparseRows &rows)
{
  for (std::size_t i = 0; i + 1 < rows.starts.size(); ++i)
    if (double &diagonal = rows.values[rows.starts[i]]; diagonal == 0)
      for (std::size_t k = rows.starts[i] + 1; k < rows.starts[i + 1]; ++k)
        diagonal = std::min(diagonal, -saddle_regularisation * rows.values[k] * rows.values[k]);
}

std::unique_ptr<Factorisation> factorise(SparseRows matrix, double tau,
                                         std::unique_ptr<Factorisation> earlier = {})
try
{
  std::unique_ptr<Factorisation> found = Factorisation::of(std::move(matrix), std::move(earlier));
  if (!found)
    throw NoResolvent("The shifted matrix for tau = " + rounded_text(tau) +
                      " is singular, so the matrices leave some unknowns undetermined.");
  return found;
}
catch (const std::bad_alloc &)
{
  throw NoResolvent("The factorisation of the shifted matrix ran out of memory. Give an iterative "
                    "solver to set_shifted_solver() before reinit_matrices().");
}
} // namespace

OwnSolver::OwnSolver(const ConstrainedDofs &dofs, const Matrices &matrices,
                     const detail::SolverLibrary &library, Journal &journal)
  : dofs(dofs), matrices(matrices), library(library), journal(journal),
    multigrid_applies(bool(library.multigrid))
{
}

const SparseRows &OwnSolver::entries(std::size_t k)
{
  rows.resize(matrices.size());
  if (!rows[k])
    rows[k] = matrices[k]->given.read();
  return *rows[k];
}

SplitMatrix OwnSolver::shifted_matrix(double tau)
{
  const std::size_t order = matrices.size() - 1;
  std::vector<ScaledMatrix> terms;
  for (std::size_t k = tau != 0 ? 0 : order; k <= order; ++k)
    if (matrices[k])
    {
      if (dofs.communicator().any(entries(k).starts.size() != dofs.owned().size() + 1))
        throw NoResolvent(matrices[k]->name + " does not have a row for each entry of a vector.");
      terms.push_back({std::pow(tau, order - k), &entries(k), matrices[k]->needs_condensing});
    }
  SplitMatrix sum = reduced_sum(terms, dofs);
  forget_entries();
  return sum;
}

void OwnSolver::set_up(double tau, bool by_library)
{
  shift_ = 0;
  library_solver = nullptr;
  SplitMatrix matrix = shifted_matrix(tau);
  scales = equilibrate(matrix, dofs.components());
  if (by_library)
    set_up_library(tau, std::move(matrix));
  else
    factors = factorise(std::move(matrix.rows), tau, std::move(factors));
  shift_ = tau;
}

void OwnSolver::set_up_library(double tau, SplitMatrix matrix)
{
  if (multigrid_applies && !dofs.communicator().any(!has_positive_diagonal(matrix.rows)))
  {
    library_solver = library.multigrid(matrix);
    if (std::abs(tau) <= reach_of_trial * proven_shift)
      return;
    if (converges(tau))
    {
      proven_shift = std::abs(tau);
      return;
    }
    library_solver = nullptr;
    ++journal.n_factorisations;
  }
  multigrid_applies = false;
  if (!library.direct)
    throw NoResolvent("Multigrid does not apply to the shifted matrix, and this " + library.name +
                      " has no parallel direct solver. Give a solver to set_shifted_solver().");
  regularise(matrix.rows);
  library_solver = library.direct(matrix);
}

// On the equilibrated matrix, where all components count alike.
bool OwnSolver::converges(double tau) const
try
{
  const Components &components = dofs.components();
  const auto multiply = [&](const Entries &x, Entries &result)
  {
    multiply_shifted(matrices, tau, times(x, scales.columns), result);
    result = times(std::move(result), scales.rows);
  };
  const auto cycle = [&](const Entries &b, Entries &x)
  {
    ++journal.n_solves;
    library_solver(b, x);
    components.clear_constrained(x);
  };
  Entries load = components.random();
  const double goal = trial_reduction * components.norm(load);
  unsigned n_tests = 0;
  Entries x(load.size(), 0.);
  const unsigned n_cycles = refine(
    components, {}, multiply, cycle,
    [&](double size) { return size <= goal || ++n_tests > most_trial_cycles; }, load, x);
  return n_cycles < most_trial_cycles;
}
catch (const NotConverged &)
{
  return false;
}

void OwnSolver::solve(const Entries &b, Entries &x) const
{
  const Entries load = times(b, scales.rows);
  if (factors)
    factors->solve(load, x);
  else
    library_solver(load, x);
  x = times(std::move(x), scales.columns);
  dofs.components().clear_constrained(x);
}

std::string OwnSolver::describe() const
{
  if (!library_solver)
    return "";
  return multigrid_applies
           ? "The solver is " + library.name + "'s algebraic multigrid."
           : "Multigrid does not apply, so the solver is " + library.name + "'s direct one.";
}

LinearMap OwnSolver::factorise_leading()
{
  ++journal.n_factorisations;
  SplitMatrix matrix = shifted_matrix(0);
  const Equilibration own_scales = equilibrate(matrix, dofs.components());
  const std::shared_ptr<const Factorisation> direct = factorise(std::move(matrix.rows), 0);
  return [direct, own_scales](const Entries &b, Entries &x)
  {
    direct->solve(times(b, own_scales.rows), x);
    x = times(std::move(x), own_scales.columns);
  };
}
} // namespace tgm::stepper
