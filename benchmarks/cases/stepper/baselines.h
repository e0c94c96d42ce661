#pragma once

#include "problem.h"

namespace tgm::benchmark
{
// A whole solution on one mesh, from the matrices on.
struct Method
{
  std::string name;
  std::function<Frames(const Problem &, const Vector &start, double knob)> run;
  // The knob is a number of equal steps, which the outputs divide, and the error falls with this
  // power of it. With the order 0, it is a tolerance.
  double order = 0;
  double knob = 0;
};

template <typename Run>
Method with_steps(std::string name, Run run, double order, double n_steps)
{
  return {std::move(name),
          [run](const Problem &problem, const Vector &start, double knob)
          { return run(problem, start, static_cast<unsigned>(knob)); },
          order, n_steps};
}

// With multigrid, each solve is by conjugate gradients from an extrapolated guess, until its
// residual has fallen by `reduction`.

// BDF with its start by Runge-Kutta steps of the same shift. With a reaction it is SBDF.
Method bdf(unsigned order, double reduction);
// SUNDIALS's best ESDIRK tables of orders 4 and 5. With a reaction, its IMEX table of order 4.
Method runge_kutta(unsigned order, double reduction);
// SUNDIALS's BDF of variable order, with the reaction's Jacobian.
Method ida();

// For the wave. The explicit ones start from their stability limits.
Method leapfrog(const Problem &problem);
Method rk4(const Problem &problem);
Method newmark();
} // namespace tgm::benchmark
