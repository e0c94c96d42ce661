#include "stepper/marching/source_units.h"

#include "krylov/operator.h"

#include <algorithm>

namespace tgm::stepper
{
namespace
{
// New weights cost a new fit, so they may be off by this factor.
constexpr double unit_slack = 8;
// A component that is smaller than this part of the largest is tested for noise.
constexpr double suspect_share = 1e-2;
// A unit is at least this many times the noise, which then disturbs no fit.
constexpr double least_signal_to_noise = 1e13;
// Over this part of a step, a smooth function's second difference is below its rounding.
constexpr double noise_interval = 1e-9;
} // namespace

SourceUnits::SourceUnits(const Components &components, Entries given)
  : components(components), given_weights(std::move(given)), weights_(given_weights),
    peaks(components.n_components(), 0.), peaks_at_update(peaks), units(peaks.size(), 1.)
{
}

Entries SourceUnits::plain_norms(const Entries &values) const
{
  return components.norms(values, given_weights);
}

void SourceUnits::note(const Entries &plain_sizes, double factor)
{
  for (std::size_t c = 0; c < peaks.size(); ++c)
    peaks[c] = std::max(peaks[c], std::abs(factor) * plain_sizes[c]);
}

void SourceUnits::note_weighted(Entries sizes)
{
  for (std::size_t c = 0; c < sizes.size(); ++c)
    sizes[c] *= units[c];
  note(sizes, 1);
}

bool SourceUnits::update(const std::function<double(double, Entries &)> &rest, double t,
                         double step, double error)
{
  const auto is_near = [](double a, double b)
  { return a <= unit_slack * b && b <= unit_slack * a; };
  if (peaks.size() == 1 || std::equal(peaks.begin(), peaks.end(), peaks_at_update.begin(), is_near))
    return false;
  peaks_at_update = peaks;
  const double largest = *std::max_element(peaks.begin(), peaks.end());

  Entries noises(peaks.size(), error);
  const auto is_suspect = [&](double peak) { return peak > 0 && peak < suspect_share * largest; };
  if (rest && std::any_of(peaks.begin(), peaks.end(), is_suspect))
  {
    const double interval = (t + noise_interval * step) - t;
    Entries difference;
    Entries values;
    for (const double side : {-1., 0., 1.})
    {
      rest(t + side * interval, values);
      add_scaled(difference, side == 0 ? -2 : 1, values);
    }
    raise_to(noises, plain_norms(difference));
  }

  Entries wanted(peaks.size(), 1.);
  for (std::size_t c = 0; c < peaks.size(); ++c)
    if (const double unit = std::max(peaks[c], least_signal_to_noise * noises[c]) / largest;
        peaks[c] > 0 && unit < 1 && std::isnormal(unit * unit))
      wanted[c] = unit;
  if (std::equal(wanted.begin(), wanted.end(), units.begin(), is_near))
    return false;
  units = wanted;
  weights_ = components.weights_of(units);
  weights_.resize(components.n_entries(), 1.);
  for (std::size_t i = 0; i < given_weights.size(); ++i)
    weights_[i] *= given_weights[i];
  return true;
}
} // namespace tgm::stepper
