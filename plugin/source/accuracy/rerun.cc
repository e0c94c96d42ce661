#include "accuracy/rerun.h"

#include "accuracy/regrid.h"
#include "evaluation/grid_evaluator.h"

namespace tgm
{
namespace
{
void disturb(Trajectory &trajectory, double size)
{
  const Space &space = trajectory.system().space;
  const unsigned n_components = trajectory.system().equation.fields.n_components();
  std::vector<Array<double>> state(n_components);
  for (unsigned c = 0; c < n_components; ++c)
  {
    trajectory.fields().read_whole(trajectory.time(), c, state[c]);
    const Array<double> random = sample(space, noise(c + 0.5), 0);
    for (std::size_t k = 0; k < random.size(); ++k)
      state[c][k] *= 1 + size * random[k];
  }
  trajectory.restart(trajectory.time(),
                     [&](unsigned c, Array<double> &values) { values = state[c]; });
}
} // namespace

Reruns::Reruns(Problem given_problem, Settings given_settings, StepList given_steps, Work work,
               double n_parts)
  : problem(std::move(given_problem)), settings(std::move(given_settings)),
    steps(std::move(given_steps)), axes(axes_to_resolve(problem)), work(work), n_parts(n_parts)
{
}

Grid Reruns::grid_of(const Variation &variation) const
{
  return refined(problem.grid, axes, variation.refinement);
}

double Reruns::work_of(const Variation &variation) const
{
  double growth = 1;
  for (unsigned a = 0; a < 3; ++a)
    growth *= (axes >> a & 1U) != 0 ? variation.refinement : 1;
  // A series has more terms on a finer grid.
  const double series = work.per_time * (steps.end() - problem.start_time) * variation.refinement;
  return growth * (2 * work.set_up + series +
                   work.step * n_parts * static_cast<double>(variation.division.n_parts));
}

Ending Reruns::run(const Variation &variation)
try
{
  if (work_of(variation) > allowance)
    return {};
  const Grid grid = grid_of(variation);
  const Problem varied(variation.regrids ? on_grid(problem, grid, settings.run.communicator)
                                         : problem);
  RunOptions run = settings.run;
  run.time_step = steps.longest() / static_cast<double>(variation.division.n_parts);
  TgmOptions options = settings.method.reads_tgm_options ? settings.tgm_options : TgmOptions();
  const double tightening =
    variation.division.n_parts == 1
      ? 1
      : std::max(variation.division.error_left(4) / variation.division.error_left(0) / 3, 1e-3);
  for (double *tolerance : {&options.tolerance, &options.absolute_tolerance})
    *tolerance *= tightening;
  options.propagator_tolerance =
    std::max(options.propagator_tolerance * tightening * tightening, 1e-15);
  if (variation.tolerance > 0)
  {
    options = {SourceRule::automatic, 4, "etdrk4", options.dealiasing};
    options.tolerance = variation.tolerance;
    options.tolerance_is_per_field = true;
  }
  const StateEquation equation = analyse(varied);
  if (estimate_memory(equation, options) > most_bytes)
    return {};
  const Method method = variation.by_tgm ? tgm_method(*variation.by_tgm) : settings.method;
  Trajectory trajectory({{method, run, options}, varied}, equation);
  return follow(trajectory, variation, grid);
}
catch (const InputError &) // such as a pole between the points of the run's grid
{
  return {};
}
catch (const RunError &)
{
  // It may have struck this rank alone.
  if (settings.run.communicator.size() > 1)
    throw;
  return {};
}

Ending Reruns::follow(Trajectory &trajectory, const Variation &variation, const Grid &grid)
{
  const Communicator &ranks = settings.run.communicator;
  const Work own = trajectory.traits().work;
  if (own.per_time * (steps.end() - problem.start_time) > allowance)
    return {};
  allowance -= 2 * own.set_up + own.per_time * (steps.end() - problem.start_time);
  Ending ending;
  ending.fields.resize(problem.fields.size());
  ending.largest.resize(problem.fields.size());
  const auto read = [&]
  {
    Array<double> &sample = ending.samples.emplace_back();
    for (std::size_t f = 0; f < ending.fields.size(); ++f)
    {
      Array<double> &values = ending.fields[f];
      trajectory.fields().read(trajectory.time(), problem.fields[f].component, values);
      values = at_coarse_points(std::move(values), grid, problem.grid, problem.complex, ranks);
      ending.largest[f] = std::max(ending.largest[f], distance(ranks, values));
      for (std::size_t k = 0; k < values.size(); k += values.size() / 2048 | 1U)
        sample.push_back(values[k]);
    }
  };

  // Exact steps are merged, but for one stop at which the solution is unlikely to be zero.
  StepList taken = steps;
  Division division = variation.division;
  const double duration = steps.end() - problem.start_time;
  if (trajectory.traits().longest_exact_step > 0)
  {
    (taken = StepList(problem.start_time)).add({duration, steps.end()});
    division = {2, true};
  }
  double next_reading = 0; // as a share of the duration
  unsigned n_disturbed = 0;
  const auto take = [&](Step step)
  {
    const double done = (trajectory.time() - problem.start_time) / duration;
    if (done >= next_reading)
    {
      read();
      next_reading = done + (steps.size() >= 128 ? 0.031 : 0.13);
    }
    if (variation.disturbance > 0 && n_disturbed < 2 && done > 0.125 * n_disturbed)
    {
      disturb(trajectory, variation.disturbance);
      ++n_disturbed;
    }
    do
    {
      trajectory.advance_part(step);
      const double trouble = ranks.max(!trajectory.is_finite() ? 2 : interrupts() ? 1 : 0);
      allowance = trouble == 1 ? -1 : allowance - own.step;
      ending.kind = trouble == 2 ? Ending::Kind::blew_up : Ending::Kind::abandoned;
      if (trouble > 0 || allowance < 0)
        return false;
    } while (trajectory.time() < step.end);
    return true;
  };
  try
  {
    if (taken.for_each_part(division, take))
    {
      read();
      const bool is_finite =
        std::isfinite(*std::max_element(ending.largest.begin(), ending.largest.end()));
      ending.kind = is_finite ? Ending::Kind::finished : Ending::Kind::blew_up;
    }
  }
  catch (const Chatter &)
  {
    ending.kind = Ending::Kind::abandoned;
  }
  catch (const BlowUp &)
  {
    const std::vector<double> before = ending.largest;
    read();
    for (std::size_t f = 0; f < before.size(); ++f)
      ending.has_grown = ending.has_grown || (ending.largest[f] > 10 * before[f] && before[f] > 0);
    ending.kind = Ending::Kind::blew_up;
  }
  ending.time = trajectory.time();
  return ending;
}

std::vector<Discrepancy> Reruns::discrepancies(const Ending &ending, const Ending &better) const
{
  const Communicator &ranks = settings.run.communicator;
  std::vector<Discrepancy> fields;
  fields.reserve(better.fields.size());
  for (std::size_t f = 0; f < better.fields.size(); ++f)
  {
    // What stays after waves have left is mostly what the layers reflect, and a series is summed
    // only to its tolerance.
    const double least =
      better.largest[f] * (has_open_sides(problem.grid) ? 0.05
                           : problem.op.varies()
                             ? std::min(1e3 * settings.tgm_options.propagator_tolerance, 0.05)
                             : 0);
    fields.push_back({distance(ranks, ending.fields[f], better.fields[f]),
                      std::max(distance(ranks, better.fields[f]), least), better.largest[f],
                      problem.fields[f].is_passive});
  }
  return fields;
}

double Reruns::error(const Ending &ending, const Ending &better) const
{
  return ending.is_finished() && better.is_finished()
           ? relative_error(discrepancies(ending, better))
           : HUGE_VAL;
}
} // namespace tgm
