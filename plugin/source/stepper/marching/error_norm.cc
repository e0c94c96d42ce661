#include "stepper/marching/error_norm.h"

#include "krylov/operator.h"

namespace tgm::stepper
{
namespace
{
// High differences magnify the rounding of a step some tens of times.
constexpr double rounding_margin = 100;
} // namespace

Entries ErrorNorm::norms(const State &y) const
{
  Entries all;
  for (const Entries &part : y)
    for (const double norm : norms(part))
      all.push_back(norm);
  return all;
}

double ErrorNorm::total(const State &y) const
{
  double sum = 0;
  for (std::size_t k = 0; k < y.size(); ++k)
    sum = std::hypot(sum, std::pow(time_scale, k) * components.norm(y[k], weights));
  return sum;
}

double ErrorNorm::relative(const Entries &errors, Entries sizes, double step) const
{
  const std::size_t n = components.n_components();
  if (least_sizes.empty())
    least_sizes =
      least_size > 0 ? norms(components.spread(Entries(n, least_size))) : Entries(n, 0.);
  const double margin = rounding_margin * std::max(1., std::abs(step) / step_of_rounding);
  double worst = 0;
  for (std::size_t i = 0; i < errors.size(); ++i)
  {
    if (!std::isfinite(errors[i] + sizes[i]))
      return HUGE_VAL;
    // A derivative is not judged against less than would matter to the one below.
    sizes[i] = std::max({sizes[i], least_sizes[i % n], i < n ? 0 : sizes[i - n] / time_scale});
    const double error = errors[i] - (rounding.empty() ? 0 : margin * rounding[i]);
    if (error > worst * sizes[i])
      worst = error / std::max(sizes[i], epsilon * error);
  }
  return worst;
}

void ErrorNorm::note_rounding(const Entries &changes, const Entries &sizes, double explained,
                              double step)
{
  rounding.assign(changes.size(), 0.);
  step_of_rounding = std::abs(step);
  double steadiest = HUGE_VAL;
  for (std::size_t i = 0; i < changes.size(); ++i)
    if (sizes[i] > 0)
      steadiest = std::min(steadiest, changes[i] / sizes[i]);
  // An unstable step magnifies rounding in all fields alike.
  for (std::size_t i = 0; i < changes.size(); ++i)
    if (std::isfinite(changes[i]) &&
        changes[i] > std::max(explained, rounding_margin * steadiest) * sizes[i])
      rounding[i] = changes[i];
}

Entries ErrorNorm::perturbed(Entries y) const
{
  const Entries noise = components.random();
  for (std::size_t i = 0; i < y.size(); ++i)
    y[i] *= 1 + 2 * epsilon * noise[i];
  return y;
}

State difference(State a, const State &b)
{
  for (std::size_t k = 0; k < a.size(); ++k)
    add_scaled(a[k], -1, b[k]);
  return a;
}
} // namespace tgm::stepper
