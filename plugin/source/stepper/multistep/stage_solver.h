#pragma once

#include "krylov/linear_solvers.h"
#include "stepper/multistep/recycled_solutions.h"
#include "stepper/systems/linear_system.h"

namespace tgm::stepper
{
// Solves with M + tau K for a tau that changes now and then. The solver that is set up, for another
// shift perhaps, preconditions an iteration, until the extra iterations have cost as much as a new
// set-up. Its functions throw NoResolvent.
class StageSolver
{
public:
  // Takes the part of the first residual that is left, and the solution so far.
  using Test = std::function<bool(double reduction, const Entries &x)>;

  // The system must outlive it. If it has no shift of this sign yet, it is set up for `first_tau`.
  StageSolver(LinearSystem &system, double first_tau);

  // The shift for a step that wants this one: that which is set up, if it is close.
  double shift_for(double wanted) const;
  // Sets the solver up for this shift if that has come to pay, with so many steps to come.
  void consider_set_up(double tau, double n_steps);
  // In solves.
  double price_of_set_up() const;
  // Whether one call of the solver is enough for that shift.
  bool is_exact(double tau) { return tau == system.shift() && !system.solver().is_rough(tau); }

  // See CheckedSolver.
  bool reaches_smooth_modes(const Entries &sizes)
  {
    return system.solver().reaches_smooth_modes(sizes);
  }
  bool has_singular_mass() const { return is_singular; }
  // Multiplies the entries that have no mass.
  void rescale_massless(Entries &values, double factor) const;

  // `like` has the sizes of the components of the state. Throws NotConverged too.
  Entries solve(double tau, Entries load, const Entries &like, const Test &is_enough);
  // Sets the solver up for this shift. Returns false if it was already.
  bool set_up(double tau);

private:
  LinearSystem &system;
  // The masses, if some are zero.
  Entries singular_masses;
  bool is_singular;
  // For one tau.
  std::optional<RecycledSolutions> recycled;
  double iterated_tau = 0;
  // The solves since the last set-up that a new one would have spared.
  double n_wasted = 0;
  double waste_per_step = 0;
};
} // namespace tgm::stepper
