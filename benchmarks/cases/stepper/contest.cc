#include "contest.h"

#include "../measure.h"
#include "shifted_inverse.h"

#include <iostream>

namespace tgm::benchmark
{
namespace
{
// Tolerances are tried downwards from this multiple of the error, four to a decade.
constexpr double loosest_multiple = 1e4;
constexpr double loosest_tolerance = 1e-1;
constexpr double tightest_multiple = 1e-3;
const double tolerance_ratio = std::pow(10, 0.25);
// With a reaction the error does not fall steadily. So steps grow by the first factor until they
// are stable, and then only by the root of what the order predicts.
constexpr double growth_if_unstable = 1.1;
constexpr double unstable_error = 1e-2;
constexpr double most_steps = 1e6;
// A method that is this much slower than the best on the twin is not tried on the problem itself.
constexpr double hopeless_ratio = 2;
constexpr double least_telling_seconds = 0.2;
// Nor is one whose equal steps take this many times the solves of another's.
constexpr double hopeless_solves = 1.6;

Method by_tgm(double tolerance)
{
  return {"TGM",
          [](const Problem &problem, const Vector &start, double knob)
          {
            StepperOptions options;
            options.tolerance = knob;
            StepperStatus status;
            Frames frames = problem.by_tgm(options, start, &status);
            n_solves += problem.setting.has_multigrid ? 0 : status.n_solves;
            return frames;
          },
          0, tolerance};
}

// Many times the steps that the tightest error needs. For the rest, TGM at a tight tolerance
// serves, and that the baselines converge to it checks both.
Method reference_for(const Setting &setting)
{
  using Kind = Setting::Kind;
  if (setting.kind == Kind::wave)
    return by_tgm(setting.cells == Setting::Cells::tiny ? 1e-6 : 1e-10);
  if (setting.kind == Kind::rough)
    return by_tgm(1e-12);
  const bool remeshes = setting.cells == Setting::Cells::following;
  Method method =
    remeshes ? runge_kutta(5, 0) : bdf(setting.kind == Kind::allen_cahn ? 5 : 6, 0.02);
  method.knob = remeshes ? 12 : setting.kind == Kind::allen_cahn ? 4000 : 600;
  return method;
}

// The likely winner comes first, so that the others are given up early.
std::vector<Method> baselines_for(const Problem &problem)
{
  std::vector<Method> methods;
  if (problem.reacts())
    return {ida(), bdf(4, 0), bdf(5, 0), bdf(3, 0), bdf(6, 0), runge_kutta(4, 0)};
  for (const double reduction :
       problem.setting.has_multigrid ? std::vector{0.05, 0.1, 0.02} : std::vector{0.})
    for (const unsigned order : {6, 5, 4, 3})
      methods.push_back(bdf(order, reduction));
  methods.push_back(runge_kutta(4, 0.05));
  methods.push_back(runge_kutta(5, 0.05));
  methods.push_back(ida());
  return methods;
}
} // namespace

Contest::Contest(const Setting &setting)
{
  for (unsigned leg = 0; leg < (setting.cells == Setting::Cells::following ? Setting::n_legs : 1);
       ++leg)
    legs.emplace_back(setting, leg);
  const bool is_periodic =
    setting.kind == Setting::Kind::heat || setting.kind == Setting::Kind::convection;
  double seconds = 0;
  exact = is_periodic ? problem().periodic_solution() : solve(reference_for(setting), seconds);
}

Frames Contest::solve(const Method &method, double &seconds) const
{
  Frames frames = {problem().initial};
  for (std::size_t k = 0; k < legs.size() && !frames.empty(); ++k)
  {
    const Vector start = k == 0 ? frames.back() : legs[k].take_over(legs[k - 1], frames.back());
    seconds += seconds_for([&] { frames = method.run(legs[k], start, method.knob); });
  }
  return frames;
}

double Contest::error(const Frames &frames) const
{
  if (frames.size() != exact.size())
    return HUGE_VAL;
  double largest = 0;
  for (std::size_t k = 0; k < exact.size(); ++k)
  {
    const double error =
      legs.back().norm(Vector(frames[k]) -= exact[k]) / legs.back().norm(exact.back());
    largest = std::isfinite(error) ? std::max(largest, error) : HUGE_VAL;
  }
  return largest;
}

Contest::Outcome Contest::run(const Method &method) const
{
  const std::size_t before = n_solves;
  double seconds = 0;
  const double found = error(solve(method, seconds));
  return {found, seconds, n_solves - before};
}

std::optional<Contest::Outcome> Contest::tune(Method &method, double target,
                                              double most_seconds) const
{
  return method.order > 0 ? tune_steps(method, target, most_seconds)
                          : tune_tolerance(method, target, most_seconds);
}

std::optional<Contest::Outcome> Contest::tune_steps(Method &method, double target,
                                                    double most_seconds) const
{
  const double multiple = problem().setting.n_outputs;
  while (method.knob < most_steps)
  {
    method.knob = std::ceil(method.knob / multiple) * multiple;
    const Outcome outcome = run(method);
    if (outcome.error <= target)
      return outcome;
    double growth = std::min(std::pow(outcome.error / target, 1 / method.order), 2.);
    if (problem().reacts())
      growth = outcome.error > unstable_error ? growth_if_unstable : std::sqrt(growth);
    if (outcome.seconds > most_seconds)
      break;
    method.knob = std::max(method.knob + 1, std::floor(method.knob * growth));
  }
  return {};
}

// The error does not fall steadily with a tolerance. So one counts only if the next meets it too.
std::optional<Contest::Outcome> Contest::tune_tolerance(Method &method, double target,
                                                        double most_seconds) const
{
  if (method.knob == 0)
    method.knob = std::min(loosest_multiple * target, loosest_tolerance);
  for (Outcome outcome = run(method);
       outcome.seconds <= most_seconds && method.knob > tightest_multiple * target;)
  {
    Method next = method;
    next.knob /= tolerance_ratio;
    const Outcome tighter = run(next);
    if (outcome.error <= target && tighter.error <= target)
      return outcome;
    method = next;
    outcome = tighter;
  }
  return {};
}

Method Contest::best_baseline(const Contest &twin, double target) const
{
  std::vector<std::pair<double, Method>> on_twin;
  double least = HUGE_VAL;
  for (Method method : baselines_for(problem()))
    if (const auto outcome = twin.tune(method, target, hopeless_ratio * least))
    {
      least = std::min(least, std::max(outcome->seconds, least_telling_seconds));
      on_twin.emplace_back(outcome->n_solves, method);
    }
  std::stable_sort(on_twin.begin(), on_twin.end(),
                   [](const auto &a, const auto &b) { return a.first < b.first; });

  Method best;
  Outcome fastest{0, HUGE_VAL, 0};
  double fewest_solves = HUGE_VAL;
  for (auto &[n_solves_on_twin, method] : on_twin)
  {
    if (method.order > 0)
    {
      fewest_solves = std::min(fewest_solves, n_solves_on_twin);
      if (n_solves_on_twin > hopeless_solves * fewest_solves)
        continue;
    }
    method.knob *= method.order > 0 ? 0.85 : tolerance_ratio * tolerance_ratio;
    std::optional<Outcome> outcome = tune(method, target, fastest.seconds);
    if (!outcome)
      continue;
    // The machine's noise must not decide a close race.
    if (std::abs(std::log(outcome->seconds / fastest.seconds)) < std::log(1.3))
    {
      fastest.seconds = std::min(fastest.seconds, run(best).seconds);
      outcome->seconds = std::min(outcome->seconds, run(method).seconds);
    }
    std::cerr << "  " << method.name << " at " << method.knob << ": " << outcome->seconds << " s, "
              << outcome->n_solves << " solves\n";
    if (outcome->seconds < fastest.seconds)
      std::tie(best, fastest) = std::pair(method, *outcome);
  }
  if (!best.run)
    throw std::runtime_error("No baseline reaches the error.");
  return best;
}

Method Contest::tuned_tgm(double target) const
{
  Method method = by_tgm(0);
  if (!tune(method, target))
    throw std::runtime_error("TGM does not reach the error.");
  return method;
}
} // namespace tgm::benchmark
