#include "run/run.h"

#include "record/columns.h"
#include "run/comparison.h"
#include "run/recorder.h"
#include "run/set_up.h"
#include "run/time_loop.h"
#include "spectral/plan.h"

namespace tgm
{
namespace
{
void report_estimates(Host &host, const Assessment &verdict, bool of_each_output)
{
  const auto line = [&](const auto &figure_of)
  {
    const auto text = [&](const Estimate &estimate) -> std::string
    {
      if (estimate.basis == Estimate::Basis::unknown)
        return "unknown";
      return (estimate.is_measured() ? "" : "roughly ") + rounded_text(figure_of(estimate), 2);
    };
    return text(verdict.time) + " in time and " + text(verdict.space) + " in space, ";
  };
  report_line(host, "Estimates",
              line([](const Estimate &estimate) { return estimate.end; }) +
                "relative L2 at the end");
  for (const auto &entry : verdict.time.outputs)
    if (of_each_output)
      report_line(host, "",
                  line([&](const Estimate &estimate) { return estimate.outputs.at(entry.first); }) +
                    "in the " + output_kind_names[std::size_t(entry.first)]);
  for (const std::string &remark : verdict.remarks)
    report_line(host, "", remark);
}
} // namespace

Run::Run(const Input &asked, Host &host, const Destination &destination)
try : Run(asked, host, destination, asked.parameters.mistakes())
{
}
catch (const ProblemError &error)
{
  throw InputError(asked.parameters.message(error));
}

Run::Run(const Input &asked, Host &host, const Destination &destination, Mistakes mistakes)
  : simulation(read_simulation(asked, host, mistakes))
{
  mistakes.attempt([&] { output = read_output_options(simulation, destination, mistakes); });
  mistakes.raise();
  solution = {simulation.tgm_options.trusted_step > 0
                ? simulation.method.name
                : solution_label(simulation.method.name, simulation.run.time_step),
              make_columns(simulation.problem, output.quantities, output.time_derivatives),
              simulation.method.name};
  CheckpointPreview preview;
  if (output.resume)
    on_working_ranks([&] { preview = preview_checkpoint(simulation, output); });
  plan_reads(simulation, output, preview.time <= simulation.span.start);
  bytes = checked_memory(simulation, output);
  // What is needed only after the run is refused before it.
  sample_exact_solution(simulation);

  plans = std::move(preview.plans);
  const KeptPlans kept(plans);
  const Stopwatch stopwatch;
  controller.emplace(simulation, simulation.equation);
  summary.timings["setup"] = stopwatch.seconds();
  summary.integrator = simulation.method.name;
  summary.source_rule = controller->trajectory().source_rule();
  report_overview(simulation, controller->trajectory(), bytes);
  warnings.tell = [this](const Finding &finding)
  { simulation.host.warn(simulation.parameters.message(finding)); };
  warnings.outputs = output;
  controller->watch(simulation, simulation.equation, warnings);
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
try
{
  const KeptPlans kept(plans);
  if (ranks.size() < host.ranks.size())
    host.ranks.on_first(work);
  else
    work();
}
catch (const ProblemError &error)
{
  throw InputError(simulation.parameters.message(error));
}

bool Run::load_checkpoint()
{
  if (!output.resume)
    return false;
  const bool found = resume(simulation, output, *controller, summary);
  report_line(host, "Resume",
              found ? "from the checkpoint, at t = " + rounded_text(controller->time()) + " with " +
                        std::to_string(summary.snapshots.size()) + " snapshot(s)"
                    : "there is no checkpoint yet, so the run starts afresh");
  return found;
}

void Run::execute()
{
  on_working_ranks([&] { write_all(); });
}

void Run::record(bool resumed)
{
  if (!output.directory.empty())
    ranks.on_first(
      [&] { output.sink->take_parameters(with_steps_spelled_out(simulation.parameters)); });
  publish(simulation, output, summary);
  Recorder(simulation, output, *controller, summary, solution.columns, resumed).run();
  // All that follows is about the time that the run has reached.
  simulation.problem.events.stop_when = nullptr;
  if (!summary.stopped_at)
    return;
  report_line(host, "Stopped",
              "at t = " + rounded_text(*summary.stopped_at, 10) + ", where the condition holds");
  simulation.equation.end_time = simulation.problem.end_time = simulation.span.end =
    *summary.stopped_at;
}

void Run::write_all()
{
  ranks.on_first([&] { output.sink->open(); });
  const bool resumed = load_checkpoint();
  if (!resumed && !output.directory.empty())
    ranks.on_first([&] { set_checkpoint_aside(output.directory, host); });

  // What was written before a failure is still closed and listed.
  attempt([&] { record(resumed); });
  attempt([&] { publish(simulation, output, summary); });
  // Their plots are drawn while the errors are estimated.
  for (const auto &observer : output.observers)
    attempt([&] { ranks.on_first([&] { observer->finish(); }); });
  if (summary.failure.empty())
    attempt([&] { assess(); });
  controller.reset();
  if (summary.failure.empty())
    attempt([&] { compare_and_plot(); });
  if (output.plots)
    output.plots->finish();
  if (summary.failure.empty())
    summary.status = "finished";
  summary.warnings = host.warnings();
  const auto close = [&] { ranks.on_first([&] { output.sink->take_summary(summary); }); };
  if (summary.failure.empty())
    attempt(close);
  // If writing the summary has just failed, a second try records that failure.
  if (!summary.failure.empty())
    attempt(close);
  if (!summary.failure.empty())
    throw RunError(summary.failure);
  if (!output.directory.empty())
    report_line(host, "Output", output.directory.string());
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
      note_failure(summary, failure);
    if (ranks.size() > 1)
      host.await_common_failure(summary.failure);
  }
}

void Run::assess()
{
  report_line(host, "Stepping",
              std::to_string(summary.steps) + " step(s) in " +
                rounded_text(summary.timings["stepping"], 3) + " s");
  if (!warnings.accuracy)
    return;
  const Stopwatch stopwatch;
  const Assessment verdict = warnings.accuracy->assess(
    [&](double share)
    {
      host.show_progress("estimating errors", share);
      return host.must_stop();
    });
  host.end_progress();
  summary.timings["estimates"] = stopwatch.seconds();
  summary.estimated_errors = {{"time", verdict.time.end}, {"space", verdict.space.end}};
  for (const OutputKind kind : output.kinds())
    if (verdict.time.outputs.count(kind) > 0)
      summary.estimated_output_errors[output_kind_names[std::size_t(kind)]] = {
        {"time", verdict.time.outputs.at(kind)}, {"space", verdict.space.outputs.at(kind)}};
  if (verdict.refusal)
    throw RunError(simulation.parameters.message(*verdict.refusal));
  report_estimates(host, verdict, output.go_beyond_the_end(simulation.span));
  for (const Finding &finding : verdict.warnings)
    warnings.tell(finding);
}

void Run::compare_and_plot()
{
  Solution reference = sample_exact_solution(simulation);
  Comparison comparison;
  if (!simulation.comparison.steps.empty())
  {
    const Stopwatch stopwatch;
    comparison = compare(simulation, reference, output.plots != nullptr);
    summary.timings["comparison"] = stopwatch.seconds();
    report_line(host, "Reference", comparison.reference + '\n');
    host.report(comparison_table(comparison.runs));
    host.report(comparison_summary(comparison.runs));
    ranks.on_first(
      [&]
      {
        output.sink->take_comparison(comparison.runs);
        if (output.plots)
          plot_comparison(*output.plots, comparison.runs);
      });
  }
  summary.errors = report_errors(solution, reference, simulation);

  if (!output.plots)
    return;
  solution.columns.resize(simulation.problem.fields.size() + output.quantities.size());
  std::vector<const Solution *> solutions = {&solution};
  for (const Solution &sample : comparison.samples)
    solutions.push_back(&sample);
  plot_solutions(*output.plots, simulation, solutions, reference);
}
} // namespace tgm
