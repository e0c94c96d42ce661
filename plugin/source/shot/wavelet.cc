#include "shot/wavelet.h"

#include "analysis/features.h"
#include "base/polynomials.h"
#include "expression/breaks.h"
#include "expression/functions.h"
#include "expression/kernel.h"
#include "expression/time_series.h"

#include <algorithm>
#include <numeric>

namespace tgm::shot
{
namespace
{
constexpr std::size_t n_nodes = Cells::n_polynomials;

Cells::Numbers polynomials_at(double place)
{
  Cells::Numbers values{};
  std::copy_n(legendre_values(values.size(), place).begin(), values.size(), values.begin());
  return values;
}

// The times of a series' samples, if its argument is linear in t. Otherwise halving finds them.
void add_sample_times(const Expr &series, std::vector<double> &cuts)
{
  const Expr &argument = series->arguments[0];
  const Expr slope = partial_derivative(argument, variable_t);
  if (!is_constant(slope) || is_zero(slope))
    return;
  const double offset = evaluate(argument, {}, 0).real();
  for (std::size_t k = 0; k < series->series->n_samples(); ++k)
    cuts.push_back((series->series->sample(k).first - offset) / slope->value.real());
}

// Times between which the function is smooth, and hides nothing from a rule's nodes.
std::optional<std::vector<double>> natural_cuts(const Expr &function, const TimeSpan &span)
{
  // Enough for a square wave of some thousand periods.
  constexpr unsigned most_searches = 1000000;
  const Region region = {{{0, 0}, {0, 0}, {0, 0}, {span.start, span.end}}};
  const Breaks breaks = find_breaks({function}, region, variable_t, most_searches);
  if (!breaks.are_all)
    return {};
  std::vector<double> cuts;
  cuts.reserve(breaks.places.size());
  for (const long double place : breaks.places)
    cuts.push_back(static_cast<double>(((1 - place) * span.start + (1 + place) * span.end) / 2));
  // A pulse's flanks may reach far, so the pieces around it grow by a factor.
  constexpr double growth = 4;
  for (const Interval &pulse : find_pulses(function, span))
    for (double reach = (pulse.high - pulse.low) / 2; reach > 0 && reach < span.end - span.start;
         reach *= growth)
      cuts.insert(cuts.end(), {pulse.middle() - reach, pulse.middle() + reach});
  visit(function,
        [&](const Expr &node)
        {
          if (node->op == Op::series)
            add_sample_times(node, cuts);
        });
  return cuts;
}

// Gauss's rule on pieces, which are halved until a polynomial fits the function on each.
class MomentRule
{
public:
  MomentRule(const Expr &function, const Cells &cells, double tolerance, std::size_t n_pieces)
    : kernel({real_parts(function).real}, {{time_variable(), false}}, 1), cells(cells),
      tolerance(tolerance), n_pieces_left(spare_pieces + most_pieces_each * n_pieces)
  {
    const QuadraturePointer gauss = gauss_quadrature(n_nodes);
    const std::vector<double> projection = gauss->projection(n_nodes);
    for (std::size_t q = 0; q < n_nodes; ++q)
    {
      nodes[q] = static_cast<double>(gauss->nodes[q]);
      weights[q] = gauss->weights[q];
      for (std::size_t k = 0; k < last_coefficients.size(); ++k)
        last_coefficients[k][q] = projection[(q + 1) * n_nodes - 1 - k];
    }
  }

  // Errors count against the largest value that has been seen.
  void see(Interval piece) { values_on(piece); }

  // Returns false if the function cannot be integrated.
  bool add(Interval piece, std::size_t cell, Cells::Numbers &moments)
  {
    const Cells::Numbers values = values_on(piece);
    double misfit = 0;
    for (const Cells::Numbers &row : last_coefficients)
      misfit += std::abs(std::inner_product(row.begin(), row.end(), values.begin(), 0.));
    const double length = piece.high - piece.low;
    if (misfit * length <= tolerance * largest * cells.length && std::isfinite(misfit))
    {
      add_moments(piece, values, cell, moments);
      return true;
    }
    const double middle = piece.middle();
    if (!std::isfinite(misfit) || n_pieces_left-- == 0 || length < least_share * cells.length)
      return false;
    return add({piece.low, middle}, cell, moments) && add({middle, piece.high}, cell, moments);
  }

private:
  // A function that needs more is stepped sooner than it is integrated.
  static constexpr std::size_t spare_pieces = 100000;
  static constexpr std::size_t most_pieces_each = 50;
  // Of a cell. Only a singularity needs shorter pieces.
  static constexpr double least_share = 1e-13;

  Cells::Numbers values_on(Interval piece)
  {
    Cells::Numbers times{};
    Cells::Numbers values{};
    for (std::size_t q = 0; q < n_nodes; ++q)
      times[q] = piece.middle() + nodes[q] * (piece.high - piece.low) / 2;
    const double *argument = times.data();
    double *result = values.data();
    kernel.run(1, n_nodes, &argument, &result, 1, 0);
    // A pole would raise its own allowance, so it is the integral over a piece that counts.
    const double share = (piece.high - piece.low) / cells.length;
    for (const double value : values)
      largest = std::max(largest, std::abs(value) * share);
    return values;
  }

