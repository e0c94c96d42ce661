#pragma once

#include "stepper/systems/factorisation.h"
#include "stepper/systems/matrices.h"
#include "stepper/systems/reduced_sum.h"

namespace tgm::stepper
{
// The solver for the shifted matrix that the stepper builds from the matrices' entries: a
// factorisation on one rank, or the multigrid or the direct solver of the matrices' own library.
// Set-ups throw NoResolvent.
class OwnSolver
{
public:
  // All arguments must outlive it.
  OwnSolver(const ConstrainedDofs &dofs, const Matrices &matrices,
            const detail::SolverLibrary &library, Journal &journal);

  // Those of matrix k. They are kept until the next set-up, or forget_entries().
  const SparseRows &entries(std::size_t k);
  void forget_entries() { rows.clear(); }

  void set_up(double tau, bool by_library);
  // The one that is set up, or 0.
  double shift() const { return shift_; }
  void solve(const Entries &b, Entries &x) const;

  // Whether it is multigrid, or may turn out to be.
  bool is_multigrid() const { return !factors && multigrid_applies; }
  double n_factor_entries() const { return factors->n_entries(); }
  // A sentence, if the library is in use.
  std::string describe() const;

  // On one rank, a solver for the leading matrix alone.
  LinearMap factorise_leading();

private:
  SplitMatrix shifted_matrix(double tau);
  void set_up_library(double tau, SplitMatrix matrix);
  bool converges(double tau) const;

  const ConstrainedDofs &dofs;
  const Matrices &matrices;
  const detail::SolverLibrary &library;
  Journal &journal;
  std::vector<std::optional<SparseRows>> rows;

  double shift_ = 0;
  Equilibration scales;
  // One of these.
  std::unique_ptr<Factorisation> factors;
  LinearMap library_solver;
  bool multigrid_applies;
  // The longest shift for which multigrid has been seen to converge.
  double proven_shift = 0;
};
} // namespace tgm::stepper
