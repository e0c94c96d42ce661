#pragma once

#include "problem.h"

#include "stepper/systems/factorisation.h"

#include <deal.II/lac/trilinos_precondition.h>

namespace tgm::benchmark
{
// The calls of all solvers so far, and their set-ups.
inline std::size_t n_solves = 0, n_factorisations = 0;

// (M + shift K)^-1, by the stepper's own sparse solver or by ML's multigrid. With a state, K
// includes the reaction's Jacobian there.
class ShiftedInverse
{
public:
  ShiftedInverse(const Problem &problem, double shift, const Vector *state = nullptr);

  // One solve, or one cycle.
  Vector once(const Vector &b) const;
  // With multigrid, by conjugate gradients from the guess, and perhaps for another shift.
  Vector solve(Vector b, Vector guess, double reduction,
               std::optional<double> other_shift = {}) const;

  const double shift;

private:
  const Problem &problem;
  Matrix sum;
  std::unique_ptr<stepper::Factorisation> factors;
  dealii::TrilinosWrappers::PreconditionAMG multigrid;
};

// f of the heat equation, and the inverse that deal.II's implicit steppers take.
class RateForm
{
public:
  explicit RateForm(const Problem &problem);
  RateForm(const RateForm &) = delete;

  Stepper<Vector>::Function f;
  Stepper<Vector>::Inverse inverse;

private:
  ShiftedInverse mass_inverse;
  std::optional<ShiftedInverse> shifted;
};

inline Vector times(const Matrix &matrix, const Vector &y)
{
  Vector product(y.size());
  matrix.vmult(product, y);
  return product;
}
} // namespace tgm::benchmark
