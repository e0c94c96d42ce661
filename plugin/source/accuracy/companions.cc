#include "accuracy/companions.h"

#include "accuracy/regrid.h"
#include "accuracy/trouble.h"
#include "accuracy/verdict.h"
#include "evaluation/grid_evaluator.h"

namespace tgm
{
namespace
{
// Exact steps are merged into this many. No period of the solution is likely to fit them.
constexpr double n_merged_steps = 4.381966;
// The order and the gain that are assumed for a tolerance, when it is tightened to divide steps.
constexpr unsigned adaptive_order = 4;
constexpr double most_tightening = 1e-3;

StepList merged(const StepList &steps, double longest = HUGE_VAL)
{
  StepList fewer(steps.begin());
  fewer.extend_to(steps.end(), std::min((steps.end() - steps.begin()) / n_merged_steps, longest));
  return fewer;
}

void disturb(Trajectory &trajectory, double size)
{
  const Space &space = trajectory.system().space;
  const unsigned n_components = trajectory.system().equation.fields.n_components();
  std::vector<Array<double>> state(n_components);
  for (unsigned c = 0; c < n_components; ++c)
  {
    trajectory.fields().read_whole(trajectory.time(), c, state[c]);
    const Array<double> random =
      trajectory.system().equation.mesh
        ? StateEvaluator(trajectory.fields(), trajectory.time())(noise(c + 0.5))
        : sample(space, noise(c + 0.5), 0);
    for (std::size_t k = 0; k < random.size(); ++k)
      state[c][k] *= 1 + size * random[k];
  }
  trajectory.restart(trajectory.time(),
                     [&](unsigned c, Array<double> &values) { values = state[c]; });
}
} // namespace

std::vector<double> stops_of(const StepList &given, const Settings &settings, bool is_exact)
{
  const bool is_one_step = settings.tgm_options.trusted_step > 0;
  const StepList steps = is_exact      ? merged(given)
                         : is_one_step ? merged(given, (given.end() - given.begin()) / n_stops)
                                       : given;
  std::vector<double> stops;
  std::uint64_t n = 0;
  const auto see = [&](Step step)
  {
    if (++n * n_stops / steps.size() > stops.size() && n < steps.size())
      stops.insert(stops.begin(), step.end);
    return true;
  };
  steps.for_each_part({}, see);
  return stops;
}

Companions::Companions(Case given, Outputs outputs, StepList steps, Work work, bool is_exact)
  : asked(std::move(given)), outputs(std::move(outputs)), steps(std::move(steps)),
    axes(axes_to_resolve(asked.problem, this->outputs)), work(work),
    stops(stops_of(this->steps, asked, is_exact))
{
}

double Companions::work_of(const Variation &variation) const
{
  const Problem &problem = asked.problem;
  double growth = 1;
  for (unsigned a = 0; a < 3; ++a)
  {
    const Axis &axis = problem.grid.axis(a);
    const double outside = is_open(axis) ? 2. * double(problem.layer_points) : 0;
    growth *= ((axes >> a & 1U) != 0 ? variation.refinement : 1) *
              (1 + (variation.layers - 1) * outside / (outside + double(axis.points)));
  }
  // A series has more terms on a finer grid.
  const bool has_series = problem.needs_series();
  const double stepping = work.per_time * (steps.end() - steps.begin()) +
                          work.step * static_cast<double>(variation.division.n_parts);
  // A line's matrices grow with the square of its polynomials, and their set-up with the cube.
  const double denser = problem.has_legendre_axis() ? variation.refinement
                        : problem.mesh              ? std::sqrt(variation.refinement)
                                                    : 1;
  return growth * (2 * denser * denser * work.set_up + work.read +
                   (has_series ? variation.refinement : denser) * stepping);
}

Settings Companions::settings_of(const Variation &variation) const
{
  Settings settings = asked;
  settings.method = variation.by_tgm ? tgm_method(*variation.by_tgm) : asked.method;
  const Division &division = variation.division;
  settings.run.time_step = steps.longest() / static_cast<double>(division.n_parts);
  TgmOptions &options = settings.tgm_options;
  options = asked.method.reads_tgm_options ? options : TgmOptions();
  const double tightening =
    division.n_parts == 1
      ? 1
      : std::max(division.error_left(adaptive_order) / division.error_left(0) / 3, most_tightening);
  options.tolerance *= tightening;
  options.absolute_tolerance *= tightening;
  options.propagator_tolerance =
    std::max(options.propagator_tolerance * tightening * tightening, 1e-15);
  if (options.shot)
  {
    shot::ReadPlan plan = *options.shot;
    for (const double stop : stops)
      plan.readings.push_back({stop, outputs.read_of_snapshots()});
    plan.settle();
    options.shot = std::make_shared<const shot::ReadPlan>(plan);
  }
  if (variation.tolerance > 0)
    options = {SourceRule::automatic,
               4,
               asked.problem.mesh ? "luan-ostermann" : "etdrk4",
               options.dealiasing,
               variation.tolerance,
               0,
               false,
               options.trusted_step};
  if (asked.problem.mesh)
  {
    std::vector<double> times =
      asked.tgm_options.read_times ? *asked.tgm_options.read_times : std::vector<double>();
    times.insert(times.end(), stops.begin(), stops.end());
    std::sort(times.begin(), times.end());
    options.read_times = std::make_shared<const std::vector<double>>(times);
  }
  return settings;
}

const Trace &Companions::trace(const Variation &variation)
{
  const auto known = traces.find(variation.key());
  if (known != traces.end())
    return known->second;
  return traces[variation.key()] = work_of(variation) > allowance ? Trace() : solve(variation);
}

Gap Companions::gap(const Variation &variation, const Variation &better)
{
  const Trace &reference = trace(better);
  if (variation.key() != Variation().key())
    return gap_between(trace(variation), reference);
  Gap found = gap_between(own_trace(), reference);
  const bool has_faded = found.end > notable_error && found.end > found.worst;
  if (!reference.is_finished() || !own_trace().outputs.empty() ||
      !(has_faded || outputs.go_beyond_the_end(asked.problem.span())))
    return found;
  // It costs less than the better run did, and without it that would tell too little.
  const double left = std::exchange(allowance, allowance < 0 ? -1 : HUGE_VAL);
  Trace replay = trace(variation);
  allowance = std::min(allowance, left);
  replay.ends = own_trace().ends;
  return replay.is_finished() ? gap_between(replay, reference) : found;
}

Trace Companions::solve(const Variation &variation)
try
{
  Case varied{settings_of(variation), asked.problem};
  Outputs wanted = outputs;
  Problem &problem = varied.problem;
  if (problem.mesh)
    problem = on_finer_mesh(problem, variation.refinement, most_bytes);
  else if (variation.regrids)
    problem = on_grid(problem, refined(problem.grid, axes, variation.refinement),
                      asked.run.communicator, wanted.expressions());
  problem.layer_points = std::size_t(variation.layers * static_cast<double>(problem.layer_points));
  const StateEquation equation = analyse(problem);
  if (!problem.mesh && estimate_memory(equation, varied.tgm_options) > most_bytes)
    return {};
  Trajectory trajectory(varied, equation);
  return follow(trajectory, problem, wanted, variation);
}
catch (const InputError &) // such as a pole between the points of the run's grid
{
  return {};
}
catch (const RunError &)
{
  // It may have struck this rank alone.
  if (asked.run.communicator.size() > 1)
    throw;
  return {};
}

Trace Companions::follow(Trajectory &trajectory, const Problem &problem, const Outputs &wanted,
                         const Variation &variation)
{
  const double duration = steps.end() - problem.start_time;
  const Work own = trajectory.traits().work;
  if (own.per_time * duration > allowance)
    return {};
  allowance -= 2 * own.set_up + own.per_time * duration;

  // Statistics sample each step, and a series would start anew for each snapshot within one.
  const bool merges = trajectory.traits().longest_exact_step > 0 && trajectory.may_merge() &&
                      outputs.statistics.empty();
  const bool has_series = own.per_time > 0 && outputs.has_snapshots;
  const StepList taken =
    merges && !problem.mesh ? merged(steps, has_series ? outputs.interval : HUGE_VAL) : steps;
  const double step_of_probes = std::min(asked.run.time_step, steps.longest());
  TraceReader reader(asked.problem, problem, wanted, stops, step_of_probes, trajectory);

  Trouble trouble = Trouble::none;
  unsigned n_disturbed = 0;
  const auto done = [&] { return (trajectory.time() - problem.start_time) / duration; };
  const auto take = [&](Step step)
  {
    if (step.end > steps.end())
      step = {steps.end() - trajectory.time(), steps.end()};
    while (trouble == Trouble::none && allowance >= 0 && trajectory.time() < step.end)
    {
      if (variation.disturbance > 0 && n_disturbed < 2 && done() > 0.125 * n_disturbed)
      {
        disturb(trajectory, variation.disturbance);
        ++n_disturbed;
      }
      const double until = trajectory.part_of(step).end;
      while (const std::optional<double> reached = trajectory.work_towards(until))
        if (asked.run.communicator.any(interrupts((*reached - problem.start_time) / duration)))
        {
          allowance = -1;
          return false;
        }
      const FieldMap &map = trajectory.fields();
      const double n_reads = map.n_reads;
      reader.look_ahead(until);
      trajectory.advance_part(step);
      const Trouble of_rank = !trajectory.is_finite() ? Trouble::not_finite
                              : interrupts(done())    ? Trouble::interrupted
                                                      : Trouble::none;
      trouble = worst_trouble(asked.run.communicator, of_rank);
      allowance = trouble == Trouble::interrupted ? -1
                                                  : allowance - trajectory.traits().work.step -
                                                      (map.n_reads - n_reads) * own.read;
    }
    return trouble == Trouble::none && trajectory.time() >= step.end;
  };
  const auto cross = [&](Step whole)
  {
    const Division division = merges ? Division() : variation.division;
    bool goes_on = true;
    while (goes_on && trajectory.time() < std::min(whole.end, steps.end()))
      goes_on = division.for_each_part(trajectory.time(), trajectory.open(whole), take);
    return goes_on;
  };
  try
  {
    if (taken.for_each_part({}, cross))
      return reader.finish();
  }
  catch (const Chatter &)
  {
    trouble = Trouble::interrupted;
  }
  catch (const BlowUp &)
  {
    return reader.finish();
  }
  return {trouble == Trouble::not_finite ? Trace::Fate::blew_up : Trace::Fate::abandoned,
          trajectory.time()};
}
} // namespace tgm
