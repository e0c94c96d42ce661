#include "krylov/series.h"

#include "base/simd.h"
#include "krylov/operator.h"

#include <algorithm>
#include <numeric>

namespace tgm::krylov
{
namespace
{
constexpr double nearly_infinite = 1e250;

// The functions s^m exp(a s) solve a small system of their own, z_m' = a z_m + m z_(m-1). It goes
// through the same recurrence as the state, which it drives.
class DriveRecurrence
{
public:
  DriveRecurrence(const std::vector<Drive> &drives, double start, bool is_real)
    : drives(drives), is_real(is_real)
  {
    for (std::size_t d = 0; d < drives.size(); ++d)
      for (const ExponentialTerm &term : drives[d].terms)
      {
        const double age = drives[d].age + start;
        Chain &chain = chains.emplace_back(Chain{d, term.rate, {}, {}});
        for (unsigned m = 0; m <= term.power; ++m)
          chain.present.push_back(term.coefficient * std::pow(age, m) * std::exp(term.rate * age));
        chain.earlier.resize(chain.present.size());
      }
  }

  std::vector<Load> loads() const
  {
    std::vector<Load> all;
    all.reserve(drives.size());
    for (const Drive &drive : drives)
      all.push_back({drive.input, drive.shape, 0});
    for (const Chain &chain : chains)
      all[chain.drive].amplitude += is_real ? chain.present.back().real() : chain.present.back();
    return all;
  }

  void advance(const Ellipse &ellipse)
  {
    for (auto &[drive, rate, present, earlier] : chains)
    {
      for (std::size_t m = 0; m < present.size(); ++m)
        earlier[m] = ((rate - ellipse.centre) * present[m] +
                      (m > 0 ? static_cast<double>(m) * present[m - 1] : 0)) /
                       ellipse.radius -
                     ellipse.q * earlier[m];
      std::swap(present, earlier);
    }
  }

private:
  struct Chain
  {
    std::size_t drive;
    Complex rate;
    std::vector<Complex> present, earlier;
  };

  const std::vector<Drive> &drives;
  bool is_real;
  std::vector<Chain> chains;
};

// Magnitudes do not overflow where squares would.
TGM_KERNEL double sum_of_magnitudes(const double *values, std::size_t n)
{
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < n; ++i)
    sum += std::abs(values[i]);
  return sum;
}

Spectra scaled(const Spectra &y, Complex weight)
{
  Spectra result(y.size());
  for (std::size_t c = 0; c < y.size(); ++c)
  {
    result[c].resize(y[c].size());
    if (weight.imag() == 0)
      std::transform(y[c].begin(), y[c].end(), result[c].begin(),
                     [real = weight.real()](Complex value) { return real * value; });
    else
      std::transform(y[c].begin(), y[c].end(), result[c].begin(),
                     [&](Complex value) { return times(weight, value); });
  }
  return result;
}

// Of F_0 ... F_(n-1) in exp(span A).
std::vector<Complex> weights_of(const Ellipse &ellipse, double span, std::size_t n)
{
  const Complex factor = std::exp(span * Complex(ellipse.right_end(), ellipse.centre.imag()));
  std::vector<Complex> weights;
  weights.reserve(n);
  for (const double coefficient : faber_coefficients(ellipse.radius * span, ellipse.q, n))
    weights.push_back(factor * coefficient);
  return weights;
}

// The same terms give the solution at any earlier time, with other weights.
void take_readings(const std::vector<std::vector<Complex>> &gauged, const Ellipse &ellipse,
                   double start, double end, Readings &readings)
{
  while (readings.values.size() < readings.times.size() &&
         readings.times[readings.values.size()] <= end)
  {
    const double span = std::max(readings.times[readings.values.size()] - start, 0.);
    const std::vector<Complex> weights = weights_of(ellipse, span, gauged.size());
    std::vector<Complex> &values = readings.values.emplace_back(gauged[0].size());
    for (std::size_t k = 0; k < gauged.size(); ++k)
      for (std::size_t j = 0; j < values.size() && weights[k] != 0.; ++j)
        values[j] += times(weights[k], gauged[k][j]);
  }
}
} // namespace

Series::Series(Bounds bounds, std::unique_ptr<Recurrence> recurrence, double tolerance)
  : bounds(std::move(bounds)), recurrence(std::move(recurrence)), tolerance(tolerance)
{
}

SeriesPlan Series::plan(double span, const std::vector<Drive> &drives) const
{
  std::vector<double> key = {span, n_failures};
  std::vector<Complex> rates;
  for (const Drive &drive : drives)
    for (const ExponentialTerm &term : drive.terms)
      if (std::find(rates.begin(), rates.end(), term.rate) == rates.end())
      {
        rates.push_back(term.rate);
        key.insert(key.end(), {term.rate.real(), term.rate.imag()});
      }
  if (const auto known = plans.find(key); known != plans.end())
    return known->second;

  // The first failure is most likely that of a bound which is a little low. After it the substeps
  // shrink as well, and short ones need no bound at all.
  const double widening = 1.002 * std::pow(1.2, std::min(n_failures, 4.));
  const Complex middle =
    bounds.has_real_operator
      ? 0
      : Complex(0,
                std::accumulate(bounds.spectrum.begin(), bounds.spectrum.end(), Complex()).imag() /
                  static_cast<double>(bounds.spectrum.size()));
  std::vector<Complex> spectrum = rates;
  for (const Complex point : bounds.spectrum)
    spectrum.push_back(middle + widening * (point - middle));
  const double most_radians = n_failures < 2 ? 1e10 : 2048 * std::pow(0.25, n_failures - 2);
  if (plans.size() > 256)
    plans.clear();
  // Errors add up over the steps, and the last digits cost few terms.
  return plans[key] =
           plan_series(spectrum, bounds.has_real_operator, span, tolerance / 4, most_radians);
}

