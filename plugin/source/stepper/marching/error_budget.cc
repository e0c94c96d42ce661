#include "stepper/marching/error_budget.h"

#include "base/text.h"
#include "green/step_controller.h"

#include <tgm/exceptions.h>

namespace tgm::stepper
{
namespace
{
// From rest, y is as small as the step that starts it, and no shorter step lowers the relative
// error. One of this part of the call, times the tolerance, leaves an error that cannot matter.
constexpr double onset_share = 1e-2;
// A jump takes a few steps that cannot be shortened. Many more mean that shortening does not help.
constexpr unsigned most_debts = 1000;
constexpr double most_steps = 1e6;

[[noreturn]] void fail(double t)
{
  throw RunError("At t = " + rounded_text(t, 10) +
                 " no step meets the tolerance: the solution blows up there, or the source or the "
                 "nonlinear term is singular. If a field is only noise, set "
                 "AdditionalData::absolute_tolerance above its size.");
}
} // namespace

void ErrorBudget::begin_call(double length)
{
  call_length = length;
  n_steps = spent = n_debts = 0;
  from_rest.clear();
  debt.clear();
}

double ErrorBudget::allowed(double step) const
{
  return std::max(tolerance * share_of_tolerance(step / call_length, n_steps),
                  10 * least_tolerance);
}

bool ErrorBudget::excuses_onset(double step) const
{
  return std::abs(step) <= onset_share * tolerance * call_length;
}

void ErrorBudget::count_step(double t)
{
  if (++n_steps > most_steps)
    fail(t);
}

void ErrorBudget::spend(double t, const Entries &errors, const Entries &sizes)
{
  count_step(t);
  Entries early = errors;
  Entries others = errors;
  for (std::size_t i = 0; i < errors.size(); ++i)
    (norm.expects(i) ? others : early)[i] = 0;
  spent += norm.relative(others, sizes);
  add_scaled(from_rest, 1, early);
  norm.outgrow(sizes);
}

void ErrorBudget::owe(double t, const Entries &errors)
{
  if (!std::isfinite(length(errors)) || ++n_debts > most_debts)
    fail(t);
  add_scaled(debt, 1, errors);
  time_of_debt = t;
  count_step(t);
}

double ErrorBudget::settle(const State &y)
{
  if (debt.empty() && length(from_rest) == 0)
    return spent;
  norm.forget_expected();
  const Entries sizes = norm.norms(y);
  const double owed = norm.relative(debt, sizes);
  if (owed > tolerance)
    fail(time_of_debt);
  return spent + owed + norm.relative(from_rest, sizes);
}
} // namespace tgm::stepper
