#include "api/evolution.h"

#include "analysis/rewriting.h"
#include "api/arguments.h"
#include "evaluation/grid_evaluator.h"

namespace tgm
{
Evolution::Evolution(Problem problem, const SolverOptions &options)
  : problem_(std::move(problem)),
    settings(checked_settings(options, built_in_methods(),
                              [](const ProblemError &error) { throw error; })),
    clock(settings.span)
{
  problem_.start_time = options.start_time;
  problem_.layer_points = options.layer_points;
}

Problem &Evolution::change_problem()
{
  stop();
  messages.clear();
  warnings.settled.clear();
  warnings.accuracy.reset();
  verdict = {};
  n_assessed = 0;
  return problem_;
}

std::vector<Expr> &Evolution::change_initial_values()
{
  change_problem().state_with_layers.clear();
  return problem_.initial;
}

// A state that is not finite is kept too, since it may be replaced before the next step.
void Evolution::stop()
{
  if (!controller)
    return;
  const auto state_of = [&](Integrator &integrator, const Problem &problem)
  {
    std::vector<Expr> state;
    for (unsigned c = 0; c < problem.fields.n_components(); ++c)
    {
      GridData data{"the state", problem.complex, {}};
      integrator.read(time(), c, data.values);
      state.push_back(state_data(std::move(data)));
    }
    return state;
  };
  problem_.initial = state_of(controller->integrator(), problem_);
  if (const Integrator::Whole whole = controller->integrator().whole(problem_);
      whole.layers != nullptr)
    problem_.state_with_layers = state_of(whole.integrator, whole.problem);
  problem_.start_time = time();
  controller.reset();
}

// Callbacks are sampled, which is right at any time.
bool Evolution::source_text_holds_time() const
{
  const std::vector<Expr> drives = problem_.drives();
  return std::any_of(drives.begin(), drives.end(),
                     [](const Expr &row) { return holds(row, Op::time); });
}

void Evolution::start(double dt, double end_of_step)
{
  stop();
  const auto plan = [&](double end_time, double usual_step)
  {
    problem_.end_time = end_time;
    settings.run.time_step = usual_step;
    controller.emplace(CompiledProblem(problem_), settings);
  };
  if (std::isfinite(settings.span.end) && end_of_step <= settings.span.end)
    plan(settings.span.end, dt);
  // Terms are judged by their size over the span, so it must not reach far past the run's real
  // end. Nor may it be refused for a time that the run never comes to, as where the source
  // overflows or a time series has ended.
  for (double margin = time() - settings.span.start; !controller;
       margin = margin > 2 * dt ? margin / 2 : 0)
    try
    {
      constexpr double expected_steps = 200;
      plan(end_of_step + margin, source_text_holds_time() ? dt : dt / expected_steps);
    }
    catch (const std::exception &)
    {
      if (margin == 0)
        throw;
    }
  controller->watch(warnings);
  // The controller has the state now.
  std::fill(problem_.initial.begin(), problem_.initial.end(), constant(0));
  problem_.state_with_layers.clear();
}

void Evolution::step(double dt)
{
  blame(part::time_step, [&] { check_step(dt); });
  const Step step = clock.next(time(), dt);
  if (!controller || (step.end > problem_.end_time && source_text_holds_time()))
    start(dt, step.end);
  controller->take(step);
}

double Evolution::time() const
{
  return controller ? controller->time() : problem_.start_time;
}

// For what is asked before the first step.
Controller Evolution::trial() const
{
  Problem planned = problem_;
  planned.end_time =
    std::isfinite(settings.span.end) ? std::max(settings.span.end, time()) : time();
  Settings unhurried = settings;
  unhurried.estimates = Estimates::none;
  unhurried.run.time_step = std::numeric_limits<double>::max();
  return {CompiledProblem(planned), unhurried};
}

Array<double> Evolution::values(unsigned component)
{
  Array<double> values;
  if (controller)
    controller->integrator().read(time(), component, values);
  else if (problem_.fields.n_constrained() > 0)
    trial().integrator().read(time(), component, values);
  else
    values = sample(Space(problem_.grid, problem_.complex),
                    rewritten(problem_.initial[component], problem_, {time(), time()},
                              problem_.fields.of_component(component).odd_walls),
                    time());
  if (!all_finite(values.data(), values.size()))
    throw BlowUp(time(), problem_.fields.of_component(component).name);
  return values;
}

const Verdict &Evolution::assess()
{
  if (settings.estimates == Estimates::none)
    throw InputError("There are no estimates, since error_estimates is \"none\".");
  if (controller && warnings.accuracy->n_steps() != n_assessed)
  {
    verdict = warnings.accuracy->assess([] { return false; });
    n_assessed = warnings.accuracy->n_steps();
  }
  return verdict;
}

// What holds for the present state alone is told, but not kept.
SolverReport Evolution::report()
{
  if (warnings.accuracy &&
      (warnings.accuracy->n_steps() >= 2 * n_assessed || time() == settings.span.end))
    assess();
  std::vector<std::string> told = messages;
  Warnings present{[&](const Finding &finding) { told.push_back(finding.message()); },
                   warnings.settled};
  std::optional<Controller> planned;
  if (!controller)
    planned.emplace(trial()).watch(present);
  const Controller &judged = controller ? *controller : *planned;
  judged.review(present);
  for (const Finding &finding : verdict.warnings)
    present.tell(finding);
  if (verdict.failure)
    present.tell(*verdict.failure);
  const Integrator &integrator = judged.integrator();
  return {integrator.description(), integrator.source_rule(), integrator.growth_rate(),
          integrator.stability_limit(), told};
}
} // namespace tgm
