#include "stepper/marching/source_fitter.h"

#include "base/array.h"
#include "base/text.h"
#include "krylov/legendre.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm::stepper
{
namespace
{
constexpr double epsilon = std::numeric_limits<double>::epsilon();
// A fit to a tolerance has this degree. Its last two coefficients only show that it has converged.
constexpr unsigned sampled_degree = 16;
// A rest with more shapes than this moves, and they are not kept from one fit to the next.
constexpr std::size_t most_kept_shapes = 2;
// A source with more shapes than this, declared or not, is of high rank.
constexpr std::size_t most_fixed_shapes = 6;
// The ends of a step are sampled from this far inside, as a fraction, if the time resolves that.
constexpr double least_inset = 1e-10;
constexpr double most_inset = 1e-3;
// The part of the tolerance that a fit may take.
constexpr double share_of_fit = 0.3;
// A large constant part, as that of boundary values, may have little effect. It counts this much
// beside the part that varies, until so many halvings in a row show that the rest is noise.
constexpr double weight_of_mean = 1e-3;
constexpr unsigned halvings_for_noise = 2;
// Interpolation magnifies the samples' rounding, and their noise, by at most these.
constexpr double rounding_gain = 50;
constexpr double noise_gain = 10;
// The vector fades if so many last samples are all below this part of its scale.
constexpr std::ptrdiff_t n_late_samples = 7;
constexpr double faded_share = 0.2;
// A piece with a kink or a singular end passes once its misfit, times its part of the step, is this
// far below the tolerance.
constexpr double share_of_kink = 1e-3;
constexpr unsigned most_failures = 20000;
// Bisection has found a jump if this part of the difference stays, down to neighbouring times.
constexpr double lasting_share = 0.3;
constexpr int most_bisections = 80;
// A piece that needs no more than this part of the degrees could be twice as long.
constexpr double degrees_for_doubling = 2. / 3;

// Chebyshev's, with both ends, so that a switch anywhere in the step is seen.
Entries dense_nodes()
{
  Entries nodes(sampled_degree + 1);
  for (unsigned j = 0; j <= sampled_degree; ++j)
    nodes[j] = std::pow(std::sin(pi / 2 * j / sampled_degree), 2);
  return nodes;
}
} // namespace

double inset_of(double t, Step step)
{
  const double rounding = 8 * epsilon * std::max(std::abs(t), std::abs(step.end));
  return std::clamp(rounding / std::abs(step.size), least_inset, most_inset);
}

bool Piece::moves() const
{
  return source.terms.size() > most_fixed_shapes;
}

void Piece::add_value(double time, unsigned order, Entries &sum) const
{
  for (auto [shape, factor] : source.terms)
  {
    for (unsigned k = 0; k < order; ++k)
      factor = legendre::derivative(factor);
    add_scaled(sum,
               legendre::value(factor, (time - start) / step.size) / std::pow(step.size, order),
               *shape);
  }
}

SourceFitter::SourceFitter(const Components &components, Entries weights,
                           std::vector<Product> products, SampledPart rest)
  : components(components), units(components, std::move(weights)), rest(std::move(rest))
{
  for (Product &product : products)
  {
    factors.push_back(std::move(product.factor));
    shapes.push_back(product.shape);
    product_sizes.push_back(units.plain_norms(*product.shape));
    shape_norms.push_back(length(product_sizes.back()));
  }
}

double SourceFitter::evaluate(double t, Entries &sum) const
{
  double error = 0;
  if (rest)
    error = rest(t, sum);
  else
    sum.assign(components.n_entries(), 0.);
  for (std::size_t k = 0; k < factors.size(); ++k)
    add_scaled(sum, factors[k](t), *shapes[k]);
  return error;
}

void SourceFitter::forget_shapes()
{
  shapes.resize(factors.size());
  shape_norms.resize(factors.size());
}

// Its coordinates in the shapes, to which it may add one.
Entries SourceFitter::sample(double t)
{
  Entries coordinates(shapes.size(), 0.);
  for (std::size_t k = 0; k < factors.size(); ++k)
  {
    coordinates[k] = factors[k](t);
    units.note(product_sizes[k], coordinates[k]);
  }
  if (!std::isfinite(length(coordinates)))
    throw NotFinite();
  if (!rest)
    return coordinates;

  Entries values;
  const double error = rest(t, values);
  noise = std::max(noise, error);
  const Entries &weights = units.weights();
  const Entries sizes = components.norms(values, weights);
  if (!std::isfinite(length(sizes)))
    throw NotFinite();
  units.note_weighted(sizes);
  std::vector<const double *> known;
  for (std::size_t k = factors.size(); k < shapes.size(); ++k)
    known.push_back(shapes[k]->data());
  const auto is_rounding = [&](double left, double size)
  { return left <= 2 * product_rounding * size + error; };
  Entries left = sizes;
  for (int pass = 0;; ++pass)
  {
    if (std::equal(left.begin(), left.end(), sizes.begin(), is_rounding))
      return coordinates;
    if (pass == 2 || known.empty())
      break;
    Entries overlaps = weighted_dots(weights, values, known);
    components.communicator().sum(overlaps.data(), overlaps.size());
    rescale(overlaps, -1 / components.n_free_entries());
    add_combination(values, overlaps, known);
    for (std::size_t k = 0; k < known.size(); ++k)
      coordinates[factors.size() + k] -= overlaps[k];
    left = components.norms(values, weights);
  }
  coordinates.push_back(length(left));
  rescale(values, 1 / length(left));
  shapes.push_back(std::make_shared<const Entries>(std::move(values)));
  shape_norms.push_back(1);
  return coordinates;
}

void SourceFitter::take_samples(double t, Step step, const Entries &fractions)
{
  const double inset = inset_of(t, step);
  for (const double fraction : fractions)
    samples.push_back(
      sample(t + nodes.emplace_back(std::clamp(fraction, inset, 1 - inset)) * step.size));
}

// With the degrees from `first` to before `end`.
PolynomialSource SourceFitter::source_of(const std::vector<Entries> &polynomials, std::size_t first,
                                         std::size_t end) const
{
  PolynomialSource source;
  for (std::size_t k = 0; k < polynomials.size(); ++k)
  {
    Entries factor = polynomials[k];
    factor.resize(std::min(end, factor.size()));
    std::fill_n(factor.begin(), std::min(first, factor.size()), 0.);
    while (!factor.empty() && factor.back() == 0)
      factor.pop_back();
    source.terms.push_back({shapes[k], std::move(factor)});
  }
  return source;
}

Entries SourceFitter::coefficient_norms(const std::vector<Entries> &polynomials) const
{
  Entries norms(nodes.size(), 0.);
  for (std::size_t k = 0; k < polynomials.size(); ++k)
    for (std::size_t degree = 0; degree < norms.size(); ++degree)
      norms[degree] = std::hypot(norms[degree], shape_norms[k] * polynomials[k][degree]);
  return norms;
}

double SourceFitter::distance(const Entries &a, const Entries &b) const
{
  double sum = 0;
  for (std::size_t k = 0; k < std::max(a.size(), b.size()); ++k)
    sum = std::hypot(sum, shape_norms[k] * ((k < a.size() ? a[k] : 0) - (k < b.size() ? b[k] : 0)));
  return sum;
}

// Returns the interpolant of each shape's coordinate.
std::vector<Entries> SourceFitter::sample_anew(double t, Step step, const Entries &fractions)
{
  if (shapes.size() > factors.size() + most_kept_shapes)
    forget_shapes();
  const auto take_all = [&]
  {
    nodes.clear();
    samples.clear();
    noise = 0;
    take_samples(t, step, fractions);
  };
  take_all();
  if (units.update(rest, t + step.size / 2, step.size, noise))
  {
    forget_shapes();
    for (std::size_t k = 0; k < shapes.size(); ++k)
      shape_norms[k] = components.norm(*shapes[k], units.weights());
    variation = 0;
    take_all();
  }
  return legendre::interpolate(nodes, samples);
}

Piece SourceFitter::interpolate(double t, Step step, const Entries &fractions)
{
  const std::vector<Entries> polynomials = sample_anew(t, step, fractions);
  const Entries norms = coefficient_norms(polynomials);
  // Degrees that are only rounding would cost the paths as much as any.
  std::size_t end = norms.size();
  while (end > 1 && norms[end - 1] <= product_rounding * length(norms))
    --end;
  Piece piece{t, step, source_of(polynomials, 0, end)};
  piece.mean = norms[0];
  for (std::size_t degree = std::max<std::size_t>(norms.size(), 3) - 2; degree < end; ++degree)
    piece.roughness += norms[degree];
  return piece;
}

PolynomialSource SourceFitter::defect(const Piece &piece, const Entries &more_nodes)
{
  take_samples(piece.start, piece.step, more_nodes);
  std::vector<Entries> polynomials = legendre::interpolate(nodes, samples);
  for (std::size_t k = 0; k < piece.source.terms.size(); ++k)
    for (std::size_t degree = 0; degree < piece.source.terms[k].factor.size(); ++degree)
      polynomials[k][degree] -= piece.source.terms[k].factor[degree];
  const Entries norms = coefficient_norms(polynomials);
  std::size_t end = norms.size();
  while (end > 0 && norms[end - 1] <= 4 * product_rounding * (piece.mean + piece.roughness) + noise)
    --end;
  return source_of(polynomials, 0, end);
}

Piece SourceFitter::approximate(double t, Step step, double tolerance, unsigned highest_degree)
{
  variation = 0;
  return approximate(t, step, tolerance, highest_degree, weight_of_mean);
}

// The error is judged against how much the vector varies, or `least_scale` times its mean.
Piece SourceFitter::approximate(double t, Step step, double tolerance, unsigned highest_degree,
                                double least_scale)
{
  const std::vector<Entries> polynomials = sample_anew(t, step, dense_nodes());
  const Entries norms = coefficient_norms(polynomials);
  Piece piece{t, step, {}};
  piece.mean = norms[0];
  const double varying = length({norms.begin() + 1, norms.end()});
  variation = std::max(variation, varying);
  const double rounding = rounding_gain * (product_rounding * length(norms) +
                                           epsilon * std::abs(step.end / step.size) * varying) +
                          noise_gain * noise;
  const double scale = std::max(variation, least_scale * piece.mean);
  const double allowed = std::max(share_of_fit * tolerance * scale, rounding);
  piece.fades =
    std::all_of(samples.end() - n_late_samples, samples.end(),
                [&](const Entries &late) { return distance(late, {}) < faded_share * scale; });
  std::size_t end = norms.size();
  double left_out = 0;
  while (end > 1 && left_out + norms[end - 1] <= allowed)
    left_out += norms[--end];
  is_within = end <= std::min(highest_degree, sampled_degree - 2) + 1;
  while (end > highest_degree + 1)
    left_out += norms[--end];
  piece.source = source_of(polynomials, 0, end);
  piece.rest = source_of(polynomials, end, norms.size());
  piece.roughness = std::max(left_out, norms[sampled_degree - 1] + norms[sampled_degree]);
  piece.misfit = piece.roughness > 0 ? piece.roughness / std::max(length(norms), variation) : 0;
  return piece;
}

// Bisects between the two neighbours of the last fit that differ most, for as long as the
// difference stays.
std::optional<double> SourceFitter::find_jump(double t, Step step)
{
  std::size_t j = 0;
  for (std::size_t k = 1; k + 1 < samples.size(); ++k)
    j = distance(samples[k], samples[k + 1]) > distance(samples[j], samples[j + 1]) ? k : j;
  std::array<double, 2> times = {t + nodes[j] * step.size, t + nodes[j + 1] * step.size};
  std::array<Entries, 2> sides = {samples[j], samples[j + 1]};
  const double first = distance(sides[0], sides[1]);
  for (int halving = 0; halving < most_bisections; ++halving)
  {
    const double middle = (times[0] + times[1]) / 2;
    if (middle == times[0] || middle == times[1])
      break;
    const Entries there = sample(middle);
    const std::size_t nearer = distance(sides[0], there) < distance(there, sides[1]) ? 0 : 1;
    times[nearer] = middle;
    sides[nearer] = there;
    if (!(distance(sides[0], sides[1]) > lasting_share * first))
      return {};
  }
  return times[1];
}

void SourceFitter::divide(double t, Step step, double tolerance, unsigned highest_degree,
                          const std::function<Verdict(const Piece &)> &visit)
{
  variation = 0;
  strictness = 1;
  unsigned n_failures = 0;
  unsigned n_in_a_row = 0;
  const double n_degrees = std::min(highest_degree, sampled_degree - 2) + 1;
  // The jumps that lie ahead, nearest last, after the end.
  std::vector<double> stops = {step.end};
  const auto restart = [&](double from)
  {
    pieces = StepController(StepController::Sizes::halvings);
    pieces.begin(from, {stops.back() - from, stops.back()});
  };
  pieces.begin(t, step);
  while (true)
  {
    const Piece piece =
      approximate(pieces.time(), pieces.step(), tolerance / strictness, highest_degree,
                  n_in_a_row < halvings_for_noise ? weight_of_mean : 1);
    if (!is_within && piece.misfit * std::abs(piece.step.size / step.size) >
                        share_of_kink * tolerance / strictness)
    {
      if (++n_failures == most_failures)
        throw RunError("At t = " + rounded_text(piece.start) +
                       " the source still varies too irregularly to meet the tolerance. Smooth it, "
                       "raise AdditionalData::tolerance, or take shorter steps.");
      ++n_in_a_row;
      if (const std::optional<double> jump = find_jump(piece.start, piece.step);
          jump && *jump != piece.start && *jump != piece.step.end)
      {
        stops.push_back(*jump);
        restart(piece.start);
        continue;
      }
      // A misfit says little of how much shorter a piece must be, so the cut is the mildest.
      if (pieces.reject(1, n_degrees))
        continue;
    }
    const bool fits = is_within;
    const Verdict verdict = visit(piece);
    if (verdict == Verdict::enough)
      return;
    if (verdict == Verdict::again)
      continue;
    n_in_a_row = 0;
    if (fits && double(piece.source.n_coefficients()) <= degrees_for_doubling * n_degrees)
      pieces.accept(0, n_degrees);
    else
      pieces.accept();
    if (!pieces.is_done())
      continue;
    stops.pop_back();
    if (!stops.empty())
    {
      restart(piece.step.end);
      continue;
    }
    // The next step learns nothing from a piece that was the whole, or that held a kink.
    if (!fits || std::abs(piece.step.size) >= std::abs(step.size))
      pieces = StepController(StepController::Sizes::halvings);
    return;
  }
}
} // namespace tgm::stepper
