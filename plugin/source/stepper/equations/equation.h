#pragma once

#include "stepper/paths/path.h"

namespace tgm::stepper
{
// What the two ways of stating an equation share: the choice of a path and a scheme, the declared
// source, and the checks on a step's arguments.
class Equation : public detail::Engine
{
public:
  void declare_source(std::vector<detail::DeclaredTerm> terms) override;
  void step(const detail::Callbacks &callbacks, double t, double dt, State &y) override;
  StepperStatus report() const override;

protected:
  using MakePath = std::function<std::unique_ptr<Propagator>()>;

  Equation(detail::Description description, StepperOptions options);

  void choose_path(const MakePath &transform, const MakePath &krylov);
  // Throws InputError instead if the transform path was demanded.
  void take_krylov_path(const std::string &reason, const MakePath &krylov);

  // Advances the free entries, and leaves the others zero.
  void propagate(double t, double dt, State &y);

  // Checks the size of what the application returned, and zeroes its constrained entries.
  void accept(Entries &result, const char *name) const;
  Entries boundary_values_at(double t) const;
  // Adds the nonlinear term at a state whose constraints are distributed.
  void add_nonlinear_term(double t, const State &y, Entries &sum);

  const StepperOptions options;
  ConstrainedDofs dofs;
  const Components &components;
  StepperStatus progress;
  std::optional<std::vector<detail::DeclaredTerm>> declared;
  // They refer to the arguments of one call, so a loan empties them at its end.
  struct Loan
  {
    ~Loan() { callbacks = {}; }
    detail::Callbacks &callbacks;
  };
  detail::Callbacks callbacks;
  std::unique_ptr<Propagator> path;

private:
  // y comes with the application's constrained entries, and leaves with them distributed.
  virtual void advance(double t, double dt, State &y) = 0;

  // What drives the equation, beside the declared terms. Its `rest` adds to the result.
  virtual Source own_source() = 0;
  void require_size(const Entries &entries, const char *name) const;
  void prepare_path();

  // Whether the path was prepared for a nonlinear term and for varying boundary values, if it was.
  std::optional<std::pair<bool, bool>> prepared_for;
  bool has_stepped = false;
  Entries term;
};
} // namespace tgm::stepper
