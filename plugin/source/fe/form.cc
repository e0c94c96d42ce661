#include "fe/form.h"

#include "base/text.h"
#include "fe/box.h"
#include "fe/krylov.h"

#include <cmath>

namespace tgm
{
std::string detail::nonlinear_schemes()
{
  return join(exponential_scheme_names(), "|");
}

namespace fe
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

Form::Form(detail::Description description, StepperOptions options)
  : options(checked(std::move(options))), unknowns(std::move(description)),
    fields(unknowns.fields())
{
}

void Form::choose_path(const MakePath &transform, const MakePath &krylov)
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
  unknowns.release_mesh();
}

void Form::take_krylov_path(const std::string &reason, const MakePath &krylov)
{
  if (options.path == Path::transform)
    throw InputError(reason + " So the transform path, which AdditionalData::path demands, does "
                              "not apply.");
  path = krylov();
  progress.reason = reason;
  prepared_nonlinear.reset();
}

void Form::declare_source(std::vector<detail::DeclaredTerm> terms)
{
  for (detail::DeclaredTerm &declared_term : terms)
  {
    if (!declared_term.factor)
      throw InputError("A declared source term has no function of time.");
    accept(declared_term.shape, "A declared source term");
  }
  declared = std::move(terms);
  prepared_nonlinear.reset();
}

void Form::step(const detail::Callbacks &given_callbacks, double t, double dt, State &y)
{
  if (!(dt >= 0) || !std::isfinite(t + dt))
    throw InputError("The time must be finite, and the step finite and not negative.");
  for (const Values &part : y)
    fields.require_size(part, "y");
  if (!has_stepped && !y.empty())
    unknowns.require_values_as_in_layout(y[0]);
  callbacks = &given_callbacks;
  advance(t, dt, y);
  has_stepped = true;
}

void Form::propagate(const Sampler &sampler, double t, double dt, State &y)
{
  const bool nonlinear = bool(callbacks->nonlinear_term);
  if (prepared_nonlinear != nonlinear)
  {
    std::vector<Values> shapes;
    for (std::size_t k = 0; declared && k < declared->size(); ++k)
      shapes.push_back((*declared)[k].shape);
    shapes.insert(shapes.end(), own_shapes.begin(), own_shapes.end());
    path->prepare(nonlinear ? exponential_scheme(options.nonlinear_scheme)
                            : gauss_rule(options.n_nodes),
                  shapes);
    prepared_nonlinear = nonlinear;
  }
  for (Values &part : y)
    fields.clear_constrained(part);
  const std::string failure =
    "The solution is not finite at t = " + rounded_text(t + dt) + "." +
    (nonlinear ? " The nonlinear term may need smaller steps."
               : " Check the operator's sign, and that y and the source are finite.");
  try
  {
    path->advance(sampler, t, dt, y);
  }
  catch (const NotFinite &)
  {
    throw RunError(failure);
  }
  for (const Values &part : y)
    if (!std::isfinite(fields.norm(part)))
      throw RunError(failure);
}

void Form::accept(Values &result, const char *name) const
{
  fields.require_size(result, name);
  fields.clear_constrained(result);
}

Values Form::boundary_values_at(double t) const
{
  return callbacks->constraints_at ? unknowns.boundary_values(callbacks->constraints_at(t))
                                   : unknowns.boundary_values();
}

void Form::sample_declared(double t, Sample &sample) const
{
  sample.factors.clear();
  for (std::size_t k = 0; declared && k < declared->size(); ++k)
    sample.factors.push_back((*declared)[k].factor(t));
  sample.has_rest = false;
  sample.rest.clear();
}

void Form::add_nonlinear_term(double t, const State &y, Sample &sample)
{
  callbacks->nonlinear_term(t, y, term);
  accept(term, "The nonlinear term");
  sample.add(1, term);
}

detail::Report Form::report() const
{
  detail::Report report = progress;
  path->describe(report);
  return report;
}
} // namespace fe
} // namespace tgm
