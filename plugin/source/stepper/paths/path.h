#pragma once

#include "green/tableau.h"
#include "stepper/dofs/constrained_dofs.h"
#include "stepper/dofs/probed_operator.h"

namespace tgm::stepper
{
// The matrices of each time derivative, from the lowest up. A null one is zero.
using Matrices = std::vector<std::unique_ptr<ProbedOperator>>;

// The sum of the products and of the rest, if there is one. With stages there are no products.
struct Source
{
  std::vector<detail::DeclaredTerm> products;
  // y is the state at a stage. It means nothing if the tableau is a Gauss rule.
  std::function<void(double t, const State &y, Entries &result)> rest;
};

// One of the two paths. It steps y' = J y + s or a matrix equation with the load s, on vectors
// whose constrained entries are zero.
class Propagator
{
public:
  virtual ~Propagator() = default;

  virtual void prepare(Tableau tableau, Source source) = 0;
  virtual void advance(double t, double dt, State &y) = 0;

  // result = J y, with the J that advance() uses. Returns a bound on the error of a smooth y.
  virtual double apply_jacobian(const Entries &y, Entries &result) const = 0;
  // Solves with the leading matrix.
  virtual void solve_leading(Entries &load) = 0;

  // Fills in what it knows.
  virtual void describe(StepperStatus &report) const = 0;
};

// These throw Unsuitable where they do not apply.
std::unique_ptr<Propagator> make_transform_path(const ConstrainedDofs &dofs,
                                                const ProbedOperator &jacobian,
                                                const StepperOptions &options);
std::unique_ptr<Propagator> make_transform_path(const ConstrainedDofs &dofs,
                                                const Matrices &matrices,
                                                const StepperOptions &options);

std::unique_ptr<Propagator> make_krylov_path(const ProbedOperator &jacobian,
                                             const StepperOptions &options);
// Without a solver for the leading matrix, it uses conjugate gradients.
std::unique_ptr<Propagator> make_krylov_path(const Matrices &matrices, LinearMap solver,
                                             const StepperOptions &options);
} // namespace tgm::stepper
