#include "api/evolution.h"

#include "analysis/rewriting.h"
#include "api/arguments.h"
#include "evaluation/grid_evaluator.h"

namespace tgm
{
Evolution::Evolution(Problem problem, const SolverOptions &options)
  : Evolution(checked_case(std::move(problem), {options}, built_in_methods(),
                           [](const ProblemError &error) { throw error; }))
{
}

Problem &Evolution::change_problem()
{
  stop();
  messages.clear();
  warnings.settled.clear();
  warnings.accuracy.reset();
  verdict = {};
  n_assessed = 0;
  return asked.problem;
}

std::vector<Expr> &Evolution::change_initial_values()
{
  change_problem().initial_with_layers.clear();
  return asked.problem.initial;
}

void Evolution::set_values(unsigned component, GridData data)
{
  const Expr values = state_data(checked_data(std::move(data), asked.problem.grid));
  change_initial_values()[component] = values;
}

// A state that is not finite is kept too, since it may be replaced before the next step.
void Evolution::stop()
{
  if (!controller)
    return;
  FieldMap &map = controller->trajectory().fields();
  const auto state_of = [&](const Fields &fields, auto read)
  {
    std::vector<Expr> state;
    for (unsigned c = 0; c < fields.n_components(); ++c)
    {
      GridData data{"the state", asked.problem.complex, {}};
      (map.*read)(time(), c, data.values);
      state.push_back(state_data(std::move(data)));
    }
    return state;
  };
  asked.problem.initial = state_of(asked.problem.fields, &FieldMap::read);
  if (has_open_sides(asked.problem.grid))
    asked.problem.initial_with_layers =
      state_of(map.system().equation.fields, &FieldMap::read_whole);
  asked.problem.start_time = time();
  asked.problem.noise.n_steps = *controller->trajectory().numbers().at("step_number");
  controller.reset();
}

// Callbacks are sampled, which is right at any time.
bool Evolution::source_text_holds_time() const
{
  const std::vector<Expr> drives = asked.problem.drives();
  return std::any_of(drives.begin(), drives.end(),
                     [](const Expr &row) { return holds(row, Op::time); });
}

void Evolution::start(double dt, double end_of_step)
{
  stop();
  std::optional<StateEquation> equation;
  const auto plan = [&](double end_time, double usual_step)
  {
    asked.problem.end_time = end_time;
    asked.run.time_step = usual_step;
    settle_steps(asked, equation.emplace(analyse(asked.problem)), false);
    controller.emplace(asked, *equation);
  };
  if (std::isfinite(asked.span.end) && end_of_step <= asked.span.end)
    plan(asked.span.end, dt);
  // Terms are judged by their size over the span, so it must not reach far past the run's real
  // end. Nor may it be refused for a time that the run never comes to, as where the source
  // overflows or a time series has ended.
  for (double margin = time() - asked.span.start; !controller;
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
  controller->watch(asked, *equation, warnings);
  // The controller has the state now.
  std::fill(asked.problem.initial.begin(), asked.problem.initial.end(), constant(0));
  asked.problem.initial_with_layers.clear();
}

void Evolution::step(double dt)
{
  blame(part::time_step, [&] { check_step(dt); });
  if (has_stopped())
    throw InputError("The run has stopped at t = " + rounded_text(time()) +
                     ", where its condition holds. Ask has_stopped() before the next step.");
  const Step step = clock.next(time(), dt);
  if (!controller || (step.end > asked.problem.end_time && source_text_holds_time()))
    start(dt, step.end);
  controller->take(step);
}

double Evolution::time() const
{
  return controller ? controller->time() : asked.problem.start_time;
}

// For what is asked before the first step.
Case Evolution::trial() const
{
  Case planned = asked;
  planned.problem.end_time =
    std::isfinite(asked.span.end) ? std::max(asked.span.end, time()) : time();
  planned.estimates = Estimates::none;
  planned.run.time_step = std::numeric_limits<double>::max();
  return planned;
}

Array<double> Evolution::values(unsigned component)
{
  Array<double> values;
  if (controller)
    controller->trajectory().fields().read(time(), component, values);
  else if (asked.problem.fields.n_constrained() > 0 || asked.problem.has_legendre_axis() ||
           !asked.problem.events.at_times.empty())
    Trajectory(trial()).fields().read(time(), component, values);
  else
    values = sample(Space(asked.problem.grid, asked.problem.complex),
                    rewritten(asked.problem.initial[component], asked.problem, {time(), time()},
                              asked.problem.fields.of_component(component).odd_walls),
                    time());
  if (!all_finite(values.data(), values.size()))
    throw BlowUp(time(), asked.problem.fields.of_component(component).name);
  return values;
}

const Assessment &Evolution::assess()
{
  if (asked.estimates == Estimates::none)
    throw InputError("There are no estimates, since error_estimates is \"none\".");
  if (controller && warnings.accuracy->n_steps() != n_assessed)
  {
    verdict = warnings.accuracy->assess([](double) { return false; });
    n_assessed = warnings.accuracy->n_steps();
  }
  return verdict;
}

// What holds for the present state alone is told, but not kept.
SolverReport Evolution::report()
{
  if (warnings.accuracy &&
      (warnings.accuracy->n_steps() >= 2 * n_assessed || time() == asked.span.end))
    assess();
  std::vector<std::string> told = messages;
  Warnings present{[&](const Finding &finding) { told.push_back(finding.message()); },
                   warnings.settled};
  std::optional<Controller> planned;
  if (!controller)
  {
    const Case unstarted = trial();
    const StateEquation equation = analyse(unstarted.problem);
    planned.emplace(unstarted, equation).watch(unstarted, equation, present);
  }
  const Controller &judged = controller ? *controller : *planned;
  judged.review(present);
  for (const Finding &finding : verdict.warnings)
    present.tell(finding);
  if (verdict.refusal)
    present.tell(*verdict.refusal);
  const Trajectory &trajectory = judged.trajectory();
  return {trajectory.description(), trajectory.source_rule(), trajectory.system().growth_rate,
          trajectory.traits().stability_limit, told};
}
} // namespace tgm
