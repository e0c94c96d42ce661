#include "integrators/trajectory.h"

namespace tgm
{
namespace
{
double planned_steps(const Case &asked)
{
  return std::ceil((asked.problem.end_time - asked.problem.start_time) / asked.run.time_step);
}

std::string note_on_layers(const Grid &whole)
{
  std::vector<std::string> points;
  for (unsigned a = 0; a < whole.dimension(); ++a)
    points.push_back(std::to_string(whole.axis(a).points));
  return "with its absorbing layers the grid has " + join(points, " x ") + " points";
}
} // namespace

Trajectory::Trajectory(const Case &asked, const StateEquation &equation)
  : Trajectory(asked, equation, asked.method.scheme(equation, asked.tgm_options))
{
}

Trajectory::Trajectory(const Case &asked, const StateEquation &equation, const Scheme &scheme)
  : Trajectory(asked, scheme,
               compile(asked.problem, equation, scheme.form, asked.method.discretisation,
                       asked.run.communicator, asked.run.threads))
{
}

Trajectory::Trajectory(const Case &asked, const Scheme &scheme, const Compiled &compiled)
  : system_(compiled.system), map(*system_),
    dealiasing(scheme.dealiasing), notes{scheme.description}
{
  if (system_->stencils.empty())
    start_spectra(asked, scheme, compiled.initial);
  else
    adopt(make_stencil_integrator(*system_, compiled.initial, planned_steps(asked)));
  if (system_->layers)
    notes.push_back(note_on_layers(system_->space.grid()));
}

template <typename Kind>
Kind &Trajectory::adopt(Made<Kind> made)
{
  Kind &own = *made.integrator;
  integrator = std::move(made.integrator);
  traits_ = made.traits;
  map.follow(own);
  return own;
}

void Trajectory::start_spectra(const Case &asked, const Scheme &scheme,
                               const std::vector<Expr> &initial)
{
  GridEvaluator::Options sampling{planned_steps(asked) *
                                    static_cast<double>(scheme.tableau.nodes.size()),
                                  system_->discretisation, dealiasing == Dealiasing::two_thirds};
  sampling.pad = dealiasing == Dealiasing::padding;
  GridForcing forcing = map.forcing(scheme.allow_exact, sampling);
  Spectra state = map.initial_state(initial);
  if (scheme.plugin)
  {
    adopt(make_plugin_integrator(*system_, scheme, asked.method.name, std::move(forcing),
                                 std::move(state)));
    return;
  }
  describe_source(scheme);
  if (forcing.n_transforms > 0)
    notes.push_back(std::to_string(forcing.n_transforms) + " transform(s) at each stage");
  SpectralStepper &stepper =
    adopt(make_stepper(*system_, scheme, asked, std::move(forcing), std::move(state)));
  if (stepper.tableau().error_order > 0 && traits_.longest_exact_step == 0)
  {
    control.emplace(stepper, *system_, asked.tgm_options);
    notes.emplace_back("each step is divided as the tolerance demands");
  }
}

void Trajectory::describe_source(const Scheme &scheme)
{
  const StateEquation &equation = system_->equation;
  std::vector<std::string> exact;
  for (const SourceRow &input : equation.inputs)
    for (const SourceProduct &product : input.products)
      if (scheme.allow_exact && !is_zero(product.exact))
        exact.push_back(product.text(product.exact));

  std::vector<std::string> rules;
  const auto note = [&](const std::string &name, const std::vector<std::string> &terms)
  {
    if (terms.empty() || name == "none")
      return;
    rules.push_back(name);
    // The user would not know terms that have been rewritten.
    if (!equation.keeps_source)
      return notes.push_back(name + " for " + std::to_string(terms.size()) + " term(s)");
    for (const std::string &term : terms)
      notes.push_back(name + " for " + quote(term));
  };
  note("exact", exact);
  note(scheme.rule, equation.sampled_terms(scheme.allow_exact));
  if (!rules.empty())
    rule = join(rules, "+");
}

void Trajectory::advance(Step step)
{
  integrator->advance(step);
  after(step);
}

Step Trajectory::part_of(Step step)
{
  return control ? control->prepare(step) : map.coming = step;
}

void Trajectory::advance_part(Step step)
{
  if (!control)
    return advance(step);
  const Step part = control->prepare(step);
  control->take_prepared();
  after(part);
}

void Trajectory::after(Step step)
{
  // Bringing deferred modes up to date shows an overflow in the step where it happens.
  if (step.size > traits_.stability_limit && map.spectral != nullptr)
    map.spectral->state();
  map.after_step(step.size);
}

std::vector<double> Trajectory::tails()
{
  if (!system_->equation.has_products())
    return {};
  return map.tails(dealiasing == Dealiasing::two_thirds ? 2. / 3 : 1);
}

Findings Trajectory::take_findings()
{
  return map.take_findings(traits_.longest_exact_step > 0 && !system_->equation.has_products());
}

void Trajectory::restart(double time, const std::function<void(unsigned, Array<double> &)> &values)
{
  map.write_whole(time, values);
  set_time(time);
  if (control)
    control->restart();
}

void Trajectory::exchange(Archive &archive)
{
  map.completed.clear();
  integrator->exchange(archive);
}

void Trajectory::set_time(double time)
{
  map.completed.clear();
  integrator->set_time(time);
}

NamedNumbers Trajectory::numbers()
{
  NamedNumbers named = control ? control->numbers() : NamedNumbers();
  named["unseen_growth"] = &map.unseen_growth;
  return named;
}
} // namespace tgm
