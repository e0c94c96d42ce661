#include "driver/run/run.h"

#include "driver/output/columns.h"
#include "driver/output/whole_file.h"
#include "driver/run/comparison.h"
#include "driver/run/recorder.h"
#include "driver/run/set_up.h"
#include "driver/system/process.h"
#include "driver/system/world.h"

namespace tgm
{
Run::Run(const Parameters &parameters) : Run(parameters, parameters.mistakes()) {}

Run::Run(const Parameters &parameters, Mistakes mistakes)
  : simulation(read_simulation(parameters, mistakes))
{
  mistakes.attempt([&] { output = read_output_options(simulation, mistakes); });
  mistakes.raise();
  solution = {solution_label(simulation.method.name, simulation.run.time_step),
              make_columns(simulation.problem, output.quantities, output.time_derivatives),
              simulation.method.name};
  const double memory = checked_memory(simulation, output);
  // What is needed only after the run is refused before it.
  sample_exact_solution(simulation);

  if (output.resume)
    on_working_ranks([&] { adopt_checkpoints_plans(simulation, output); });
  const Stopwatch stopwatch;
  controller.emplace(simulation.problem, simulation);
  summary.timings["setup"] = stopwatch.seconds();
  summary.integrator = simulation.method.name;
  summary.source_rule = controller->integrator().source_rule();
  print_overview(simulation, controller->integrator(), memory);
  warnings.tell = [&](const Finding &finding) { warn(parameters.message(finding)); };
  controller->watch(warnings);
  controller->review_step(simulation.run.time_step);
}

void Run::check()
{
  for (const Finding &finding : warnings.accuracy ? warnings.accuracy->suspicions : Findings())
    warnings.tell(finding);
  on_working_ranks([&] { load_checkpoint(); });
}

// One rank is enough for a line of points.
void Run::on_working_ranks(const std::function<void()> &work) const
{
  if (ranks.size() < world().size())
    world().on_first(work);
  else
    work();
}

bool Run::load_checkpoint()
{
  if (!output.resume)
    return false;
  const bool found = resume(simulation, output, *controller, summary);
  std::cout << "Resume      "
            << (found ? "from the checkpoint, at t = " + rounded_text(controller->time()) +
                          " with " + std::to_string(summary.snapshots.size()) + " snapshot(s)"
                      : "there is no checkpoint yet, so the run starts afresh")
            << std::endl;
  return found;
}

void Run::execute()
{
  // Until now a signal ended the process, and so left an earlier run's files alone.
  catch_signals();
  on_working_ranks([&] { write_all(); });
}

void Run::record(bool resumed)
{
  ranks.on_first([&] { write_parameters(output.directory, simulation.parameters); });
  publish(simulation, output, summary);
  Recorder(simulation, output, *controller, summary, solution.columns, resumed).run();
}

void Run::write_all()
{
  std::optional<OutputDirectory> directory;
  ranks.on_first([&] { directory.emplace(output.directory); });
  const bool resumed = load_checkpoint();
  if (!resumed)
    ranks.on_first([&] { set_checkpoint_aside(output.directory); });

  // What was written before a failure is still closed and listed.
  attempt([&] { record(resumed); });
  attempt([&] { publish(simulation, output, summary); });
  if (summary.failure.empty())
    attempt([&] { assess(); });
  controller.reset();
  for (const auto &observer : output.observers)
    attempt([&] { ranks.on_first([&] { observer->finish(); }); });
  if (summary.failure.empty())
    attempt([&] { analyse(); });
  if (summary.failure.empty())
    summary.status = "finished";
  const auto close = [&] { ranks.on_first([&] { write_summary(output.directory, summary); }); };
  if (summary.failure.empty())
    attempt(close);
  // The failure may be that of the line above.
  if (!summary.failure.empty())
    attempt(close);
  if (!summary.failure.empty())
    throw RunError(summary.failure);
  std::cout << "Output      " << output.directory.string() << '\n';
}

// Keeps the first failure in the summary.
void Run::attempt(const std::function<void()> &work)
{
  try
  {
    work();
  }
  catch (const std::exception &failure)
  {
    if (summary.failure.empty())
    {
      summary.status = dynamic_cast<const Interruption *>(&failure) ? "interrupted" : "failed";
      summary.failure = message_of(failure);
    }
    if (ranks.size() > 1)
      await_common_failure(summary.failure, 1);
  }
}

void Run::measure_errors(const Solution &reference)
{
  for (std::size_t field = 0; field < simulation.exact_solution.size(); ++field)
    if (const std::string &name = reference.columns[field].name; simulation.exact_solution[field])
    {
      const double error =
        relative_error(ranks, solution.columns, reference.columns, field, field + 1);
      summary.errors[name] = error;
      std::cout << "Error       " << rounded_text(error, 4) << " in " << name
                << ", relative L2 against the exact solution\n";
    }
}

void Run::assess()
{
  std::cout << "Stepping    " << summary.steps << " step(s) in "
            << rounded_text(summary.timings["stepping"], 3) << " s" << std::endl;
  if (!warnings.accuracy)
    return;
  const Stopwatch stopwatch;
  const Verdict verdict = warnings.accuracy->assess(was_signalled);
  summary.timings["estimates"] = stopwatch.seconds();
  summary.estimated_errors = {{"time", verdict.time.error}, {"space", verdict.space.error}};
  if (verdict.failure)
    throw RunError(simulation.parameters.message(*verdict.failure));
  const auto text = [](const Estimate &estimate)
  { return (estimate.is_measured ? "" : "roughly ") + rounded_text(estimate.error, 2); };
  std::cout << "Estimates   " << text(verdict.time) << " in time and " << text(verdict.space)
            << " in space, relative L2 at the end\n";
  if (verdict.is_sensitive && verdict.warnings.empty())
    std::cout << "            The equation amplifies small errors, as in chaos. Trust the "
                 "solution's statistics, and not its details at the end.\n";
  std::cout << std::flush;
  for (const Finding &finding : verdict.warnings)
    warnings.tell(finding);
}

void Run::analyse()
{
  Solution reference = sample_exact_solution(simulation);
  Comparison comparison;
  if (!simulation.comparison.steps.empty())
  {
    const Stopwatch stopwatch;
    comparison = compare(simulation, reference, output.plots);
    summary.timings["comparison"] = stopwatch.seconds();
    std::cout << "Reference   " << comparison.reference << "\n\n"
              << comparison_table(comparison.runs) << '\n'
              << comparison_summary(comparison.runs) << std::endl;
    ranks.on_first(
      [&]
      {
        write_comparison(output.directory, comparison.runs);
        if (output.plots)
          plot_comparison(output.directory, comparison.runs);
      });
  }
  measure_errors(reference);

  if (!output.plots)
    return;
  solution.columns.resize(simulation.problem.fields.size() + output.quantities.size());
  std::vector<const Solution *> solutions = {&solution};
  for (const Solution &sample : comparison.samples)
    solutions.push_back(&sample);
  plot_solutions(output.directory, simulation, solutions, reference);
}
} // namespace tgm
