#include "stepper/equations/equation.h"

#include "base/text.h"
#include "krylov/arnoldi.h"
#include "stepper/box/box.h"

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
  choose(options.nonlinear_scheme, exponential_scheme_names());
  return options;
}
} // namespace

Equation::Equation(detail::Description description, StepperOptions options)
  : options(checked(std::move(options))), dofs(std::move(description)),
    components(dofs.components())
{
}

void Equation::choose_path(const MakePath &transform, const MakePath &krylov)
{
  try
  {
    if (options.path == Path::krylov)
      throw Unsuitable("AdditionalData::path demands the Krylov path.");
    path = transform();
  }
  catch (const Unsuitable &obstacle)
  {
    take_krylov_path(obstacle.what(), krylov);
  }
  dofs.release_mesh();
}

void Equation::take_krylov_path(const std::string &reason, const MakePath &krylov)
{
  if (options.path == Path::transform)
    throw InputError(reason + " So the transform path, which AdditionalData::path demands, does "
                              "not apply.");
  path = krylov();
  progress.reason = reason;
  prepared_for.reset();
}

void Equation::declare_source(std::vector<detail::DeclaredTerm> terms)
{
  for (detail::DeclaredTerm &declared_term : terms)
  {
    if (!declared_term.factor)
      throw InputError("A declared source term has no function of time.");
    accept(declared_term.shape, "A declared source term");
  }
  declared = std::move(terms);
  prepared_for.reset();
}

void Equation::step(const detail::Callbacks &given_callbacks, double t, double dt, State &y)
{
  if (!(dt >= 0) || !std::isfinite(t + dt))
    throw InputError("The time must be finite, and the step finite and not negative.");
  for (const Entries &part : y)
    require_size(part, "y");
  if (!has_stepped && !y.empty())
    dofs.require_values_as_in_layout(y[0]);
  const Loan loan{callbacks = given_callbacks};
  advance(t, dt, y);
  has_stepped = true;
  progress.delta_t_guess = dt;
}

void Equation::prepare_path()
{
  const bool nonlinear = bool(callbacks.nonlinear_term);
  Source source = own_source();
  if (declared)
    source.products.insert(source.products.end(), declared->begin(), declared->end());
  if (source.rest)
    source.rest = [this, add_rest = source.rest,
                   products = nonlinear ? std::move(source.products) : decltype(source.products)()](
                    double t, const State &y, Entries &sum)
    {
      sum.assign(components.n_entries(), 0.);
      add_rest(t, y, sum);
      for (const detail::DeclaredTerm &product : products)
        add_scaled(sum, product.factor(t), product.shape);
    };
  path->prepare(nonlinear ? exponential_scheme(options.nonlinear_scheme)
                          : gauss_rule(options.n_nodes),
                std::move(source));
}

void Equation::propagate(double t, double dt, State &y)
{
  const bool nonlinear = bool(callbacks.nonlinear_term);
  if (const std::pair wanted(nonlinear, bool(callbacks.constraints_at)); prepared_for != wanted)
  {
    prepare_path();
    prepared_for = wanted;
  }
  for (Entries &part : y)
    components.clear_constrained(part);
  const std::string failure =
    "The solution is not finite at t = " + rounded_text(t + dt) + "." +
    (nonlinear ? " The nonlinear term may need smaller steps."
               : " Check the operator's sign, and that y and the source are finite.");
  try
  {
    path->advance(t, dt, y);
  }
  catch (const NotFinite &)
  {
    throw RunError(failure);
  }
  for (const Entries &part : y)
    if (!std::isfinite(components.norm(part)))
      throw RunError(failure);
}

void Equation::accept(Entries &result, const char *name) const
{
  require_size(result, name);
  components.clear_constrained(result);
}

Entries Equation::boundary_values_at(double t) const
{
  return callbacks.constraints_at ? dofs.boundary_values(callbacks.constraints_at(t))
                                  : dofs.boundary_values();
}

void Equation::require_size(const Entries &entries, const char *name) const
{
  if (dofs.communicator().any(entries.size() != components.n_entries()))
    throw InputError(std::string(name) + " does not have the size or the partition of the vectors "
                                         "at reinit(). Call it again when the mesh changes.");
}

void Equation::add_nonlinear_term(double t, const State &y, Entries &sum)
{
  callbacks.nonlinear_term(t, y, term);
  accept(term, "The nonlinear term");
  add_scaled(sum, 1, term);
}

StepperStatus Equation::report() const
{
  StepperStatus report = progress;
  path->describe(report);
  return report;
}
} // namespace stepper
} // namespace tgm
