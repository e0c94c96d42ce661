#include "control/controller.h"

#include "accuracy/trouble.h"
#include "base/invariant.h"
#include "checks/checks.h"
#include "control/stop.h"
#include "evaluation/medium.h"
#include "krylov/series.h"
#include "system/state_evaluator.h"

namespace tgm
{
namespace
{
using Topic = Warnings::Topic;

// An exact step may be far longer than the time for which a condition holds.
constexpr unsigned n_tests_in_exact_step = 8;
} // namespace

Controller::Controller(const Case &asked, const StateEquation &equation)
  : settings(asked), trajectory_(std::make_unique<Trajectory>(asked, equation)),
    stop_when(asked.problem.events.stop_when)
{
  // What the grid cannot evaluate is refused before the run.
  const auto try_out = [&](Part part, const Expr &e)
  {
    const auto as_field = [](const Expr &node)
    { return node->op == Op::field ? field(node->index, 0, node->complex) : nullptr; };
    blame(part, [&] { StateEvaluator(trajectory_->fields(), time())(substitute(e, as_field)); });
  };
  if (stop_when)
    try_out(part::stop_when, stop_when);
  for (const FieldAssignment &assignment : asked.problem.events.after_each_step)
    try_out(part::after_each_step, assignment.value);
  for (const auto &event : asked.problem.events.at_times)
    for (const FieldAssignment &assignment : event.second)
      try_out(part::timed_events, assignment.value);
}

void Controller::watch(const Case &asked, const StateEquation &equation, Warnings &warnings)
{
  watched = &warnings;
  if (settings.estimates != Estimates::none && !warnings.accuracy)
    warnings.accuracy.emplace(asked, equation, warnings.outputs);
  if (warnings.accuracy)
    warnings.accuracy->attach(*trajectory_, equation);
  // The equation has its known functions differentiated, but its deltas and wall values rewritten.
  const Problem &given = asked.problem;
  const bool is_rewritten = !given.wall_values.empty() || any_holds(given.source, {Op::delta}) ||
                            any_holds(given.initial, {Op::delta});
  if (warnings.settled.insert(Topic::boundary).second && !given.mesh)
    for (const Findings &findings :
         {find_edge_faults(is_rewritten ? given : equation), find_open_side_faults(given),
          find_wall_kink(equation), find_overshoots(equation)})
      for (const Finding &finding : findings)
      {
        if (warnings.accuracy && finding.only_costs_accuracy)
          warnings.accuracy->suspicions.push_back(finding);
        else
          warnings.tell(finding);
      }
  for (const Finding &finding : trajectory_->take_findings())
    warnings.tell(finding);
  review(warnings);
}

void Controller::review(Warnings &warnings) const
{
  if (warnings.settled.count(Topic::growth) > 0)
    return;
  const double end =
    std::isfinite(settings.span.end) ? std::max(settings.span.end, time()) : time();
  for (const Finding &finding :
       judge_growth(system().equation, system().frozen, settings.run.communicator,
                    system().growth_rate, end - settings.span.start))
  {
    warnings.tell(finding);
    warnings.settled.insert(Topic::growth);
  }
}

void Controller::review_step(double size) const
{
  if (const double limit = trajectory_->traits().stability_limit;
      watched != nullptr && size > limit && watched->settled.insert(Topic::stability).second)
    watched->tell({part::time_step, "The time step " + rounded_text(size) +
                                      " is past the stability limit of " + settings.method.name +
                                      ", which is " + rounded_text(limit) + " here."});
}

std::optional<double> Controller::find_stop(double until)
{
  const StopSearch search(stop_when, trajectory_->fields(), until);
  if (std::exchange(may_have_jumped, system().equation.events.assign()) && search.holds_at(time()))
    return time();
  const bool is_exact = trajectory_->traits().longest_exact_step > 0;
  return search.first_time(is_exact && trajectory_->may_merge() ? n_tests_in_exact_step : 1);
}

// Returns whether any rank interrupts. One message settles that, and whether all are finite.
bool Controller::take_part(Step whole, const Calls &calls)
{
  const Step piece = trajectory_->open(whole);
  Step part = trajectory_->part_of(piece);
  const std::optional<double> stop = stop_when ? find_stop(part.end) : std::nullopt;
  has_stopped_ = stop.has_value();
  if (stop == time())
  {
    if (accuracy() != nullptr)
      accuracy()->stop();
    return false;
  }
  const bool is_cut_short = stop && *stop < part.end;
  part = is_cut_short ? Step{*stop - time(), *stop} : part;
  while (const std::optional<double> reached = trajectory_->work_towards(part.end))
  {
    calls.on_the_way(worked_until = *reached);
    if (settings.run.communicator.any(calls.interrupts()))
      return true;
  }
  calls.before_step(part.end);
  if (accuracy() != nullptr)
    accuracy()->before(part);
  if (is_cut_short)
    trajectory_->advance(part);
  else
    trajectory_->advance_part(piece);
  TGM_INVARIANT(time() == part.end, "a part of a step ends where it was announced to");
  const Trouble own = !trajectory_->is_finite() ? Trouble::not_finite
                      : calls.interrupts()      ? Trouble::interrupted
                                                : Trouble::none;
  const Trouble trouble = worst_trouble(settings.run.communicator, own);
  if (trouble == Trouble::not_finite)
    throw BlowUp(time(), trajectory_->fields().failed_field().name);
  for (const Finding &finding :
       accuracy() != nullptr ? accuracy()->after(part, piece, whole) : Findings())
    watched->tell(finding);
  for (const Finding &finding : watched != nullptr ? trajectory_->take_findings() : Findings())
    watched->tell(finding);
  if (has_stopped_ && accuracy() != nullptr)
    accuracy()->stop();
  return trouble == Trouble::interrupted;
}

void Controller::take(Step step)
try
{
  review_step(step.size);
  do
    take_part(step, {});
  while (time() < step.end && !has_stopped_);
}
catch (const BlowUp &failure)
{
  advise(failure, step.size, Calls().interrupts);
}
catch (const krylov::Unsummable &failure)
{
  advise_on_series(failure);
}

bool Controller::run(const Calls &calls)
try
{
  const TimeGrid times(system().equation, settings.run.time_step);
  const std::uint64_t n_steps = times.n_steps();
  const std::uint64_t stride = calls.merge_steps && trajectory_->may_merge() && !stop_when
                                 ? times.steps_within(trajectory_->traits().longest_exact_step)
                                 : 1;
  for (std::uint64_t n = times.last_by(time()); n < n_steps && !has_stopped_;)
  {
    const std::uint64_t next = std::min(n + stride, n_steps);
    const Step whole{time() == times.time(n) ? times.span(n, next) : times.time(next) - time(),
                     times.time(next)};
    const double before = time();
    const bool is_interrupted = take_part(whole, calls);
    if (time() > before)
      calls.after_step(time() == whole.end || next == n + 1 ? next - n : 0);
    n = time() == whole.end ? next : n;
    if (is_interrupted && n < n_steps && !has_stopped_)
      return false;
  }
  calls.at_end();
  return true;
}
catch (const BlowUp &failure)
{
  advise(failure, settings.run.time_step, calls.interrupts);
}
catch (const krylov::Unsummable &failure)
{
  advise_on_series(failure);
}

void Controller::advise_on_series(const RunError &failure) const
{
  const std::string steepest = describe_steepest_coefficient(system().equation, system().space);
  const std::string remedy =
    !steepest.empty() ? steepest
    : settings.tgm_options.propagator_tolerance < TgmOptions().propagator_tolerance
      ? "Its terms cancel to more digits than there are. Use Propagator tolerance = " +
          rounded_text(TgmOptions().propagator_tolerance) + "."
      : "The left-hand side has rates far above those of its frozen coefficients. Move its varying "
        "terms to Source, and use Tolerance = 1e-6.";
  throw RunError(failure.what() + (" " + remedy));
}

void Controller::advise(const BlowUp &failure, double step,
                        const std::function<bool()> &interrupts) const
{
  const double limit = trajectory_->traits().stability_limit;
  const std::string cause =
    accuracy() != nullptr && system().equation.needs_stages && step <= limit
      ? accuracy()->explain_blow_up(step, [&](double) { return interrupts(); })
      : "";
  const std::string remedy =
    step > limit     ? "Use a Time step below " + rounded_text(limit) + ", or the integrator tgm."
    : !cause.empty() ? cause
    : system().equation.needs_stages && system().equation.mesh
      ? "Try a smaller Time step or a Tolerance, and more Refinements. If the time stays the same, "
        "the equation itself blows up there."
    : system().equation.needs_stages
      ? "Try a smaller Time step or a Tolerance, and more Points or Dealiasing. If the time stays "
        "the same, the equation itself blows up there."
    : system().growth_rate > 0
      ? "The operator lets modes grow: check its signs, or use an earlier End time."
      : "Check whether Source is singular at that time.";
  throw BlowUp(failure.what() + (" " + remedy));
}
} // namespace tgm
