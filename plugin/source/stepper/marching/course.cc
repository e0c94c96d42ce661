#include "stepper/marching/course.h"

#include "base/text.h"

namespace tgm::stepper
{
namespace
{
// An output this close to the start of a step, as a fraction, is at the start.
constexpr double output_slack = 1e-12;
// An estimate needs less than a digit.
constexpr double response_tolerance = 0.3;
// From rest, y is as small as the step that starts it, and no shorter step lowers the relative
// error. One of this part of the call, times the tolerance, leaves an error that cannot matter.
constexpr double onset_share = 1e-2;
// A jump takes a few steps that cannot be shortened. Many more mean that shortening does not help.
constexpr unsigned most_debts = 1000;
constexpr double most_steps = 1e6;
} // namespace

std::size_t Timetable::n_before(double end) const
{
  std::size_t n = 0;
  while (next + n + 1 < times.size() && times[next + n] < end)
    ++n;
  return n;
}

void Timetable::observe_start(double start, double step, const State &y)
{
  const double slack = std::max(output_slack * step, 4 * epsilon * std::abs(start));
  while (next + 1 < times.size() && times[next] <= start + slack)
    observe(y);
}

Entries Course::response_to(const PolynomialSource &source, double t, double dt, State y,
                            double negligible) const
{
  for (Entries &part : y)
    rescale(part, negligible);
  State response(y.size(), Entries(components.n_entries(), 0.));
  if (source.n_coefficients() > 0)
    path->follow(source, t, dt, {response_tolerance, &y}, {}, response);
  return norm.norms(response);
}

void refuse_unstable_step(double t)
{
  throw RunError("The step to t = " + rounded_text(t) +
                 " is unstable: it is too long for the nonlinear term, which is explicit. Take "
                 "shorter steps, or set AdditionalData::tolerance.");
}

void ErrorBudget::begin_call()
{
  n_steps = spent = n_debts = 0;
  debt.clear();
}

double ErrorBudget::allowed(double step) const
{
  return std::max(course.options.tolerance * share_of_tolerance(step / course.length, n_steps),
                  10 * least_tolerance);
}

bool ErrorBudget::excuses_onset(double step) const
{
  return std::abs(step) <= onset_share * course.options.tolerance * course.length;
}

void ErrorBudget::spend(double t, double error)
{
  spent += error;
  if (++n_steps > most_steps)
    fail(t);
}

void ErrorBudget::owe(double t, const Entries &errors)
{
  if (!std::isfinite(length(errors)) || ++n_debts > most_debts)
    fail(t);
  add_scaled(debt, 1, errors);
  time_of_debt = t;
  spend(t, 0);
}

double ErrorBudget::settle(const Entries &sizes)
{
  const double owed = course.norm.relative(std::exchange(debt, {}), sizes, 0);
  if (owed > course.options.tolerance)
    fail(time_of_debt);
  return std::exchange(spent, 0) + owed;
}

void ErrorBudget::fail(double t)
{
  throw RunError("At t = " + rounded_text(t, 10) +
                 " no step meets the tolerance: the solution blows up there, or the source or the "
                 "nonlinear term is singular. If a field is only noise, set "
                 "AdditionalData::absolute_tolerance above its size.");
}
} // namespace tgm::stepper
