#pragma once

#include "stepper/equations/drift_check.h"
#include "stepper/equations/marcher.h"

namespace tgm::stepper
{
// What the two ways of stating an equation share: the choice of a path, the declared source, and
// the checks on a call's arguments and on its result.
class Equation : public detail::Engine
{
public:
  void declare_source(std::vector<detail::DeclaredTerm> terms) override;
  void step(const detail::Call &call, double t, double dt, State &y) override;
  StepperStatus report() const override { return journal; }

protected:
  // The call's functions refer to its arguments, so a loan empties them at its end.
  struct Loan
  {
    ~Loan() { call = {}; }
    detail::Call &call;
  };

  Equation(detail::Description description, StepperOptions options);

  void choose_path(const std::function<std::unique_ptr<Propagator>()> &transform);
  // Throws InputError instead if the transform path was demanded.
  void leave_transform_path(const std::string &obstacle);

  // Advances the free entries, and leaves the others zero.
  void propagate(double t, Step step, State &y);

  Entries boundary_values_at(double t) const;

  const StepperOptions options;
  ConstrainedDofs dofs;
  const Components &components;
  Journal journal;
  detail::Call call;
  std::optional<std::vector<SourceFitter::Product>> declared;
  // Of the norms in which a source and the error of a step are judged.
  Entries weights, error_weights;
  std::unique_ptr<Propagator> path;
  bool has_stepped = false;

private:
  // y comes with the application's constrained entries, and leaves with them distributed.
  virtual void advance(double t, double dt, State &y) = 0;
  // Fills in the constrained entries, at a time inside the step.
  virtual void distribute(double t, State &y) const = 0;
  // Checks what the application gave as a source, and takes it to the free entries.
  virtual void accept_source(Entries &source, const char *name) = 0;
  // Adds its own products, and returns the sampler of the rest, if there is one.
  virtual SourceFitter::SampledPart own_source(std::vector<SourceFitter::Product> &products) = 0;
  virtual decltype(Marcher::Hooks::verify) verifier() { return {}; }
  virtual LinearSystem &linear_system() = 0;

  // The source under which these free entries stay as they are, and the operator that acts on them,
  // if there is one.
  virtual Entries holding_source(const Entries &y) = 0;
  virtual const Operator *lowest_operator() const = 0;

  void notice_boundary_values(const Entries &y);
  void expect_boundary_values(double t, double dt, std::size_t n_parts);
  void check_uniformity(double t, double dt, const State &y);

  Marcher marcher{components, error_weights, options, path, journal};
  DriftCheck drift_check;
  // Of the present call.
  double drift_error = 0;
  std::optional<SourceFitter> fitter;
  // Whether that was made for boundary values that vary.
  bool fitter_has_motion = false;
};
} // namespace tgm::stepper
