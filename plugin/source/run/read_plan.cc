#include "run/set_up.h"

#include "shot/costs.h"

namespace tgm
{
namespace
{
// In a closed box, steps that the user chose or that are exact stay as they are.
bool wants_shot(const Simulation &simulation)
{
  const TgmOptions &options = simulation.tgm_options;
  const StateEquation &equation = simulation.equation;
  const bool leaves_rule_open =
    options.source_rule == SourceRule::automatic || options.source_rule == SourceRule::exact;
  const bool would_adapt = options.is_adaptive() && !equation.sampled_terms(true).empty();
  return simulation.method.reads_tgm_options && leaves_rule_open &&
         (has_open_sides(equation.grid) || would_adapt) && shot::is_shot(equation);
}

// On a box, nothing unless all of them are known.
std::optional<shot::ReadPlan> reads_of(const Problem &problem, const OutputOptions &output)
{
  shot::ReadPlan plan{{}, {{problem.end_time, shot::Read::field_and_rate}}};
  for (const auto &observer : output.observers)
    if (!observer->announce(plan) && !problem.mesh)
      return {};
  if (output.has_snapshots)
    Schedule(problem, output.interval, output.times).announce(output.read_of_snapshots(), plan);
  plan.settle();
  // The start is known.
  if (plan.readings[0].time == problem.start_time)
    plan.readings[0].what = shot::Read::probes;
  return plan;
}
} // namespace

void plan_reads(Simulation &simulation, const OutputOptions &output, bool starts_afresh)
{
  if (simulation.problem.mesh)
  {
    const std::optional<shot::ReadPlan> plan = reads_of(simulation.problem, output);
    std::vector<double> times;
    for (const shot::ReadPlan::Reading &reading : plan.value().readings)
      times.push_back(reading.time);
    simulation.tgm_options.read_times = std::make_shared<const std::vector<double>>(times);
    return;
  }
  // A shot cannot start from a state that steps have reached.
  if (!starts_afresh || !wants_shot(simulation))
    return;
  const std::optional<shot::ReadPlan> plan = reads_of(simulation.problem, output);
  if (!plan)
    return;
  TgmOptions &options = simulation.tgm_options;
  options.shot = std::make_shared<const shot::ReadPlan>(*plan);
  if (!Mistakes().attempt([&] { checked_memory(simulation, output); }) ||
      !shot::pays(simulation.equation, *plan, options.propagator_tolerance,
                  simulation.run.communicator))
    options.shot.reset();
}
} // namespace tgm
