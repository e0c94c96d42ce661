#pragma once

#include "stepper/dofs/constrained_dofs.h"
#include "stepper/dofs/probed_operator.h"
#include "stepper/systems/checked_solver.h"

namespace tgm::stepper
{
// An equation's linear part in first-order form, as the paths on a general mesh use it. Its state
// is y and its time derivatives, one after the other.
class LinearSystem : public Resolvent
{
public:
  // The work is in units of a sparse matrix's entry, for each unknown.
  struct Costs
  {
    double product, solve, shift;
    double first_product = 0;
    // J's rates, roughly: the fastest, and that of a typical cell.
    double fastest_rate = 0, typical_rate = 0;
  };

  // Throws InputError if the leading matrix cannot be solved with.
  virtual const Operator &jacobian() = 0;
  // Turns a load into the rate of the last part of the state.
  virtual void solve_leading(Entries & /*load*/) {}

  // What the application could do to allow shifted solves. It is empty if it does.
  virtual std::string lack_of_resolvent() const = 0;
  // Of the shifted matrix: M + tau K for the first order, or 1 - tau J.
  virtual CheckedSolver &solver() = 0;
  // The highest time derivative.
  virtual unsigned order() const { return 1; }
  // result = M y
  virtual void multiply_leading(const Entries &y, Entries &result) const { result = y; }
  // result = K y, for the first order.
  virtual void multiply_lowest(const Entries &y, Entries &result) const = 0;
  // Whether it is of the first order, M and K are symmetric, and M is definite. All rates are then
  // real.
  virtual bool is_self_adjoint() { return false; }
  // A sentence on the solver that the stepper has built, if that is worth one.
  virtual std::string describe_solver() const { return ""; }
  virtual Costs costs() const = 0;
  // Frees what only shifted solves need.
  virtual void release() {}

protected:
  // Widens the costs' rates to hold these, of which there is one for each entry. Zeros do not
  // count.
  static void note_rates(const Communicator &ranks, const Entries &rates, double power,
                         Costs &costs);
};

// That of y' = f(t, y), whose inverse comes with the call. All arguments must outlive it.
class RateSystem : public LinearSystem
{
public:
  // `response` is J times the components' signs(), in J's scales.
  RateSystem(const ConstrainedDofs &dofs, const ProbedOperator &jacobian, const Entries &response,
             const detail::Call &call, double tolerance, Journal &journal);

  void resolve(double tau, const Entries &y, const Entries &load, Entries &result) override;
  const Components &components() const override { return dofs.components(); }
  Entries masses() const override { return {}; }
  bool oscillates() const override { return !jacobian_.is_dissipative(); }
  const Operator &jacobian() override { return jacobian_; }
  std::string lack_of_resolvent() const override;
  CheckedSolver &solver() override { return solver_; }
  double shift() const override { return solver_.shift(); }
  void multiply_lowest(const Entries &y, Entries &result) const override;
  Costs costs() const override { return costs_; }

  // The application may have changed f or its inverse since the last step.
  void doubt() { solver_.doubt(); }

private:
  const ConstrainedDofs &dofs;
  const ProbedOperator &jacobian_;
  const detail::Call &call;
  CheckedSolver solver_;
  // f and its inverse each solve with a matrix, which a new shift may factorise.
  Costs costs_{100, 100, 1000};
};

// Checks the size of what the application returned, and zeroes its constrained entries.
void accept(const Components &components, Entries &result, const std::string &name);
void require_size(const Components &components, const Entries &entries, const std::string &name);
} // namespace tgm::stepper
