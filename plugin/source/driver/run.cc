#include "driver/run.h"

#include "driver/builtin/tgm_method.h"
#include "driver/comparison.h"
#include "driver/fields.h"
#include "driver/memory.h"
#include "driver/overview.h"
#include "driver/stopwatch.h"
#include "driver/time_loop.h"

#include <iostream>

namespace tgm
{
Run::Run(const Parameters &parameters)
  : simulation(read_simulation(parameters)),
    output(read_output_options(simulation)), solution{solution_label(simulation.integrator,
                                                                     simulation.run.time_step),
                                                      make_columns(simulation.problem.op,
                                                                   output.time_derivatives)}
{
  const double memory = checked_memory();
  // These are made only to be refused now rather than after the run, and are freed at once.
  sample_exact_solution(simulation);
  for (const std::string &name : simulation.compared_integrators)
    if (name != simulation.integrator)
      simulation.make_method(name, simulation.compared_steps.front(), "Comparison/Integrators");

  const Stopwatch stopwatch;
  integrator =
    simulation
      .make_method(simulation.integrator, simulation.run.time_step, "Time stepping/Integrator")
      .integrator;
  summary.timings["setup"] = stopwatch.seconds();
  summary.integrator = simulation.integrator;
  summary.source_rule = integrator->source_rule();
  print_overview(simulation, *integrator, memory);
}

void Run::execute()
{
  std::error_code error;
  std::filesystem::create_directories(output.directory, error);
  if (error)
    simulation.parameters.refuse("Output/Directory", "Cannot create " +
                                                       quote(output.directory.string()) + ": " +
                                                       error.message() + ".");
  write_text_file(output.directory / "parameters.prm", simulation.parameters.to_prm());

  // What was written before a failure is still closed and listed.
  const auto attempt = [&](const auto &work)
  {
    try
    {
      work();
    }
    catch (const std::exception &failure)
    {
      if (summary.failure.empty())
        summary.failure =
          dynamic_cast<const std::bad_alloc *>(&failure) ? "Out of memory." : failure.what();
    }
  };
  attempt([&] { integrate(); });
  for (const auto &observer : output.observers)
    attempt([&] { observer->finish(); });
  if (summary.failure.empty())
    attempt([&] { analyse(); });
  attempt([&] { write_summary(output.directory, summary); });
  if (!summary.failure.empty())
    throw RunError(summary.failure);
  std::cout << "Output      " << output.directory.string() << '\n';
}

double Run::checked_memory() const
{
  const Problem &problem = simulation.problem;
  // A comparison holds a trial, its reference, and a converged solution in each discretisation.
  const unsigned copies = !simulation.compared_steps.empty()  ? 4
                          : simulation.exact_solution.empty() ? 0
                                                              : 1;
  const std::size_t n_columns =
    (needs_fields() ? solution.columns.size() : 0) + copies * problem.op.n_fields();
  const double column_bytes =
    static_cast<double>(problem.grid.size()) * (problem.complex ? sizeof(Complex) : sizeof(double));
  const double needed = estimate_memory(problem, read_tgm_options(simulation)) +
                        static_cast<double>(n_columns) * column_bytes;
  if (const double available = available_memory(); needed > available)
    simulation.parameters.refuse("Grid/Points", "The run needs about " + memory_text(needed) +
                                                  " of memory, but " + memory_text(available) +
                                                  " is available. Use fewer points.");
  return needed;
}

bool Run::any_observer(bool (Observer::*needs)() const) const
{
  return std::any_of(output.observers.begin(), output.observers.end(), std::mem_fn(needs));
}

bool Run::needs_fields() const
{
  return any_observer(&Observer::needs_snapshots) || !simulation.exact_solution.empty();
}

void Run::integrate()
{
  const Problem &problem = simulation.problem;
  const TimeGrid times(problem, simulation.run.time_step);
  const TimeGrid snapshots(problem, output.interval);
  const bool writes_snapshots = any_observer(&Observer::needs_snapshots);

  LoopEvents events;
  if (any_observer(&Observer::needs_every_step))
    events.every_step = [&]
    {
      for (const auto &observer : output.observers)
        observer->step(*integrator);
    };
  if (writes_snapshots)
    events.before_step = [&](double step_end)
    {
      while (summary.snapshots.size() < snapshots.n_steps())
      {
        const double time = snapshots.time(summary.snapshots.size());
        const double now = integrator->time();
        const bool due_now = times.coincide(time, now);
        if (!due_now && (time > step_end || times.coincide(time, step_end)))
          return;
        take_snapshot(time, due_now ? now : time);
      }
    };

  const Stopwatch stopwatch;
  summary.timings["output"] = 0;
  try
  {
    run_time_loop(*integrator, times, simulation.integrator, events);
  }
  catch (const RunError &)
  {
    summary.steps =
      std::llround((integrator->time() - problem.start_time) / simulation.run.time_step);
    throw;
  }
  summary.steps = times.n_steps();
  summary.timings["stepping"] = stopwatch.seconds() - summary.timings["output"];

  while (writes_snapshots && summary.snapshots.size() <= snapshots.n_steps())
    take_snapshot(snapshots.time(summary.snapshots.size()), problem.end_time);
  if (!writes_snapshots && needs_fields())
    read_columns(*integrator, problem.op, problem.end_time, solution.columns);
  integrator.reset();
  std::cout << "Stepping    " << rounded_text(summary.timings["stepping"], 3) << " s\n";
}

void Run::take_snapshot(double time, double read_time)
{
  const Stopwatch stopwatch;
  read_columns(*integrator, simulation.problem.op, read_time, solution.columns);
  Summary::Snapshot snapshot{time, {}};
  for (const auto &observer : output.observers)
  {
    const std::vector<std::string> files =
      observer->snapshot(time, summary.snapshots.size(), solution.columns);
    snapshot.files.insert(snapshot.files.end(), files.begin(), files.end());
  }
  summary.snapshots.push_back(snapshot);
  summary.timings["output"] += stopwatch.seconds();
}

void Run::measure_errors(const Solution &exact)
{
  for (std::size_t field = 0; field < exact.columns.size(); ++field)
    if (const Column &column = exact.columns[field]; !column.values.empty())
    {
      const double error = relative_error(solution.columns, exact.columns, field, field + 1);
      summary.errors[column.name] = error;
      std::cout << "Error       " << rounded_text(error, 4) << " in " << column.name
                << ", relative L2 against the exact solution\n";
    }
}

void Run::analyse()
{
  Comparison comparison;
  if (!simulation.compared_steps.empty())
  {
    const Stopwatch stopwatch;
    comparison = compare(simulation);
    summary.timings["comparison"] = stopwatch.seconds();
    write_comparison(output.directory, comparison.rows);
    std::cout << "Reference   " << comparison.reference.label << "\n\n"
              << comparison_table(comparison.rows) << std::endl;
    if (output.plots)
      plot_comparison(output.directory, comparison.rows);
  }
  else if (!simulation.exact_solution.empty())
    comparison.reference = {"exact solution", sample_exact_solution(simulation)};
  if (!simulation.exact_solution.empty())
    measure_errors(comparison.reference);

  if (!output.plots)
    return;
  solution.columns.resize(simulation.problem.op.n_fields());
  std::vector<const Solution *> solutions = {&solution};
  for (const Solution &sample : comparison.samples)
    solutions.push_back(&sample);
  plot_solutions(output.directory, simulation.problem, simulation.problem.end_time, solutions,
                 comparison.reference.columns.empty() ? nullptr : &comparison.reference);
}
} // namespace tgm