double Series::n_terms(double span) const
{
  const SeriesPlan planned = plan(span, {});
  return static_cast<double>(planned.n_substeps) * static_cast<double>(planned.n_terms);
}

std::vector<double> Series::norms(const Spectra &y) const
{
  std::vector<double> sizes;
  sizes.reserve(y.size());
  for (const Spectrum &component : y)
    sizes.push_back(in_simd<sum_of_magnitudes>(as_doubles(component.data()), 2 * component.size()));
  bounds.ranks.sum(sizes.data(), sizes.size());
  return sizes;
}

double Series::balanced(const std::vector<double> &norms) const
{
  return std::inner_product(norms.begin(), norms.end(), bounds.scales.begin(), 0., std::plus<>(),
                            std::divides<>());
}

Spectra Series::follow(const Spectra &y, double span, const std::vector<Drive> &drives,
                       Readings *readings)
{
  constexpr double most_failures = 20;
  std::optional<Spectra> reached;
  double longest = span;
  for (double done = 0; done < span; longest *= 1.25)
  {
    const double end = longest < span - done ? done + longest : span;
    const SeriesPlan planned = plan(end - done, drives);
    if (planned.n_substeps == 0 || n_failures > most_failures)
      throw Unsummable();
    const double first = done;
    const double substep = (end - first) / static_cast<double>(planned.n_substeps);
    for (std::size_t n = 1; n <= planned.n_substeps; ++n)
    {
      auto next = sum(reached ? *reached : y, planned, done, substep, drives, readings);
      if (const Loss *loss = std::get_if<Loss>(&next))
      {
        if (*loss == Loss::by_decay)
          longest = substep / 4;
        else
          ++n_failures;
        break;
      }
      reached = std::get<Spectra>(std::move(next));
      done = n == planned.n_substeps ? end : first + static_cast<double>(n) * substep;
      if (n < planned.n_substeps && !std::isfinite(balanced(norms(*reached))))
        done = span, n = planned.n_substeps;
    }
  }
  if (!reached)
    return y;
  return std::move(*reached);
}

std::variant<Spectra, Series::Loss> Series::sum(const Spectra &y, const SeriesPlan &planned,
                                                double start, double span,
                                                const std::vector<Drive> &drives,
                                                Readings *readings)
{
  const std::vector<Complex> weights =
    weights_of(planned.ellipse, span, planned.n_terms * 5 / 4 + 20);
  const double allowed =
    std::max(tolerance / 4 / static_cast<double>(planned.n_substeps), epsilon / 8);
  std::size_t last_large = weights.size() - 1;
  while (last_large > 0 && std::abs(weights[last_large]) < 30 * allowed)
    --last_large;
  // A source enters through the highest time derivative, and takes some terms to reach the rest.
  last_large = std::max<std::size_t>(last_large, bounds.scales.size());
  for (const Drive &drive : drives)
    for (const ExponentialTerm &term : drive.terms)
      last_large = std::max<std::size_t>(last_large, term.power + bounds.scales.size());

  Spectra present = y;
  Spectra earlier(y.size());
  Spectra total = scaled(y, weights[0]);
  DriveRecurrence driving(drives, start, bounds.is_real);
  std::vector<std::vector<Complex>> gauged;
  const std::vector<double> first = norms(y);
  std::vector<double> term;
  unsigned n_small = 0;
  std::size_t n_added = 0;
  FaberTerms terms;
  terms.add = [&](std::size_t k, double q)
  {
    if (readings != nullptr)
      gauged.push_back(readings->gauge(present));
    const Ellipse ellipse{planned.ellipse.centre, planned.ellipse.radius, q};
    recurrence->advance(ellipse, present, driving.loads(), earlier, weights[k], total);
    driving.advance(ellipse);
    n_added = k;
    std::swap(present, earlier);
  };
  terms.size = [&](std::size_t k)
  { return std::abs(weights[k]) * balanced(term = norms(present)); };
  terms.is_enough = [&](std::size_t k)
  {
    // The terms that follow add up to about this many of the present one.
    const double n_like =
      std::max(1., std::min(std::sqrt(static_cast<double>(k)) / 4,
                            1 / (1 - std::min(std::abs(weights[k] / weights[k - 1]), 0.999))));
    const std::vector<double> sizes = norms(total);
    bool is_small = true;
    for (std::size_t c = 0; c < sizes.size(); ++c)
      is_small &=
        n_like * std::abs(weights[k]) * term[c] <=
        allowed * std::max({sizes[c], 1e-4 * first[c], 1e-6 * balanced(sizes) * bounds.scales[c]});
    n_small = is_small ? n_small + 1 : 0;
    return n_small == 2;
  };
  const std::optional<double> largest = sum_faber_series(
    terms, planned.ellipse.q, weights.size(), last_large, std::numeric_limits<double>::max());
  // A state or a source that is about to overflow has blown up, whatever the series does.
  if (!largest && !std::isfinite(balanced(term)) &&
      (n_added == 1 || !(balanced(first) < nearly_infinite)))
    return present;
  if (!largest)
    return Loss::by_large_terms;
  if (planned.ellipse.radius * span > 1)
  {
    const double before = balanced(first);
    const double after = balanced(norms(total));
    if (*largest > std::max(tolerance / epsilon / 30, 1e3) * std::max(before, after))
      return Loss::by_large_terms;
    if (after < 1e-5 * before && before > 1e-200)
      return Loss::by_decay;
  }
  if (readings != nullptr)
  {
    gauged.push_back(readings->gauge(present));
    take_readings(gauged, planned.ellipse, start, (start + span) * (1 + 4 * epsilon), *readings);
  }
  return total;
}
} // namespace tgm::krylov
