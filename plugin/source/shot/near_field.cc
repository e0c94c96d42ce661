#include "shot/near_field.h"

#include "lanes/kernels.h"

#include <numeric>

namespace tgm::shot
{
namespace
{
double node_angle(std::size_t index, std::size_t n_nodes)
{
  return pi * static_cast<double>(index) / static_cast<double>(n_nodes + 1);
}

std::vector<double> node_frequencies(const PseudoTime &pseudo)
{
  std::vector<double> frequencies(NearField::most_terms(pseudo) - 1);
  for (std::size_t i = 0; i < frequencies.size(); ++i)
    frequencies[i] = pseudo.highest_frequency * std::sin(node_angle(i + 1, frequencies.size()) / 2);
  return frequencies;
}

// The weights of all terms from the zero one on, without those at the end that are too small.
std::vector<double> trimmed(const double *weights, std::size_t n, double negligible)
{
  while (n > 0 && std::abs(weights[n - 1]) <= negligible)
    --n;
  std::vector<double> kept(n > 0 ? n + 1 : 0);
  if (n > 0)
    std::copy_n(weights, n, kept.begin() + 1);
  return kept;
}
} // namespace

// The fading rings for as long as its width in frequency implies, and the series follows the
// fastest wave for that time.
std::size_t NearField::most_terms(const PseudoTime &pseudo)
{
  constexpr std::size_t terms_per_lead = 3;
  constexpr std::size_t spare_terms = 16;
  return terms_per_lead * pseudo.lead + spare_terms;
}

// After a unit tap, term n is tau^2 sin(n a)/sin(a) for the wave that a step turns by a.
NearField::NearField(const PseudoTime &pseudo, const Cells &cells, std::vector<double> ages)
  : pseudo(pseudo), ages(std::move(ages)), frequencies(node_frequencies(pseudo)),
    oscillators(cells, frequencies)
{
  const std::size_t n = frequencies.size();
  std::vector<double> sines(2 * (n + 1));
  for (std::size_t k = 0; k < sines.size(); ++k)
    sines[k] = std::sin(node_angle(k, n));
  const double scale = 2 / (static_cast<double>(n + 1) * std::pow(step_of(pseudo), 2));
  for (std::size_t node = 1; node <= n; ++node)
    for (std::size_t term = 1; term <= n; ++term)
      expansion.push_back(scale * sines[node] * sines[node * term % sines.size()]);
}

Array<double> NearField::leapfrog_response(const std::vector<double> &taps) const
{
  const std::size_t n = frequencies.size();
  const double step = pseudo.step;
  Array<double> terms(pseudo.n_terms * n, 0.);
  std::vector<double> velocities(n);
  for (std::size_t m = 0; m + 1 < pseudo.n_terms; ++m)
  {
    const double *present = &terms[m * n];
    double *next = &terms[(m + 1) * n];
    const double tap = taps[m];
#pragma omp simd
    for (std::size_t i = 0; i < n; ++i)
    {
      velocities[i] += step * (tap - frequencies[i] * frequencies[i] * present[i]);
      next[i] = present[i] + step * velocities[i];
    }
  }
  return terms;
}

void NearField::subtract_and_expand(const std::vector<std::vector<double>> &series,
                                    const Array<double> &terms, Array<double> &rows) const
{
  const std::size_t n = frequencies.size();
  const std::size_t n_terms = series.back().size();
  Array<double> weights(series.size() * n_terms, 0.);
  for (std::size_t k = 0; k < series.size(); ++k)
    std::copy(series[k].begin(), series[k].end(), &weights[k * n_terms]);
  Array<double> lacking(rows.size());
  const auto multiply = lanes::kernels().multiply_matrices;
  multiply(
    {series.size(), n_terms, n, weights.data(), n_terms, 1, terms.data(), n, lacking.data(), n});
  std::transform(rows.begin(), rows.end(), lacking.begin(), lacking.begin(), std::minus<>());
  multiply({series.size(), n, n, lacking.data(), n, 1, expansion.data(), n, rows.data(), n});
}

std::vector<Weights> NearField::weights_of(const Wavelet &wavelet, const std::vector<double> &taps,
                                           const std::vector<bool> &wants_rate) const
{
  // So many rows at once make a product that is worth its pass over the terms.
  constexpr std::size_t most_rows = 24;
  const std::size_t n = frequencies.size();
  const Array<double> terms = leapfrog_response(taps);
  // Of the weights. The responses' root mean square stands for the field's size.
  const double per_size = pseudo.tolerance / std::pow(step_of(pseudo), 2);
  const double size_of_terms =
    std::sqrt(std::inner_product(terms.begin(), terms.end(), terms.begin(), 0.) /
              static_cast<double>(terms.size()));
  double size = size_of_terms;

  std::vector<Weights> found(ages.size());
  // The rows that wait for their product, and where each belongs.
  Array<double> rows;
  std::vector<std::vector<double>> series;
  std::vector<std::pair<std::vector<double> *, double>> places;
  const auto see = [&](std::size_t stop, const std::vector<Complex> &z)
  {
    Weights of_series = pseudo.weights_at(ages[stop]);
    double square = 0;
    for (std::size_t i = 0; i < n; ++i)
      square += std::pow(rows.emplace_back(z[i].imag() / frequencies[i]), 2);
    size = std::max(size, std::sqrt(square / static_cast<double>(n)));
    series.push_back(std::move(of_series.of_field));
    places.emplace_back(&found[stop].of_field, per_size);
    if (wants_rate[stop])
    {
      for (const Complex value : z)
        rows.push_back(value.real());
      series.push_back(std::move(of_series.of_rate));
      places.emplace_back(&found[stop].of_rate, per_size * pseudo.highest_frequency);
    }
    if (series.size() < most_rows && stop + 1 < ages.size())
      return;
    subtract_and_expand(series, terms, rows);
    for (std::size_t k = 0; k < places.size(); ++k)
      *places[k].first = trimmed(&rows[k * n], n, places[k].second * size / 10);
    rows.clear();
    series.clear();
    places.clear();
  };
  oscillators.respond(wavelet, 0, see);
  return found;
}
} // namespace tgm::shot
