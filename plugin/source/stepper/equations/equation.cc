#include "stepper/equations/equation.h"

#include "base/text.h"
#include "stepper/box/box.h"

#include <algorithm>

namespace tgm
{
std::string detail::nonlinear_schemes()
{
  return join(exponential_scheme_names(), "|");
}

namespace stepper
{
namespace
{
// An estimate draws a warning above this, or under a tolerance above some times that. Smaller ones
// than the last may be rounding.
constexpr double worrying_error = 1e-2;
constexpr double worrying_excess = 10;
constexpr double least_worrying_error = 1e-8;
// The transform path's blocks may leave this part of a tolerance in a step. Without one, they may
// leave this multiple of the other paths' error, whose rounding grows with the stiffness too.
constexpr double drift_share = 0.3;
constexpr double drift_in_krylov_tolerances = 100;

StepperOptions checked(StepperOptions options)
{
  const auto require = [](bool condition, const std::string &rule)
  {
    if (!condition)
      throw InputError("AdditionalData::" + rule + ".");
  };
  require(options.n_nodes >= 1 && options.n_nodes <= 8, "n_nodes must be 1 to 8");
  require(options.krylov_tolerance > 0 && options.krylov_tolerance < 1,
          "krylov_tolerance must lie between 0 and 1");
  require(options.max_basis_size >= 16, "max_basis_size must be at least 16");
  require(options.check_tolerance >= 0, "check_tolerance must be at least 0");
  require(options.n_threads >= 1, "n_threads must be at least 1");
  require(options.tolerance >= 0 && options.tolerance < 1,
          "tolerance must be at least 0, and below 1");
  require(options.absolute_tolerance >= 0 && std::isfinite(options.absolute_tolerance),
          "absolute_tolerance must be finite, and at least 0");
  require(
    options.absolute_tolerance == 0 || options.tolerance > 0,
    "absolute_tolerance is a floor under the tolerance, so set AdditionalData::tolerance too");
  choose(options.nonlinear_scheme, exponential_scheme_names());
  return options;
}
} // namespace

Equation::Equation(detail::Description description, StepperOptions options)
  : options(checked(std::move(options))), dofs(std::move(description)),
    components(dofs.components())
{
  journal.ranks = dofs.communicator();
  journal.prints = this->options.print_warnings;
}

void Equation::choose_path(const std::function<std::unique_ptr<Propagator>()> &transform)
{
  std::string obstacle = "AdditionalData::path demands the " +
                         std::string(options.path == Path::krylov     ? "Krylov"
                                     : options.path == Path::rational ? "rational"
                                                                      : "multistep") +
                         " path.";
  try
  {
    if (options.path == Path::automatic || options.path == Path::transform)
      path = transform();
  }
  catch (const Unsuitable &error)
  {
    obstacle = error.what();
  }
  dofs.release_mesh();
  if (!path)
    leave_transform_path(obstacle);
}

void Equation::leave_transform_path(const std::string &obstacle)
{
  if (options.path == Path::transform)
    throw InputError(obstacle + " So the transform path, which AdditionalData::path demands, does "
                                "not apply.");
  path = make_krylov_paths(linear_system(), obstacle, options, journal);
}

void Equation::declare_source(std::vector<detail::DeclaredTerm> terms)
{
  std::vector<SourceFitter::Product> products;
  for (detail::DeclaredTerm &term : terms)
  {
    if (!term.factor)
      throw InputError("A declared source term has no function of time.");
    accept_source(term.shape, "A declared source term");
    products.push_back({std::make_shared<const Entries>(std::move(term.shape)), term.factor});
  }
  declared = std::move(products);
  fitter.reset();
}

void Equation::step(const detail::Call &given_call, double t, double dt, State &y)
{
  if (!std::isfinite(t + dt))
    throw InputError("The time and the step must be finite.");
  for (const Entries &part : y)
    require_size(components, part, "y");
  if (dofs.communicator().any(given_call.dofs_have_changed))
    throw InputError("The degrees of freedom were refined or renumbered after reinit(). Call it "
                     "again, with the new constraints.");
  const Loan loan{call = given_call};
  if (!has_stepped && !y.empty())
    dofs.require_values_as_in_layout(y[0]);
  if (!call.constraints_at && !y.empty())
    notice_boundary_values(y[0]);

  Marcher::Hooks hooks{{},
                       [this](double time, State &seen)
                       {
                         distribute(time, seen);
                         call.observer(time, seen);
                       },
                       verifier()};
  if (call.nonlinear_term)
    hooks.add_term = [this, term = Entries()](double time, State stage, Entries &sum) mutable
    {
      distribute(time, stage);
      call.nonlinear_term(time, stage, term);
      accept_source(term, "The nonlinear term");
      add_scaled(sum, 1, term);
    };
  drift_error = 0;
  marcher.begin(std::move(hooks), dt, call.output_times);
  try
  {
    if (call.constraints_at && options.tolerance > 0 && dt != 0 && !y.empty())
      expect_boundary_values(t, dt, y.size());
    advance(t, dt, y);
  }
  catch (const NotFinite &)
  {
    throw RunError("The solution is not finite at t = " + rounded_text(t + dt) + "." +
                   (call.nonlinear_term
                      ? " The nonlinear term may need shorter steps, or AdditionalData::tolerance."
                      : " Check the operator's sign, and that y and the source are finite."));
  }
  journal.error_estimate = marcher.error(y) + drift_error;
  journal.delta_t_guess = dt;
  has_stepped = true;
  const double harmless = options.tolerance > 0
                            ? std::max(worrying_excess * options.tolerance, least_worrying_error)
                            : std::max(worrying_excess * options.krylov_tolerance, worrying_error);
  if (journal.error_estimate > harmless)
    journal.warn("error", "The step to t = " + rounded_text(t + dt) +
                            " has a relative error of about " +
                            rounded_text(journal.error_estimate, 2) + ". Take shorter steps" +
                            (options.tolerance > 0 ? "." : ", or set AdditionalData::tolerance."));
  for (const double time : marcher.pending())
    call.observer(time, y);
}

// A first state need not have the values, and may miss them a little.
void Equation::notice_boundary_values(const Entries &y)
{
  if (!has_stepped && dofs.largest_constrained(y, false) == 0)
    return;
  Entries mismatch = dofs.lift(dofs.boundary_values());
  add_scaled(mismatch, -1, y);
  const double gap = dofs.largest_constrained(mismatch, false);
  if (gap > 0 && gap > (has_stepped ? 1e-6 : 1e-2) * components.largest(y))
    journal.warn(
      "boundary values",
      "y has other boundary values than the constraints that reinit() copied, by up to " +
        rounded_text(gap, 3) +
        ". Those of the constraints hold. For values that vary in "
        "time, call set_boundary_values().");
}

// Boundary values that start from rest have no size to judge the first steps by.
void Equation::expect_boundary_values(double t, double dt, std::size_t n_parts)
{
  const auto later = std::upper_bound(call.output_times.begin(), call.output_times.end(), t);
  const double span = later != call.output_times.end() ? *later - t : dt;
  Entries sizes(n_parts * components.n_components(), 0.);
  for (const double fraction : {0.3, 0.7, 0.99})
    raise_to(sizes, dofs.norms_of_boundary_values(boundary_values_at(t + fraction * span)));
  marcher.expect(sizes);
}

void Equation::check_uniformity(double t, double dt, const State &y)
{
  const Operator *lowest = lowest_operator();
  if (journal.path != Path::transform || lowest == nullptr)
    return;
  const double limit = options.tolerance > 0
                         ? drift_share * options.tolerance
                         : drift_in_krylov_tolerances * options.krylov_tolerance;
  const double error = drift_check.error_of_step(
    *path, components, lowest->scales(), [this](const Entries &x) { return holding_source(x); }, t,
    dt, y, limit);
  if (error > limit || drift_check.total() > std::max(limit, options.check_tolerance))
  {
    const std::string obstacle =
      "The operator differs from cell to cell by little, but up to t = " + rounded_text(t + dt) +
      " that would change the solution by a relative " + rounded_text(drift_check.total(), 2) + ".";
    if (options.path == Path::automatic)
      return leave_transform_path(obstacle);
    journal.warn("drift", obstacle + " Leave AdditionalData::path automatic.");
  }
  drift_error += error;
}

void Equation::propagate(double t, Step step, State &y)
{
  if (!fitter || fitter_has_motion != bool(call.constraints_at))
  {
    std::vector<SourceFitter::Product> products;
    if (declared)
      products = *declared;
    SourceFitter::SampledPart rest = own_source(products);
    fitter.emplace(components, weights, std::move(products), std::move(rest));
    fitter_has_motion = bool(call.constraints_at);
  }
  for (Entries &part : y)
    components.clear_constrained(part);
  check_uniformity(t, step.size, y);
  marcher.march(*fitter, t, step, y);
}

Entries Equation::boundary_values_at(double t) const
{
  return call.constraints_at ? dofs.boundary_values(call.constraints_at(t))
                             : dofs.boundary_values();
}
} // namespace stepper
} // namespace tgm
