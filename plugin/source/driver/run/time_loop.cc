#include "driver/run/time_loop.h"

#include "driver/output/columns.h"
#include "driver/output/time_grid.h"
#include "driver/run/progress_bar.h"
#include "driver/system/signals.h"

namespace tgm
{
void run_time_loop(Integrator &integrator, const Simulation &simulation, double step,
                   const std::string &label, const LoopEvents &events)
{
  const Problem &problem = simulation.problem;
  const TimeGrid times(problem, step);
  const std::uint64_t n_steps = times.n_steps();
  const std::uint64_t stride =
    events.merge_steps ? times.steps_within(integrator.longest_exact_step()) : 1;
  ProgressBar progress(label);
  for (std::uint64_t n = times.last_by(integrator.time()); n < n_steps;)
  {
    const std::uint64_t next = std::min(n + stride, n_steps);
    const double now = integrator.time();
    const Step whole{now == times.time(n) ? times.span(n, next) : times.time(next) - now,
                     times.time(next)};
    const double stop = integrator.next_stop(whole);
    if (events.before_step)
      events.before_step(stop);
    integrator.advance_part(whole);

    // One message settles both questions for all ranks.
    const double trouble = simulation.run.communicator.max(!integrator.is_finite() ? 2
                                                           : was_signalled()       ? 1
                                                                                   : 0);
    if (trouble == 2)
      throw BlowUp(stop, problem.op.fields[integrator.failed_field()]);
    if (events.after_step)
      events.after_step(next - n);
    n = stop == whole.end ? next : n;
    if (trouble == 1 && n < n_steps)
      throw Interruption();
    progress.update((stop - problem.start_time) / (problem.end_time - problem.start_time));
  }
}

std::vector<Column> solve(Integrator &integrator, const Simulation &simulation, double step,
                          const std::string &label)
{
  run_time_loop(integrator, simulation, step, label + ", step " + rounded_text(step));
  std::vector<Column> fields = make_columns(simulation.problem.op, false);
  read_columns(integrator, simulation, simulation.problem.end_time, fields);
  return fields;
}
} // namespace tgm
