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
} // namespace tgm::stepper
