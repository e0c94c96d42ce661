#include "control/controller.h"

#include "base/invariant.h"
#include "checks/checks.h"

namespace tgm
{
namespace
{
using Topic = Warnings::Topic;

template <typename Find>
void check(Warnings &warnings, Topic topic, const Find &find)
{
  for (const Finding &finding : warnings.settled.count(topic) == 0 ? find() : Findings())
  {
    warnings.tell(finding);
    warnings.settled.insert(topic);
  }
}
} // namespace

Controller::Controller(CompiledProblem given_problem, Settings given_settings)
  : problem(std::move(given_problem)), settings(std::move(given_settings))
{
  if (settings.method.check)
    settings.method.check(problem, settings.tgm_options);
  integrator_ = settings.method.make(problem, settings.run, settings.tgm_options);
}

void Controller::watch(Warnings &warnings)
{
  watched = &warnings;
  if (warnings.settled.insert(Topic::boundary).second)
    for (const auto find : {find_edge_faults, find_wall_kink})
      for (const Finding &finding : find(problem))
        warnings.tell(finding);
  // They may be large, and the integrator has the state now.
  problem.initial.clear();
  review_growth(warnings);
  // Not at the start: noise in the initial values often dies out at once.
  if (problem.needs_stages && problem.end_time == settings.span.end)
    resolution_checks.emplace(problem, (problem.end_time - problem.start_time) / 16)
      .skip_through(time());
}

void Controller::review(Warnings &warnings) const
{
  review_growth(warnings);
  review_resolution(warnings);
}

void Controller::review_growth(Warnings &warnings) const
{
  const double end =
    std::isfinite(settings.span.end) ? std::max(settings.span.end, time()) : time();
  check(warnings, Topic::growth,
        [&]
        {
          return judge_growth(problem, settings.run.communicator, integrator_->growth_rate(),
                              end - settings.span.start);
        });
}

void Controller::review_resolution(Warnings &warnings) const
{
  check(warnings, Topic::resolution,
        [&]() -> Findings
        {
          if (const std::optional<unsigned> field = integrator_->unresolved_field())
            return {{part::points,
                     "The grid is too coarse: at t = " + rounded_text(time()) +
                       " the highest modes of " + quote(problem.fields[*field].name) +
                       " hold over 1e-5 of its energy, so it is not resolved. Use more points."}};
          return {};
        });
}

void Controller::review_step(double size) const
{
  if (const double limit = integrator_->stability_limit();
      watched != nullptr && size > limit && watched->settled.insert(Topic::stability).second)
    watched->tell({part::time_step, "The time step " + rounded_text(size) +
                                      " is past the stability limit of " + settings.method.name +
                                      ", which is " + rounded_text(limit) + " here."});
}

// Returns whether any rank interrupts. One message settles that, and whether all are finite.
bool Controller::finish_part(bool interrupts)
{
  const double trouble = settings.run.communicator.max(!integrator_->is_finite() ? 2
                                                       : interrupts              ? 1
                                                                                 : 0);
  if (trouble == 2)
    throw BlowUp(time(), problem.fields[integrator_->failed_field()].name);
  if (resolution_checks && resolution_checks->skip_through(time()))
    review_resolution(*watched);
  return trouble == 1;
}

void Controller::take(Step step)
try
{
  review_step(step.size);
  do
  {
    integrator_->advance_part(step);
    finish_part(false);
  } while (time() < step.end);
}
catch (const BlowUp &failure)
{
  advise(failure, step.size);
}

bool Controller::run(const Events &events)
try
{
  const TimeGrid times(problem, settings.run.time_step);
  const std::uint64_t n_steps = times.n_steps();
  const std::uint64_t stride =
    events.merge_steps ? times.steps_within(integrator_->longest_exact_step()) : 1;
  // A checkpoint may have set the time.
  if (resolution_checks)
    resolution_checks->skip_through(time());
  for (std::uint64_t n = times.last_by(time()); n < n_steps;)
  {
    const std::uint64_t next = std::min(n + stride, n_steps);
    const Step whole{time() == times.time(n) ? times.span(n, next) : times.time(next) - time(),
                     times.time(next)};
    const double stop = integrator_->next_stop(whole);
    events.before_step(stop);
    integrator_->advance_part(whole);
    TGM_INVARIANT(time() == stop, "a part of a step ends where it was announced to");
    const bool is_interrupted = finish_part(events.interrupts());
    events.after_step(next - n);
    n = stop == whole.end ? next : n;
    if (is_interrupted && n < n_steps)
      return false;
  }
  events.at_end();
  return true;
}
catch (const BlowUp &failure)
{
  advise(failure, settings.run.time_step);
}

void Controller::advise(const BlowUp &failure, double step) const
{
  const double limit = integrator_->stability_limit();
  const std::string remedy =
    step > limit ? "Use a Time step below " + rounded_text(limit) + ", or the integrator tgm."
    : problem.needs_stages
      ? "Try a smaller Time step or a Tolerance, and more Points or Dealiasing. If the time stays "
        "the same, the equation itself blows up there."
    : integrator_->growth_rate() > 0
      ? "The operator lets modes grow: check its signs, or use an earlier End time."
      : "Check whether Source is singular at that time.";
  throw BlowUp(failure.what() + (" " + remedy));
}
} // namespace tgm
