#include "control/checked_case.h"

#include "analysis/hidden_features.h"
#include "base/text.h"

namespace tgm
{
namespace
{
// Whether the source's functions of time leave room for longer steps, at most of a few times.
bool has_room_to_grow(const StateEquation &equation, double trusted_step)
{
  constexpr int n_times = 7;
  TimeFeatures features(equation);
  int n_roomy = 0;
  for (int k = 0; k < n_times; ++k)
    if (features.are_met(equation.start_time + std::ldexp(33 * trusted_step, k), 4 * trusted_step))
      ++n_roomy;
  return 2 * n_roomy > n_times;
}

// The fifth order takes nine samples for the fourth's five, and so pays where a tight tolerance
// decides the steps. Below a step that was asked for, only a very tight one is likely to. Each row
// would take several series of a varying medium.
bool suits_fifth_order(const TgmOptions &options, const StateEquation &equation)
{
  constexpr double tight = 1e-4;
  constexpr double very_tight = 1e-8;
  if (options.tolerance == 0 || equation.needs_series() || equation.switches ||
      equation.events.stop_when)
    return false;
  if (options.trusted_step == 0)
    return options.tolerance <= very_tight;
  return options.tolerance < tight && is_broad_in_fields(equation) &&
         has_room_to_grow(equation, options.trusted_step);
}
} // namespace

void settle_steps(Settings &settings, const StateEquation &equation, bool may_outgrow)
{
  const double duration = settings.span.end - settings.span.start;
  TgmOptions &options = settings.tgm_options;
  const bool takes_exact_terms =
    options.source_rule == SourceRule::automatic || options.source_rule == SourceRule::exact;
  // A condition is tested once in each part, and noise is drawn for each step.
  if (may_outgrow && options.is_adaptive() && duration > settings.run.time_step &&
      !equation.sampled_terms(takes_exact_terms).empty() && !equation.events.stop_when &&
      equation.events.after_each_step.empty() && equation.noise.rows.empty() &&
      TimeFeatures(equation).are_known() && !may_hide_window_in_fields(equation))
  {
    options.trusted_step = std::exchange(settings.run.time_step, duration);
    options.interpolates = true;
  }
  if (!options.chooses_scheme || !equation.needs_stages)
    return;
  // Next to a boundary with values, ETDRK4 may fall to the order 1.5. These keep far more of
  // theirs.
  if (equation.mesh)
  {
    options.nonlinear_scheme = options.is_adaptive() ? "luan-ostermann" : "hochbruck-ostermann";
    return;
  }
  const bool is_fifth = suits_fifth_order(options, equation);
  options.nonlinear_scheme = is_fifth ? "luan-ostermann" : TgmOptions().nonlinear_scheme;
  options.interpolates = options.interpolates || is_fifth;
}

std::vector<std::string> nonlinear_scheme_names()
{
  std::vector<std::string> names = exponential_scheme_names();
  names.insert(names.begin(), "automatic");
  return names;
}

void check_step(double step)
{
  if (!(step > 0) || !std::isfinite(step))
    throw InputError("The step must be finite and above 0, but it is " + exact_text(step) + ".");
}

void require_resolvable(double duration, double start)
{
  if (duration > 0 && duration < 64 * std::numeric_limits<double>::epsilon() * std::abs(start))
    throw InputError(exact_text(duration) + " is lost in the start time's rounding.");
}

void check_step(double step, const TimeSpan &span)
{
  check_step(step);
  if (const double n_steps = (span.end - span.start) / step; n_steps > 1e12)
    throw InputError("It takes " + rounded_text(n_steps, 3) + " steps, past the limit of 1e12.");
  require_resolvable(step, span.start);
}

Stepping stepping_for(const Request &request)
{
  constexpr double default_tolerance = 1e-6;
  // In seconds, a run of days would never end in the usual steps.
  constexpr double long_run = 2e4;
  const double usual_step = request.time_step.value_or(RunOptions().time_step);
  // Fixed steps that nobody chose are at least this many.
  constexpr double least_steps = 100;
  const bool adapts =
    request.leaves_steps_open || request.tolerance > 0 || request.absolute_tolerance > 0;
  if (!request.has_automatic_step || !adapts || fold(request.integrator) != "tgm")
    return {usual_step, request.tolerance};
  const double duration = request.end_time - request.start_time;
  const double step =
    duration > long_run ? std::pow(10, std::floor(std::log10(duration)) - 3) : usual_step;
  if (!request.leaves_steps_open)
    return {request.needs_fixed_steps ? usual_step : step, request.tolerance};
  if (request.needs_fixed_steps)
    return {duration > 0 ? std::min(step, duration / least_steps) : step, 0};
  return {step, default_tolerance};
}

std::vector<std::string> source_rule_names()
{
  return {"automatic", "midpoint", "gauss", "exact"};
}

Case checked_case(Problem problem, const Request &given, const std::vector<Method> &methods,
                  const std::function<void(const ProblemError &)> &refuse)
{
  const auto require = [&](bool holds, Part part, const std::string &rule)
  {
    if (!holds)
      refuse({part, rule});
    return holds;
  };
  const auto read = [&](Part part, auto &value, const auto &convert)
  {
    try
    {
      value = convert();
    }
    catch (const InputError &error)
    {
      refuse({part, error.what()});
    }
  };
  const Stepping stepping = stepping_for(given);
  Settings settings{tgm_method(), {given.n_threads}, {}, {given.start_time, given.end_time}};
  require(given.n_threads >= 1, part::threads, "There must be at least 1.");
  require(std::isfinite(given.start_time), part::start_time, "It must be finite.");
  if (!require(given.end_time >= given.start_time, part::end_time,
               exact_text(given.end_time) + " lies before the start time " +
                 exact_text(given.start_time) + "."))
    settings.span.end = given.start_time;
  if (given.time_step || given.has_automatic_step)
    read(part::time_step, settings.run.time_step,
         [&]
         {
           check_step(stepping.time_step, settings.span);
           return stepping.time_step;
         });
  read(part::integrator, settings.method, [&] { return choose_entry(given.integrator, methods); });

  for (const auto &[part, value] : {std::pair(part::tolerance, given.tolerance),
                                    std::pair(part::absolute_tolerance, given.absolute_tolerance)})
    if (value != 0 &&
        require(value > 0 && std::isfinite(value), part,
                "It must not be negative or infinite, but is " + exact_text(value) + "."))
    {
      require(settings.method.reads_tgm_options, part,
              "Only the integrator 'tgm' adapts its steps.");
      require(std::isfinite(given.end_time), part,
              "It is for the error at the end of the run. Set end_time.");
    }
  require(given.n_nodes >= 1 && given.n_nodes <= 8, part::nodes,
          std::to_string(given.n_nodes) + " is outside the limits 1 to 8.");
  require(given.propagator_tolerance >= 1e-15 && given.propagator_tolerance <= 1e-3,
          part::propagator_tolerance,
          exact_text(given.propagator_tolerance) + " is outside the limits 1e-15 to 1e-3.");
  require(given.layer_points >= 4 && given.layer_points <= 1000, part::layer_points,
          std::to_string(given.layer_points) + " is outside the limits 4 to 1000.");

  TgmOptions &tgm = settings.tgm_options;
  tgm.n_nodes = given.n_nodes;
  tgm.propagator_tolerance = given.propagator_tolerance;
  tgm.tolerance = stepping.tolerance;
  tgm.tolerance_is_optional = given.leaves_steps_open;
  tgm.absolute_tolerance = given.absolute_tolerance;
  const std::vector<std::string> schemes = nonlinear_scheme_names();
  const std::vector<std::string> filters = {"none", "two-thirds", "padding"};
  read(part::source_rule, tgm.source_rule,
       [&] { return SourceRule(choose(given.source_rule, source_rule_names())); });
  read(part::nonlinear_scheme, tgm.nonlinear_scheme,
       [&] { return schemes[choose(given.nonlinear_scheme, schemes)]; });
  tgm.chooses_scheme = tgm.nonlinear_scheme == schemes[0];
  if (tgm.chooses_scheme)
    tgm.nonlinear_scheme = TgmOptions().nonlinear_scheme;
  read(part::dealiasing, tgm.dealiasing,
       [&] { return Dealiasing(choose(given.dealiasing, filters)); });
  read(part::error_estimates, settings.estimates,
       [&] {
         return Estimates(choose(given.error_estimates, {"automatic", "full", "sampled", "none"}));
       });
  read(part::calculus, problem.noise.is_stratonovich,
       [&] {
         return choose(given.calculus, {"ito", "stratonovich"}) == 1;
       });
  problem.noise.seed = given.seed;
  problem.start_time = settings.span.start;
  problem.end_time = settings.span.end;
  problem.layer_points = given.layer_points;
  return {settings, std::move(problem)};
}
} // namespace tgm
