#include "accuracy/accuracy.h"

#include "accuracy/lines.h"
#include "accuracy/regrid.h"

#include <algorithm>

namespace tgm
{
namespace
{
constexpr double second = 1e9; // of Work

bool any_holds(const std::vector<Expr> &expressions, std::initializer_list<Op> ops)
{
  bool found = false;
  for (const Op op : ops)
    for (const Expr &e : expressions)
      found = found || holds(e, op);
  return found;
}
} // namespace

Accuracy::Accuracy(const Case &asked, const StateEquation &compiled)
  : problem(asked.problem), settings(asked), is_linear(!compiled.needs_stages),
    calls_back(compiled.calls_back()), switches(compiled.switches && !calls_back),
    steps(compiled.start_time)
{
  for (std::size_t f = 0; f < problem.fields.size(); ++f)
    problem.fields[f].is_passive = compiled.fields[f].is_passive;
}

void Accuracy::attach(Trajectory &own, const StateEquation &compiled)
{
  trajectory = &own;
  for (const Interval &pulse : compiled.pulses)
    shortest_pulse = std::min(shortest_pulse, pulse.high - pulse.low);
  is_exact = is_exact && own.traits().longest_exact_step > 0;
  // On a large grid, whole lines tell more about a linear problem than some steps do, for less.
  std::size_t longest = 1;
  for (unsigned a = 0; a < 3; ++a)
    longest = std::max(longest, problem.grid.axis(a).points);
  const bool lines_serve = is_linear && !calls_back && settings.method.reads_tgm_options &&
                           !settings.tgm_options.is_adaptive() &&
                           problem.grid.size() >= 64 * longest && own.traits().work.step > 1e5;
  is_exact = is_exact || problem.fields.n_components() == 0;
  samples = !is_exact && !lines_serve;
  if (samples)
    step_doubling.attach(own, compiled, settings);
}

void Accuracy::before(Step part)
{
  if (samples)
    step_doubling.before(part);
}

Findings Accuracy::after(Step part, Step whole)
{
  ++n_parts;
  // Later parts may be given only what is left of their step.
  if (!crossing || crossing->end != whole.end)
    crossing = whole;
  if (part.end == whole.end)
    steps.add(*crossing);
  if (!samples || !step_doubling.after(part) || has_warned || !std::isfinite(settings.span.end))
    return {};
  // The user may want to stop a run that has long to go.
  const double share = (part.end - problem.start_time) / (settings.span.end - problem.start_time);
  if (share < 1. / 16 || trajectory->traits().work.step * n_parts * (1 / share - 1) < 60 * second)
    return {};
  Reruns none = reruns(steps, {});
  Findings findings = Judge(none, evidence(), {0, 0}).warn_early();
  has_warned = !findings.empty();
  return findings;
}

Reruns Accuracy::reruns(const StepList &taken, const std::function<bool()> &interrupts) const
{
  Problem ended = problem;
  ended.end_time = taken.end();
  // Exact steps are merged.
  Reruns made(ended, settings, taken, trajectory->traits().work,
              is_exact ? 2 : std::max(n_parts, static_cast<double>(taken.size())));
  made.interrupts = interrupts;
  made.most_bytes = settings.estimates == Estimates::full ? HUGE_VAL : 256e6;
  return made;
}

Evidence Accuracy::evidence() const
{
  const double duration = trajectory->time() - problem.start_time;
  bool is_forced = bool(problem.array_source);
  for (const Expr &row : problem.drives())
    for (const Expr &term : summands(row))
      is_forced = is_forced || kind_of(term) == TermKind::known;
  const bool is_noisy = any_holds(problem.initial, {Op::noise, Op::delta}) ||
                        any_holds(problem.drives(), {Op::noise, Op::delta});
  Evidence known;
  known.sampled =
    extrapolate(step_doubling.samples(),
                {problem.fields, duration, is_forced, any_holds(problem.drives(), {Op::time}),
                 !is_linear, trajectory->system().decay_rate * duration > 10, is_noisy});
  known.order = switches ? std::min(trajectory->traits().order, 2U) : trajectory->traits().order;
  const bool has_series = problem.op.varies() || has_open_sides(problem.grid);
  known.is_exact_in_time = is_exact && !has_series;
  if (is_exact && has_series)
  {
    known.sampled.time_error = settings.tgm_options.propagator_tolerance / 100;
    // After waves have left, what remains is rough and does not matter.
    const std::vector<double> tails = trajectory->tails();
    for (std::size_t f = 0; f < tails.size() && !is_noisy && !has_open_sides(problem.grid); ++f)
      if (!problem.fields[f].is_passive)
        known.sampled.space_error = std::max(known.sampled.space_error, tails[f]);
  }
  for (const std::vector<Expr> &expressions : {problem.initial, problem.drives()})
    known.has_jumps |= any_holds(expressions, {Op::less, Op::less_equal, Op::sign, Op::floor});
  known.is_linear = is_linear;
  known.can_be_strobed = trajectory->source_rule().find("gauss") == std::string::npos;
  known.stability_limit = trajectory->traits().stability_limit;
  known.outgrows_rounding =
    is_linear && !has_series && trajectory->system().growth_rate * duration > 30;
  known.may_miss_pulse =
    !settings.tgm_options.is_adaptive() && steps.longest() > 2 * shortest_pulse;
  return known;
}

// A callback is asked about the past only on request, since it may not answer as it did.
Judge::Allowances Accuracy::allowances(const Reruns &runs) const
{
  if (settings.estimates == Estimates::full)
    return {HUGE_VAL, 10 * second + 30 * runs.work_of({})};
  return calls_back ? Judge::Allowances{0, 0} : Judge::Allowances{0.6 * second, 10 * second};
}

Verdict Accuracy::assess(const std::function<bool()> &interrupts) const
{
  if (steps.size() == 0)
    return {};
  Reruns runs = reruns(steps, interrupts);
  Evidence known = evidence();
  if (!calls_back && !known.outgrows_rounding)
    known.error_on_lines = space_error_on_lines(runs, trajectory->system().growth_rate);
  if (!is_exact && !samples)
  {
    const Division division{2, known.can_be_strobed};
    known.sampled.time_error =
      time_error_on_lines(runs, division) / (1 - division.error_left(known.order));
  }
  const auto read = [&]
  {
    Ending ending{Ending::Kind::finished, trajectory->time()};
    for (const Field &field : problem.fields)
      trajectory->fields().read(trajectory->time(), field.component, ending.fields.emplace_back());
    return ending;
  };
  known.refinement_to_see = refinement_to_see(runs.problem);
  Verdict verdict = Judge(runs, known, allowances(runs)).judge(read);
  if (verdict.space.error > 2e-4)
    verdict.warnings.insert(verdict.warnings.begin(), suspicions.begin(), suspicions.end());
  const std::string afresh =
    was_resumed ? " Start afresh, since the checkpoint holds the errors so far." : "";
  for (Finding &finding : verdict.warnings)
    finding.text += afresh;
  if (verdict.failure)
    verdict.failure->text += afresh;
  return verdict;
}

std::string Accuracy::explain_blow_up(double step, const std::function<bool()> &interrupts) const
{
  const double time = trajectory->time();
  const bool has_end = std::isfinite(settings.span.end) && time <= settings.span.end;
  StepList planned = steps;
  planned.extend_to(has_end ? settings.span.end : 2 * (time + step) - problem.start_time, step);
  Reruns runs = reruns(planned, interrupts);
  return Judge(runs, evidence(), allowances(runs)).explain_blow_up(time);
}

std::vector<double> Accuracy::save() const
{
  return samples ? step_doubling.save() : std::vector<double>();
}

void Accuracy::restore(const std::vector<double> &saved)
{
  was_resumed = trajectory->time() > problem.start_time;
  steps.extend_to(trajectory->time(), settings.run.time_step);
  n_parts = static_cast<double>(steps.size());
  if (!samples || saved.empty())
    return;
  step_doubling.restore(saved);
  n_parts = std::max(n_parts, saved[0]);
}
} // namespace tgm
