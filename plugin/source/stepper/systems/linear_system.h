#pragma once

#include "stepper/dofs/constrained_dofs.h"
#include "stepper/dofs/journal.h"
#include "stepper/dofs/probed_operator.h"

#include <tgm/exceptions.h>

namespace tgm::stepper
{
// A shifted solve cannot be had, for the reason given.
struct NoResolvent : InputError
{
  using InputError::InputError;
};

// An equation's linear part in first-order form, as the Krylov and rational paths use it. Its state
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
  // Whether it has what is needed, and only lacks the option.
  virtual bool is_withheld() const { return false; }
  virtual Costs costs() const = 0;
  // Frees what only shifted solves need.
  virtual void release() {}

protected:
  // Widens the costs' rates to hold these, of which there is one for each entry. Zeros do not
  // count.
  static void note_rates(const Communicator &ranks, const Entries &rates, double power,
                         Costs &costs);
};

// Shifted solves that are right. The first ones with each shift are tested, and if those fall short
// of the goal, all are refined.
class CheckedSolver
{
public:
  using Map = std::function<void(double tau, const Entries &, Entries &)>;
  struct Parts
  {
    Map solve, multiply;
    // The error of a product with a vector of size 1.
    std::function<double(double tau)> noise;
    // For messages.
    std::string name;
    // A solver whose relative residual is larger is wrong, and not just inexact.
    double worst_residual;
  };

  CheckedSolver(const Components &components, Journal &journal, double tolerance, Parts parts)
    : components(components), journal(journal), tolerance(tolerance), parts(std::move(parts))
  {
  }

  // Throws NoResolvent.
  void solve(double tau, const Entries &b, Entries &x, bool is_foreign);
  // Tests the next solve.
  void doubt() { is_due = true; }

private:
  void solve_and_test(const Entries &b, Entries &x);

  const Components &components;
  Journal &journal;
  double tolerance;
  Parts parts;
  double shift = 0;
  bool is_due = true;
  bool is_inexact = false;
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
  bool is_withheld() const override { return call.withholds_inverse; }
  Costs costs() const override { return costs_; }

  // The application may have changed f or its inverse since the last step.
  void doubt() { solver.doubt(); }

private:
  const ConstrainedDofs &dofs;
  const ProbedOperator &jacobian_;
  const detail::Call &call;
  CheckedSolver solver;
  // f and its inverse each solve with a matrix, which a new shift may factorise.
  Costs costs_{100, 100, 1000};
};

// Checks the size of what the application returned, and zeroes its constrained entries.
void accept(const Components &components, Entries &result, const std::string &name);
void require_size(const Components &components, const Entries &entries, const std::string &name);
} // namespace tgm::stepper
