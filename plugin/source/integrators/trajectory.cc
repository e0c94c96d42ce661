#include "integrators/trajectory.h"

#include "analysis/whole_equations.h"
#include "integrators/stiff_bounds.h"
#include "shot/costs.h"
#include "shot/shot.h"
#include "system/state_evaluator.h"

namespace tgm
{
namespace
{
double planned_steps(const Case &asked)
{
  return std::ceil((asked.problem.end_time - asked.problem.start_time) / asked.likely_step());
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
  : events(asked.problem.events), origin(asked.span.start), opened{asked.problem.noise.n_steps}
{
  build(asked, equation);
  if (asked.problem.start_time == asked.span.start)
    apply_timed_events();
  if (asked.problem.stiff_terms.empty() || !asked.method.reads_tgm_options)
    return;
  stiff_case = asked;
  bounds_.assign(2 * asked.problem.stiff_terms.size(), 0.);
  review_bounds(time());
}

void Trajectory::build(const Case &asked, const StateEquation &equation)
{
  const Scheme scheme = asked.method.scheme_for(equation, asked.tgm_options);
  dealiasing = scheme.dealiasing;
  notes = {scheme.description};
  if (!asked.tgm_options.shot ||
      !start_shot(asked, start_system(asked, equation, Form::wave_medium)))
  {
    const std::vector<Expr> initial = start_system(asked, equation, scheme.form);
    if (equation.mesh)
      start_mesh(asked, scheme, initial);
    else if (system_->stencils.empty())
      start_spectra(asked, scheme, initial);
    else
      start_stencils(asked, initial);
  }
  const StateEquation &compiled = system_->equation;
  if (any_holds(compiled.op.varying, {Op::pair_fluxes}) ||
      any_holds(compiled.source, {Op::pair_fluxes}))
    notes.emplace_back("the medium jumps strongly, so its fluxes take a stencil of order 16");
  if (system_->layers)
    notes.push_back(note_on_layers(system_->space.grid()));
}

std::vector<Expr> Trajectory::start_system(const Case &asked, const StateEquation &equation,
                                           Form form)
{
  Compiled compiled =
    compile(asked.problem, equation, form, asked.method.discretisation,
            dealiasing == Dealiasing::padding, asked.run.communicator, asked.run.threads);
  control.reset();
  integrator.reset();
  map.reset();
  system_ = compiled.system;
  map = std::make_unique<FieldMap>(*system_);
  return std::move(compiled.initial);
}

// Returns false if the source needs steps after all.
bool Trajectory::start_shot(const Case &asked, const std::vector<Expr> &initial)
{
  if (!shot::has_separate_times(system_->equation))
    return false;
  auto made =
    std::make_unique<shot::Shot>(*system_, *asked.tgm_options.shot, map->initial_state(initial),
                                 asked.tgm_options.propagator_tolerance);
  if (!made->is_planned())
    return false;
  const double read = transform_work(system_->space);
  const double work = made->work_of_term() * static_cast<double>(made->n_terms());
  traits_ = {{1e7 + 50 * read, 0, read, work / (asked.span.end - asked.span.start)}, 1, HUGE_VAL};
  notes.push_back("the whole run is one series, of " + std::to_string(made->n_terms()) + " terms");
  if (!is_zero(system_->equation.source[0]))
    rule = "exact";
  map->follow(*made);
  integrator = std::move(made);
  return true;
}

void Trajectory::start_mesh(const Case &asked, const Scheme &scheme,
                            const std::vector<Expr> &initial)
{
  auto made = std::make_unique<MeshIntegrator>(system_->equation, asked, initial);
  on_mesh = made.get();
  traits_ = made->traits();
  rule = scheme.rule;
  for (const std::string &note : made->description())
    notes.push_back(note);
  map->follow(*made);
  integrator = std::move(made);
}

void Trajectory::start_stencils(const Case &asked, const std::vector<Expr> &initial)
{
  Made<NodalIntegrator> made = make_stencil_integrator(*system_, initial, planned_steps(asked));
  traits_ = made.traits;
  map->follow(*made.integrator);
  integrator = std::move(made.integrator);
}

void Trajectory::start_spectra(const Case &asked, const Scheme &scheme,
                               const std::vector<Expr> &initial)
{
  GridEvaluator::Options sampling{planned_steps(asked) *
                                    static_cast<double>(scheme.tableau.nodes.size()),
                                  system_->discretisation, dealiasing == Dealiasing::two_thirds};
  sampling.pad = dealiasing == Dealiasing::padding;
  GridForcing forcing = map->forcing(scheme.allow_exact, sampling);
  Spectra state = map->initial_state(initial);
  std::unique_ptr<SpectralIntegrator> own;
  if (scheme.plugin)
  {
    Made<SpectralIntegrator> made = make_plugin_integrator(*system_, scheme, asked.method.name,
                                                           std::move(forcing), std::move(state));
    traits_ = made.traits;
    own = std::move(made.integrator);
  }
  else
  {
    describe_source(scheme);
    if (forcing.n_transforms > 0)
      notes.push_back(std::to_string(forcing.n_transforms) + " transform(s) at each stage");
    Made<SpectralStepper> made =
      make_stepper(*system_, scheme, asked, std::move(forcing), std::move(state));
    traits_ = made.traits;
    if (system_->lines)
      show_lines_as_fields(made.integrator);
    if (made.integrator->tableau().error_order > 0 && traits_.longest_exact_step == 0)
    {
      control.emplace(*made.integrator, *system_, asked.tgm_options);
      notes.emplace_back("each step is divided as the tolerance demands");
    }
    own = std::move(made.integrator);
  }
  if (!system_->equation.noise.rows.empty())
    add_noise(own, asked);
  map->follow(*own);
  integrator = std::move(own);
}

void Trajectory::show_lines_as_fields(std::unique_ptr<SpectralStepper> &stepper)
{
  auto made =
    std::make_unique<LegendreStepper>(std::move(stepper), *map->legendre_map,
                                      system_->fields.n_components(), system_->space.communicator);
  of_lines = made.get();
  stepper = std::move(made);
  if (const double n_dense = system_->lines->n_dense_blocks; n_dense > 0)
    notes.push_back(rounded_text(n_dense) +
                    " block(s) by dense exponentials, since eigenvectors would lose digits");
}

void Trajectory::add_noise(std::unique_ptr<SpectralIntegrator> &drift, const Case &asked)
{
  auto made = std::make_unique<NoisyIntegrator>(std::move(drift), *system_,
                                                dealiasing == Dealiasing::two_thirds, opened);
  noisy = made.get();
  drift = std::move(made);
  const NoiseTerms &terms = noisy->terms();
  traits_.work.step += traits_.work.read * terms.n_transforms();
  if (terms.are_exact() && !system_->equation.has_products())
    return void(notes.emplace_back("the noise is exact in distribution"));
  if (asked.tgm_options.is_adaptive())
    throw ProblemError(asked.tgm_options.tolerance > 0 ? part::tolerance : part::absolute_tolerance,
                       "It is out of reach. Unless noise is only added to a linear equation with "
                       "constant coefficients, a path converges too slowly for a tolerance. Leave "
                       "it out, and set a Time step.");
  traits_.longest_exact_step = 0;
  traits_.order = terms.hold_fields() ? 0.5 : 1;
  notes.emplace_back(terms.are_exact()      ? "the noise is added by its exact linear response"
                     : !terms.hold_fields() ? "the noise is added by Euler's rule"
                     : system_->equation.noise.is_stratonovich
                       ? "the noise is Stratonovich's, by Heun's rule"
                       : "the noise is Ito's, by Euler's rule");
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

bool Trajectory::may_merge() const
{
  return !events.assign() && noisy == nullptr;
}

// Times that differ by no more than this are the same.
double Trajectory::rounding_at(double time) const
{
  return 4 * std::numeric_limits<double>::epsilon() * (std::abs(origin) + std::abs(time));
}

Step Trajectory::open(Step whole)
{
  const double rounding = rounding_at(whole.end);
  const auto next =
    std::find_if(events.at_times.begin(), events.at_times.end(),
                 [&](const auto &event) { return event.first > time() + rounding; });
  Step piece = whole;
  if (next != events.at_times.end() && next->first < whole.end - rounding)
    piece = {next->first - time(), next->first};
  else if (!events.at_times.empty() && whole.end - whole.size < time() - rounding)
    piece.size = whole.end - time();
  // A step that was opened and not taken, as before a run's last checkpoint, keeps its number.
  const bool is_reopened = opened.size > 0 && opened.start == time();
  if (piece.end != opened.end)
    opened = {opened.number + (is_reopened ? 0 : 1), time(), piece.size, piece.end};
  return piece;
}

void Trajectory::advance(Step step)
{
  integrator->advance(step);
  after(step);
}

Step Trajectory::part_of(Step step)
{
  if (stiff_case && !std::exchange(are_bounds_reviewed, true))
    review_bounds(step.end);
  if (on_mesh != nullptr)
    return on_mesh->part_of(step);
  return control ? control->prepare(step) : map->coming = step;
}

void Trajectory::advance_part(Step step)
{
  if (!control)
    return advance(on_mesh != nullptr ? on_mesh->part_of(step) : step);
  const Step part = control->prepare(step);
  if (noisy != nullptr)
    noisy->advance_by(part.end, [&] { control->take_prepared(); });
  else
    control->take_prepared();
  after(part);
}

void Trajectory::review_bounds(double until)
{
  const std::vector<StiffTerm> &terms = stiff_case->problem.stiff_terms;
  if (is_review_due(terms, n_parts))
    set_bounds(reviewed_bounds(terms, bounds_, *map, until));
}

// The state means the same in the new system, since only a term has changed sides.
void Trajectory::set_bounds(const std::vector<double> &wanted)
{
  if (wanted == bounds_ || wanted.size() != bounds_.size())
    return;
  const double now = time();
  Spectra state = map->spectral->state();
  std::map<std::string, double> saved;
  for (const auto &[name, value] : numbers())
    saved[name] = *value;
  Case changed = *stiff_case;
  changed.problem = stabilised(changed.problem, wanted);
  build(changed, analyse(changed.problem));
  bounds_ = wanted;
  if (n_parts > 0)
    of_lines != nullptr ? take_findings() : map->take_findings(true);
  map->spectral->state() = std::move(state);
  integrator->set_time(now);
  for (const auto &[name, value] : numbers())
    *value = saved[name];
  for (const std::string &note : describe_bounds(stiff_case->problem, bounds_))
    notes.push_back(note);
}

void Trajectory::assign(const FieldAssignments &assignments, Part part)
{
  for (const auto &[component, value] : assignments)
  {
    std::vector<Array<double>> state(system_->equation.fields.n_components());
    for (unsigned c = 0; c < state.size(); ++c)
      if (c != component)
        map->read_whole(time(), c, state[c]);
    const Array<double> &values = state[component] = StateEvaluator(*map, time()).whole(value);
    if (system_->space.communicator.any(!all_finite(values.data(), values.size())))
      throw BlowUp("At t = " + rounded_text(time(), 10) + ", " +
                   Finding{part, quote(to_text(value, system_->fields.names()))}.message() +
                   " is not finite.");
    restart(time(), [&](unsigned c, Array<double> &own) { own = std::move(state[c]); });
  }
}

void Trajectory::apply_timed_events()
{
  const double rounding = rounding_at(time());
  for (const auto &[due, assignments] : events.at_times)
    if (std::abs(due - time()) <= rounding)
      assign(assignments, part::timed_events);
}

void Trajectory::after(Step step)
{
  ++n_parts;
  are_bounds_reviewed = false;
  if (on_mesh != nullptr)
    traits_ = on_mesh->traits();
  // Bringing deferred modes up to date shows an overflow in the step where it happens.
  if (step.size > traits_.stability_limit && map->spectral != nullptr)
    map->spectral->state();
  map->after_step(step.size);
  if (!events.assign() || time() != opened.end || system_->space.communicator.any(!is_finite()))
    return;
  assign(events.after_each_step, part::after_each_step);
  apply_timed_events();
}

std::vector<double> Trajectory::tails()
{
  if (!system_->equation.has_products())
    return {};
  return map->tails(dealiasing == Dealiasing::two_thirds ? 2. / 3 : 1);
}

Findings Trajectory::take_findings()
{
  if (on_mesh != nullptr)
    return on_mesh->take_findings();
  if (of_lines != nullptr)
    return of_lines->take_findings(time() == system_->equation.end_time && n_parts > 0);
  return map->take_findings(traits_.longest_exact_step > 0 && !system_->equation.has_products());
}

void Trajectory::restart(double time, const std::function<void(unsigned, Array<double> &)> &values)
{
  map->write_whole(time, values);
  set_time(time);
  if (control)
    control->restart();
}

void Trajectory::exchange(Archive &archive)
{
  map->completed.clear();
  integrator->exchange(archive);
}

void Trajectory::set_time(double time)
{
  map->completed.clear();
  integrator->set_time(time);
}

NamedNumbers Trajectory::numbers()
{
  NamedNumbers named = control ? control->numbers() : NamedNumbers();
  named["unseen_growth"] = &map->unseen_growth;
  named.insert({{"step_number", &opened.number},
                {"step_start", &opened.start},
                {"step_size", &opened.size},
                {"step_end", &opened.end},
                {"all_parts", &n_parts}});
  return named;
}
} // namespace tgm
