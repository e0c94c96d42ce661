#include "accuracy/lines.h"

#include "accuracy/regrid.h"

namespace tgm
{
namespace
{
// The relative difference between two variations, over all lines along an axis.
double compare_on_lines(const Reruns &run, const StepList &steps, unsigned axis,
                        const Variation &own, const Variation &better)
{
  Settings settings = run.settings;
  settings.run = {};
  settings.tgm_options.tolerance = settings.tgm_options.absolute_tolerance = 0;
  double allowance = 2e8 + 0.03 * run.work_of({});
  std::vector<Discrepancy> sums(run.problem.fields.size(), {0, 0, 0});
  for (Problem &line : lines_of(run.problem, axis, run.settings.run.communicator))
  {
    line.end_time = steps.end();
    Reruns reruns(line, settings, steps, {}, 0);
    reruns.allowance = allowance;
    const Ending first = reruns.run(own);
    const Ending second = reruns.run(better);
    allowance = reruns.allowance;
    if (!first.is_finished() || !second.is_finished())
      continue;
    const std::vector<Discrepancy> fields = reruns.discrepancies(first, second);
    for (std::size_t f = 0; f < sums.size(); ++f)
    {
      // On a line, a constraint may leave only rounding error of a field.
      sums[f].is_passive =
        run.problem.fields[f].is_passive || run.problem.fields.n_constrained() > 0;
      for (const auto norm : {&Discrepancy::error, &Discrepancy::size, &Discrepancy::largest})
        sums[f].*norm = std::hypot(sums[f].*norm, fields[f].*norm);
    }
  }
  // The ranks must decide alike, whatever their rounding.
  return run.settings.run.communicator.max(relative_error(sums));
}
} // namespace

double space_error_on_lines(const Reruns &run, double growth_rate)
{
  const double start = run.problem.start_time;
  // In a nonlinear problem the growth soon ends, and the lines would not see that.
  const double duration = std::min(run.steps.end() - start, 5 / growth_rate);
  StepList steps(start);
  steps.extend_to(start + duration, std::max(run.steps.longest(), duration / 64));
  double error = 0;
  for (unsigned a = 0; a < 3; ++a)
    if ((run.axes >> a & 1U) != 0)
    {
      // An odd factor sees waves that a grid and its double both take for longer ones.
      const unsigned factor = run.problem.op.varies()                        ? 3
                              : run.problem.grid.axis(a).points <= 1U << 16U ? 5
                                                                             : 2;
      error = std::hypot(error, compare_on_lines(run, steps, a,
                                                 {{}, 1, run.settings.method.discretisation, true},
                                                 {{}, factor, Discretisation::spectral, true}));
    }
  return error;
}

double time_error_on_lines(const Reruns &run, const Division &division)
{
  unsigned longest = 0;
  for (unsigned a = 1; a < 3; ++a)
    longest = run.problem.grid.axis(a).points > run.problem.grid.axis(longest).points ? a : longest;
  return compare_on_lines(run, run.steps, longest, {}, {division});
}
} // namespace tgm