  void add_moments(Interval piece, const Cells::Numbers &values, std::size_t cell,
                   Cells::Numbers &moments) const
  {
    const double length = piece.high - piece.low;
    const double middle = cells.place_in(cell, piece.middle());
    Cells::Numbers places{};
    Cells::Numbers before{};
    Cells::Numbers terms{};
    for (std::size_t q = 0; q < n_nodes; ++q)
    {
      places[q] = middle + nodes[q] * length / cells.length;
      terms[q] = length * weights[q] * values[q];
    }
    for (std::size_t p = 0; p < moments.size(); ++p)
    {
      const auto degree = static_cast<double>(p);
      const double rise = (2 * degree + 1) / (degree + 1);
      const double fall = degree / (degree + 1);
      double sum = 0;
#pragma omp simd reduction(+ : sum)
      for (std::size_t q = 0; q < n_nodes; ++q)
      {
        const double term = terms[q];
        sum += term;
        terms[q] = rise * places[q] * term - fall * before[q];
        before[q] = term;
      }
      moments[p] += std::sqrt(2 * degree + 1) * sum;
    }
  }

  Kernel kernel;
  const Cells &cells;
  double tolerance;
  std::size_t n_pieces_left;
  double largest = 0;
  Cells::Numbers nodes{}, weights{};
  std::array<Cells::Numbers, 2> last_coefficients{};
};

std::vector<Wavelet::Stop> empty_stops(const Cells &cells, const std::vector<double> &times)
{
  std::vector<Wavelet::Stop> stops;
  stops.reserve(times.size());
  for (const double time : times)
  {
    const std::size_t cell = cells.holding(time);
    stops.push_back({cell, {}, polynomials_at(cells.place_in(cell, time))});
  }
  return stops;
}
} // namespace

Cells::Cells(const TimeSpan &span, double highest_frequency) : span(span)
{
  // Over so many radians, the first polynomial that is left out has 1e-13 of a wave.
  constexpr double most_radians = 8;
  const double duration = span.end - span.start;
  n = static_cast<std::size_t>(std::ceil(duration * highest_frequency / most_radians));
  length = duration / static_cast<double>(n);
}

double Cells::edge(std::size_t k) const
{
  return k < n ? span.start + static_cast<double>(k) * length : span.end;
}

std::size_t Cells::holding(double time) const
{
  auto cell =
    std::min(static_cast<std::size_t>(std::max(time - span.start, 0.) / length) + 1, n - 1);
  while (cell > 0 && time <= edge(cell))
    --cell;
  return cell;
}

double Cells::place_in(std::size_t cell, double time) const
{
  return 2 * ((time - span.start) / length - static_cast<double>(cell)) - 1;
}

std::optional<Wavelet> wavelet_of(const Expr &function, const Cells &cells,
                                  const std::vector<double> &times, double tolerance)
{
  std::optional<std::vector<double>> found = natural_cuts(function, cells.span);
  if (!found)
    return {};
  std::vector<double> &cuts = *found;
  for (std::size_t k = 0; k <= cells.n; ++k)
    cuts.push_back(cells.edge(k));
  std::sort(cuts.begin(), cuts.end());
  cuts.erase(std::upper_bound(cuts.begin(), cuts.end(), cells.span.end), cuts.end());
  cuts.erase(cuts.begin(), std::lower_bound(cuts.begin(), cuts.end(), cells.span.start));
  MomentRule rule(function, cells, tolerance, cuts.size());
  for (std::size_t k = 0; k + 1 < cuts.size(); ++k)
    if (cuts[k + 1] > cuts[k])
      rule.see({cuts[k], cuts[k + 1]});

  for (const double time : times)
    cuts.push_back(std::clamp(time, cells.span.start, cells.span.end));
  std::inplace_merge(cuts.begin(), cuts.end() - static_cast<long>(times.size()), cuts.end());
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
  Wavelet wavelet{std::vector<Cells::Numbers>(cells.n), empty_stops(cells, times)};
  std::size_t stop = std::upper_bound(times.begin(), times.end(), cuts[0]) - times.begin();
  for (std::size_t k = 1; k < cuts.size(); ++k)
  {
    const std::size_t cell = cells.holding(cuts[k]);
    if (!rule.add({cuts[k - 1], cuts[k]}, cell, wavelet.moments[cell]))
      return {};
    for (; stop < times.size() && (times[stop] <= cuts[k] || k + 1 == cuts.size()); ++stop)
      wavelet.stops[stop].moments = wavelet.moments[cell];
  }
  return wavelet;
}

Wavelet impulse_wavelet(const Cells &cells, const std::vector<double> &times)
{
  Wavelet wavelet{std::vector<Cells::Numbers>(cells.n), empty_stops(cells, times)};
  wavelet.moments[0] = polynomials_at(-1);
  for (Wavelet::Stop &stop : wavelet.stops)
    if (stop.cell == 0)
      stop.moments = wavelet.moments[0];
  return wavelet;
}
} // namespace tgm::shot
