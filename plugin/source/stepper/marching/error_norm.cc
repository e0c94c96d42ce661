#include "stepper/marching/error_norm.h"

#include "stepper/systems/matrices.h"

namespace tgm::stepper
{
namespace
{
// The square of a smaller entry would soon underflow.
constexpr double least_entry = 1e-140;
// Later sizes are only guessed, so this part of them counts.
constexpr double share_of_expected = 0.03;
// The relative change that measures an inflow: small beside y, and large beside a step's error.
constexpr double probe_share = 1e-3;
// A field counts as cancelled below some times the tolerance of its inflow, or at least this part.
constexpr double cancelled_in_tolerances = 10;
constexpr double least_cancelled_share = 1e-8;
// No step is more accurate than this part of the inflow.
constexpr double rounding_of_inflow = 1e-12;
// A field whose relative error is this many times that of the steadiest one may be cancelled.
constexpr double suspect_ratio = 30;
} // namespace

ErrorNorm::ErrorNorm(const Components &components, const Entries &weights,
                     const StepperOptions &options)
  : components(components), weights(weights),
    least_size(std::max(stepper::least_size(options), least_entry)),
    cancelled_share(
      std::clamp(cancelled_in_tolerances * options.tolerance, least_cancelled_share, probe_share))
{
}

void ErrorNorm::begin_call(double length)
{
  time_scale = length;
  expected.clear();
}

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

double ErrorNorm::relative(const Entries &errors, Entries sizes) const
{
  const std::size_t n = components.n_components();
  if (least_sizes.empty())
    least_sizes = norms(components.spread(Entries(n, least_size)));
  raise_to(sizes, expected);
  const double share_left = share_left_of_inflow(sizes);
  double worst = 0;
  for (std::size_t i = 0; i < errors.size(); ++i)
  {
    if (!std::isfinite(errors[i] + sizes[i]))
      return HUGE_VAL;
    // A derivative is not judged against less than would matter to the one below.
    sizes[i] = std::max({sizes[i], least_sizes[i % n], i < n ? 0 : sizes[i - n] / time_scale});
    const double poured = inflow.empty() ? 0 : share_left * inflow[i];
    const double size = sizes[i] < cancelled_share * poured ? poured : sizes[i];
    const double error = errors[i] - rounding_of_inflow * poured;
    if (error > worst * size)
      worst = error / std::max(size, epsilon * error);
  }
  return worst;
}

bool ErrorNorm::awakes(const Entries &before, const Entries &after) const
{
  for (std::size_t i = 0; i < before.size(); ++i)
    if (before[i] == 0 && after[i] > 0 && !expects(i))
      return true;
  return false;
}

void ErrorNorm::expect(const Entries &now, const Entries &later)
{
  expected.resize(now.size(), 0.);
  for (std::size_t i = 0; i < now.size(); ++i)
    if (now[i] == 0 && std::isfinite(later[i]))
      expected[i] = std::max(expected[i], share_of_expected * later[i]);
}

void ErrorNorm::outgrow(const Entries &sizes)
{
  for (std::size_t i = 0; i < expected.size(); ++i)
    if (sizes[i] >= expected[i])
      expected[i] = 0;
}

// The fields that poured may have faded since.
double ErrorNorm::share_left_of_inflow(const Entries &sizes) const
{
  double share = 1;
  for (std::size_t i = 0; i < inflow.size(); ++i)
    if (sizes_at_inflow[i] > probe_share * inflow[i])
      share = std::min(share, sizes[i] / sizes_at_inflow[i]);
  return share;
}

void ErrorNorm::measure_inflow(const Entries &errors, const State &y,
                               const std::function<Entries(const State &)> &respond)
{
  if (components.n_components() == 1)
    return;
  Entries sizes = norms(y);
  raise_to(sizes, expected);
  double steadiest = HUGE_VAL;
  for (std::size_t i = 0; i < sizes.size(); ++i)
    if (sizes[i] > 0)
      steadiest = std::min(steadiest, errors[i] / sizes[i]);
  if (!(relative(errors, sizes) > suspect_ratio * steadiest))
    return;

  // Each field changes at random, by the same part of its size.
  const std::size_t n = components.n_components();
  const Entries of_ones = norms(components.spread(Entries(n, 1.)));
  State change;
  for (std::size_t first = 0; first < sizes.size(); first += n)
  {
    Entries amplitudes(n, 0.);
    for (std::size_t c = 0; c < n; ++c)
      amplitudes[c] = of_ones[c] > 0 ? probe_share * sizes[first + c] / of_ones[c] : 0;
    change.push_back(components.random(amplitudes));
  }
  Entries found = respond(change);
  // A step that magnifies the change in all fields is unstable, and tells nothing.
  double least_gain = HUGE_VAL;
  for (std::size_t i = 0; i < sizes.size(); ++i)
    if (sizes[i] > 0)
      least_gain = std::min(least_gain, found[i] / (probe_share * sizes[i]));
  if (!std::isfinite(length(found)) || least_gain > suspect_ratio)
    return;
  rescale(found, 1 / probe_share);
  inflow = std::move(found);
  sizes_at_inflow = sizes;
}

State difference(State a, const State &b)
{
  for (std::size_t k = 0; k < a.size(); ++k)
    add_scaled(a[k], -1, b[k]);
  return a;
}
} // namespace tgm::stepper
