#include "accuracy/accuracy.h"

#include "accuracy/advice.h"
#include "base/limits.h"

#include <algorithm>

namespace tgm
{
namespace
{

constexpr double second = 1e9; // of Work
// A companion that is always worth it, and all together where there is a doubt.
constexpr double cheap_companion = 0.6 * second;
constexpr double work_in_doubt = 20 * second;
// A companion may always take the first memory, and up to the second if that share of it is free.
constexpr double least_companion_bytes = 256e6;
constexpr double most_companion_bytes = 1e9;
constexpr double share_of_free_memory = 0.25;
// A run with more than this to go is told early of a gross error.
constexpr double long_wait = 60 * second;
// From here, it is worth knowing what costs accuracy in space.
constexpr double suspicious_error = 2e-4;
// Rounding, and a figure that JSON can hold.
constexpr double least_estimate = 1e-16;
constexpr double most_estimate = 1e300;
} // namespace

Accuracy::Accuracy(const Case &given, const StateEquation &compiled, Outputs outputs)
  : asked(given), outputs(std::move(outputs)), steps(compiled.start_time)
{
  manner.is_linear = !compiled.needs_stages;
  manner.calls_back = compiled.calls_back();
  manner.switches = compiled.switches && !manner.calls_back;
  for (std::size_t f = 0; f < asked.problem.fields.size(); ++f)
    asked.problem.fields[f].is_passive = compiled.fields[f].is_passive;
}

void Accuracy::attach(Trajectory &own, const StateEquation &compiled)
{
  trajectory = &own;
  for (const Interval &pulse : compiled.pulses)
    manner.shortest_pulse = std::min(manner.shortest_pulse, pulse.high - pulse.low);
  manner.is_exact = manner.is_exact && own.traits().longest_exact_step > 0;
  manner.may_merge = own.may_merge();
  // On a large grid, whole lines tell more about a linear problem than some steps do, for less.
  std::size_t longest = 1;
  for (unsigned a = 0; a < 3; ++a)
    longest = std::max(longest, asked.problem.grid.axis(a).points);
  const bool lines_serve =
    manner.is_linear && manner.may_merge && !asked.problem.has_legendre_axis() &&
    !manner.calls_back && asked.method.reads_tgm_options && !asked.tgm_options.is_adaptive() &&
    asked.problem.grid.size() >= 64 * longest && own.traits().work.step > 1e5;
  manner.is_exact = manner.is_exact || asked.problem.fields.n_components() == 0;
  manner.is_sampled = !manner.is_exact && !lines_serve && !compiled.mesh;
  if (manner.is_sampled)
    step_doubling.attach(own, compiled, asked);
  // A series would be summed anew for each reading within a step.
  if (outputs.go_beyond_the_end(asked.span) && own.traits().work.per_time == 0 && !compiled.mesh &&
      asked.estimates != Estimates::sampled)
  {
    StepList planned(asked.span.start);
    planned.extend_to(asked.span.end, asked.run.time_step);
    if (companions(planned, outputs).work_of({}) < cheap_companion)
      reader.emplace(asked.problem, asked.problem, outputs,
                     stops_of(planned, asked, manner.is_exact && manner.may_merge),
                     planned.longest(), own);
  }
}

void Accuracy::before(Step part)
{
  FieldMap &map = trajectory->fields();
  const Work work = trajectory->traits().work;
  if (work.step * n_parts + work.read * map.n_reads > cheap_companion)
    reader.reset();
  if (const double n_reads = map.n_reads; reader)
  {
    reader->look_ahead(part.end);
    map.n_reads = n_reads;
  }
  if (manner.is_sampled)
    step_doubling.before(part);
}

Findings Accuracy::after(Step part, Step opened, Step whole)
{
  ++n_parts;
  // Later parts may be given only what is left of their step.
  if (!crossing || crossing->end != whole.end)
    crossing = whole;
  if (part.end == whole.end)
    steps.add(*crossing);
  if (!manner.is_sampled || !step_doubling.after(part, opened) || has_warned ||
      !std::isfinite(asked.span.end))
    return {};
  // The user may want to stop a run that has long to go.
  const double share =
    (part.end - asked.problem.start_time) / (asked.span.end - asked.problem.start_time);
  if (share < 1. / 16 || trajectory->traits().work.step * n_parts * (1 / share - 1) < long_wait)
    return {};
  Companions runs = companions(steps, {});
  const Verdict verdict = examination(runs, surveyor().survey_samples(runs)).judge_early();
  has_warned = !verdict.faults.empty();
  return has_warned ? Findings{in_words(verdict.faults[0], verdict, runs)} : Findings();
}

void Accuracy::stop()
{
  reader.reset();
  if (crossing && steps.end() < trajectory->time())
    steps.add(*crossing);
  steps.cut_short(trajectory->time());
}

Companions Accuracy::companions(const StepList &taken, const Outputs &judged) const
{
  Case ended = asked;
  ended.problem.end_time = taken.end();
  Work work = trajectory->traits().work;
  // Exact steps are merged, unless statistics sample them.
  work.step *= asked.problem.mesh ? n_parts
               : manner.is_exact && manner.may_merge && judged.statistics.empty()
                 ? 5
                 : std::max(n_parts, static_cast<double>(taken.size()));
  work.read *= trajectory->fields().n_reads;
  return {ended, judged, taken, work, manner.is_exact && manner.may_merge};
}

// A callback is asked about the past only on request, since it may not answer as it did.
Examination Accuracy::examination(Companions &runs, const Survey &known) const
{
  if (asked.estimates == Estimates::full)
  {
    // The search for a remedy must end, but the companions that measure are always solved.
    runs.allowance = work_in_doubt + 30 * runs.work_of({}) +
                     2 * runs.work_of({{2}, std::max(2U, known.refinement_to_see)});
    runs.most_bytes = asked.run.communicator.min(memory_share({})) * asked.run.communicator.size();
    return {runs, known, HUGE_VAL};
  }
  const bool repeats = !manner.calls_back && asked.estimates != Estimates::sampled;
  runs.allowance = !repeats ? 0 : std::max(work_in_doubt, 3 * runs.work_of({}));
  runs.most_bytes = std::clamp(share_of_free_memory * asked.run.communicator.min(memory_share({})),
                               least_companion_bytes, most_companion_bytes);
  return {runs, known, repeats ? cheap_companion : 0};
}

Surveyor Accuracy::surveyor() const
{
  return {asked, outputs, *trajectory, step_doubling.samples(), manner};
}

Finding Accuracy::in_words(const Fault &fault, const Verdict &verdict, const Companions &runs) const
{
  Finding finding =
    Advice(asked, runs.steps.longest(), runs.axes, trajectory->traits().stability_limit)
      .on(fault, verdict);
  if (was_resumed)
    finding.text += " Start afresh, since the checkpoint holds the errors so far.";
  return finding;
}

Assessment Accuracy::assess(const Interrupts &interrupts)
{
  if (steps.size() == 0)
    return {};
  Companions runs = companions(steps, outputs);
  runs.interrupts = interrupts;
  std::optional<Trace> own;
  runs.own_trace = [&]() -> const Trace &
  {
    const Problem &ended = runs.asked.problem;
    if (!own)
      own = reader ? reader->finish() : TraceReader(ended, ended, {}, {}, 0, *trajectory).finish();
    return *own;
  };
  Assessment result{examination(runs, surveyor().survey(runs)).judge(), {}, {}, {}};
  if (result.space.worst > suspicious_error || result.space.end > suspicious_error)
    result.warnings = suspicions;
  for (const Fault &fault : result.faults)
    result.warnings.push_back(in_words(fault, result, runs));
  if (result.failure)
    result.refusal = in_words(*result.failure, result, runs);
  if (result.failure && result.failure->cause != Fault::Cause::unstable_step)
    result.refusal->text = "The solution does not last to the end, though the values have stayed "
                           "finite. " +
                           result.refusal->text;

  result.remarks = remarks_on(result, asked.problem, outputs);

  if (double &error = result.time.outputs[OutputKind::statistics]; outputs.probe_interval == 0)
    error = std::max(error, TimeStatistics::missed_share);
  for (Estimate *estimate : {&result.time, &result.space})
  {
    const auto reported = [&](double error)
    {
      return estimate->basis == Estimate::Basis::unknown
               ? 1
               : std::clamp(error, least_estimate, most_estimate);
    };
    estimate->end = reported(estimate->end);
    std::map<OutputKind, double> all = std::exchange(estimate->outputs, {});
    for (const OutputKind kind : outputs.kinds())
      estimate->outputs[kind] = reported(std::isfinite(estimate->worst) ? all[kind] : HUGE_VAL);
  }
  return result;
}

std::string Accuracy::explain_blow_up(double step, const Interrupts &interrupts) const
{
  const double time = trajectory->time();
  const bool has_end = std::isfinite(asked.span.end) && time <= asked.span.end;
  StepList planned = steps;
  planned.extend_to(has_end ? asked.span.end : 2 * (time + step) - asked.problem.start_time, step);
  Companions runs = companions(planned, {});
  runs.interrupts = interrupts;
  const std::optional<Fault> fault =
    examination(runs, surveyor().survey_samples(runs)).explain_blow_up(time);
  return fault ? in_words(*fault, {}, runs).text : "";
}

std::vector<double> Accuracy::save() const
{
  return manner.is_sampled ? step_doubling.save() : std::vector<double>();
}

void Accuracy::restore(const std::vector<double> &saved)
{
  was_resumed = trajectory->time() > asked.problem.start_time;
  reader.reset();
  steps.extend_to(trajectory->time(), asked.run.time_step);
  n_parts = static_cast<double>(steps.size());
  if (!manner.is_sampled || saved.empty())
    return;
  step_doubling.restore(saved);
  n_parts = std::max(n_parts, saved[0]);
}
} // namespace tgm
