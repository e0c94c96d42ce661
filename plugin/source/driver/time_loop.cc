#include "driver/time_loop.h"

#include "driver/fields.h"
#include "driver/output/output.h"

namespace tgm
{
void run_time_loop(Integrator &integrator, const TimeGrid &times, const std::string &label,
                   const LoopEvents &events)
{
  const std::uint64_t n_steps = times.n_steps();
  const std::uint64_t stride =
    events.every_step ? 1 : times.steps_within(integrator.longest_exact_step());
  ProgressBar progress(label);
  if (events.every_step)
    events.every_step();
  for (std::uint64_t n = 0; n < n_steps;)
  {
    const std::uint64_t next = std::min(n + stride, n_steps);
    if (events.before_step)
      events.before_step(times.time(next));
    integrator.advance({times.span(n, next), times.time(next)});
    if (!integrator.is_finite())
      throw BlowUp(integrator.time());
    if (events.every_step)
      events.every_step();
    n = next;
    progress.update(static_cast<double>(n) / static_cast<double>(n_steps));
  }
}

std::vector<Column> solve(Integrator &integrator, const Problem &problem, double step,
                          const std::string &label)
{
  run_time_loop(integrator, TimeGrid(problem, step), label + ", step " + rounded_text(step));
  std::vector<Column> fields = make_columns(problem.op, false);
  read_columns(integrator, problem.op, problem.end_time, fields);
  return fields;
}
} // namespace tgm
