#pragma once

#include "fe/propagator.h"

namespace tgm::fe
{
// What the two ways of stating an equation share: the choice of a path and a scheme, the declared
// source, and the checks on a step's arguments.
class Form : public detail::Engine
{
public:
  void declare_source(std::vector<detail::DeclaredTerm> terms) override;
  void step(const detail::Callbacks &callbacks, double t, double dt, State &y) override;
  detail::Report report() const override;

protected:
  using MakePath = std::function<std::unique_ptr<Propagator>()>;

  Form(detail::Description description, StepperOptions options);

  void choose_path(const MakePath &transform, const MakePath &krylov);
  // Throws InputError instead if the transform path was demanded.
  void take_krylov_path(const std::string &reason, const MakePath &krylov);

  // Advances the free entries, and leaves the others zero.
  void propagate(const Sampler &sampler, double t, double dt, State &y);

  // Checks the size of what the application returned, and zeroes its constrained entries.
  void accept(Values &result, const char *name) const;
  Values boundary_values_at(double t) const;
  // A sample with the declared terms alone.
  void sample_declared(double t, Sample &sample) const;
  // Adds the nonlinear term at a state whose constraints are distributed.
  void add_nonlinear_term(double t, const State &y, Sample &sample);

  const StepperOptions options;
  Unknowns unknowns;
  const Fields &fields;
  detail::Report progress;
  std::optional<std::vector<detail::DeclaredTerm>> declared;
  // Shapes of the form's own, which follow the declared ones in a sample.
  std::vector<Values> own_shapes;
  // During a step.
  const detail::Callbacks *callbacks = nullptr;
  std::unique_ptr<Propagator> path;

private:
  // y comes with the application's constrained entries, and leaves with them distributed.
  virtual void advance(double t, double dt, State &y) = 0;

  // Whether the path was prepared for a nonlinear term, if it was prepared.
  std::optional<bool> prepared_nonlinear;
  bool has_stepped = false;
  Values term;
};
} // namespace tgm::fe
