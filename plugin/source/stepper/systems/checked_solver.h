#pragma once

#include "krylov/operator.h"
#include "stepper/dofs/exchange.h"
#include "stepper/dofs/journal.h"

#include <tgm/exceptions.h>

#include <optional>

namespace tgm::stepper
{
// A shifted solve cannot be had, for the reason given.
struct NoResolvent : InputError
{
  using InputError::InputError;
};

// Shifted solves that are right. The first ones with each shift are tested, and if those fall short
// of the goal, all are refined. Its functions throw NoResolvent.
class CheckedSolver
{
public:
  using Map = std::function<void(double tau, const Entries &, Entries &)>;
  struct Parts
  {
    Map solve, multiply;
    // The size of a product in each component, from those of its factor, if nothing cancels.
    std::function<Entries(double tau, const Entries &sizes)> reach;
    // Whether `solve` is anything but a factorisation that the stepper has made.
    std::function<bool()> may_be_rough;
    // The relative error of a product, beyond rounding.
    double noise;
    // For messages.
    std::string name;
    // A solver whose relative residual is larger is wrong, and not just inexact.
    double worst_residual;
  };

  CheckedSolver(const Components &components, Journal &journal, double tolerance, Parts parts)
    : components(components), journal(journal), tolerance(tolerance), parts(std::move(parts))
  {
  }

  void solve(double tau, const Entries &b, Entries &x);
  // One call of the solver, however rough.
  void cycle(double tau, const Entries &b, Entries &x);
  bool may_be_rough() const { return parts.may_be_rough(); }
  // Sets the shift up, and tells whether one call falls short of the goal.
  bool is_rough(double tau);
  // The one that is set up, or 0.
  double shift() const { return shift_; }
  // Tests the next solve.
  void doubt() { is_due = true; }

  void multiply(double tau, const Entries &x, Entries &result) const
  {
    parts.multiply(tau, x, result);
  }
  // Those that judge each component of a residual against the terms in its own rows.
  Entries residual_weights(double tau, const Entries &b, const Entries &x) const;
  // Whether a few cycles bring back a flat vector, whose components have these sizes, from its
  // product. Then a small residual means a small error, as it does not with a smoother alone. The
  // shift must be set up.
  bool reaches_smooth_modes(const Entries &sizes);

private:
  void set_shift(double tau);
  void apply(const Entries &b, Entries &x);
  double norm_with_mass(const Entries &residual, const Entries &weights) const;
  void solve_and_test(const Entries &b, Entries &x, bool refines);

  const Components &components;
  Journal &journal;
  double tolerance;
  Parts parts;
  double shift_ = 0;
  bool is_due = true;
  bool is_inexact = false;
  bool is_rough_ = false;
  std::optional<bool> reaches_smooth;
  Entries scaled;
};
} // namespace tgm::stepper
