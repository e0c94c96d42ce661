#pragma once

#include "problem.h"

#include "stepper/systems/factorisation.h"

namespace tgm::benchmark
{
// The calls of all solvers so far, and the factorisations.
inline std::size_t n_solves = 0, n_factorisations = 0;

// (M + shift K)^-1, by the stepper's own sparse solver.
class ShiftedInverse
{
public:
  ShiftedInverse(const Problem &problem, double shift);
  Vector operator()(const Vector &b) const;

private:
  std::unique_ptr<stepper::Factorisation> factors;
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
  double tau = 0;
};

// A whole solution, from the matrices on, in a number of steps that the outputs divide.
struct Method
{
  std::string name;
  std::function<Frames(const Problem &, unsigned n_steps)> run;
  // For guessing the steps.
  double order = 0;
  unsigned n_steps = 1;
};

// The stiffly accurate tables of SUNDIALS of orders 4 and 5, and deal.II's implicit steppers.
std::vector<Method> implicit_methods();

// For the wave. The explicit ones start from their stability limits.
Method leapfrog(const Problem &problem);
Method rk4(const Problem &problem);
Method newmark();
} // namespace tgm::benchmark
