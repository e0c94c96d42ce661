#include "krylov/augmented.h"

#include "base/invariant.h"
#include "krylov/legendre.h"

#include <algorithm>

namespace tgm::krylov
{
namespace
{
std::vector<const double *> entries_of(const Augmented *first, const Augmented *end)
{
  std::vector<const double *> entries(end - first);
  std::transform(first, end, entries.begin(), [](const Augmented &v) { return v.entries.data(); });
  return entries;
}
} // namespace

AugmentedSpace::AugmentedSpace(const Components &components, const Entries &weights, const Leg &leg,
                               const Entries &y, bool source_is_rate)
  : components(components), weights(weights), leg(leg), n_derivatives(leg.source.n_coefficients()),
    least_sizes(components.norms(y, weights))
{
  for (const PolynomialSource::Term &term : leg.source.terms)
  {
    const Entries &shape = *term.shape;
    const bool is_weighted = source_is_rate && !weights.empty();
    shape_norms.push_back(
      components.norm(shape, {weights.end() - (is_weighted ? shape.size() : 0), weights.end()}));
    for (const double coefficient : term.factor)
      source_size_ += std::abs(coefficient) * shape_norms.back();
  }
  if (!std::isfinite(source_size_ + length(least_sizes)))
    throw NotFinite();
  sizes.assign(least_sizes.size(), length(least_sizes));
  rescale(least_sizes, leg.reference == nullptr ? deepest_decay : 0);
  raise_to(least_sizes, leg.least_sizes(components, weights));
}

void AugmentedSpace::weigh_source(double size, const std::function<double(unsigned)> &time_scale)
{
  jet_weights.clear();
  for (const double norm : shape_norms)
  {
    double unit = norm > 0 && source_size_ > 0 ? size * norm / source_size_ : 0;
    for (unsigned k = 0; k < n_derivatives; unit *= time_scale(++k))
      jet_weights.push_back(unit * unit);
  }
  for (std::size_t c = 0; c < sizes.size(); ++c)
    sizes[c] = std::max({sizes[c], size, least_sizes[c]});
}

Entries AugmentedSpace::jet_at(double fraction) const
{
  Entries jet;
  for (const PolynomialSource::Term &term : leg.source.terms)
  {
    Entries polynomial = term.factor;
    for (std::size_t k = 0; k < n_derivatives; ++k, polynomial = legendre::derivative(polynomial))
      jet.push_back(legendre::value(polynomial, fraction));
  }
  return jet;
}

Entries AugmentedSpace::derivative(const Entries &jet) const
{
  Entries result(jet.size());
  for (std::size_t i = 0; i < jet.size(); ++i)
    result[i] = (i + 1) % n_derivatives == 0 ? 0 : jet[i + 1];
  return result;
}

void AugmentedSpace::resolve(double tau, Entries &jet) const
{
  for (std::size_t i = jet.size(); i-- > 0;)
    if (i % n_derivatives != 0)
      jet[i - 1] += tau * jet[i];
}

void AugmentedSpace::add_source(double factor, const Entries &jet, Entries &sum) const
{
  for (std::size_t term = 0; term * n_derivatives < jet.size(); ++term)
  {
    const Entries &shape = *leg.source.terms[term].shape;
    const double amplitude = factor * jet[term * n_derivatives];
    if (sum.size() <= shape.size())
      add_scaled(sum, amplitude, shape);
    else
      for (std::size_t i = 0, first = sum.size() - shape.size(); i < shape.size(); ++i)
        sum[first + i] += amplitude * shape[i];
  }
}

void AugmentedSpace::apply(const Operator &jacobian, const Augmented &v, Augmented &result)
{
  ++n_products;
  jacobian.apply(v.entries, result.entries);
  add_source(1, v.jet, result.entries);
  rescale(result.entries, leg.size);
  result.jet = derivative(v.jet);
}

double AugmentedSpace::norm(const Augmented &v) const
{
  return std::sqrt(components.dot(v.entries, v.entries, weights) +
                   weighted_dot(jet_weights, v.jet, v.jet));
}

Entries AugmentedSpace::dots(const Augmented &v, const Augmented *first, const Augmented *end) const
{
  Entries result = weighted_dots(weights, v.entries, entries_of(first, end));
  rescale(result, 1 / std::max(components.n_free_entries(), 1.));
  components.communicator().sum(result.data(), result.size());
  for (double &dot : result)
    dot += weighted_dot(jet_weights, v.jet, (first++)->jet);
  return result;
}

double AugmentedSpace::harm(const Augmented &v) const
{
  const double total = size();
  const Entries shares = components.norms(v.entries, weights);
  double worst = std::sqrt(weighted_dot(jet_weights, v.jet, v.jet)) / total;
  // A component that is only the rounding of the others has no accuracy to lose.
  for (std::size_t c = 0; c < sizes.size(); ++c)
    worst = std::max(worst, shares[c] / (sizes[c] > 1e-12 * total ? sizes[c] : total));
  return worst;
}

void AugmentedSpace::settle(const Entries &result)
{
  const Entries found = components.norms(result, weights);
  if (length(found) + length(least_sizes) > 0)
    std::transform(found.begin(), found.end(), least_sizes.begin(), sizes.begin(),
                   [](double a, double b) { return std::max(a, b); });
}

double ArnoldiBasis::start(const AugmentedSpace &given_space, Entries &&entries, Entries jet,
                           std::size_t given_window)
{
  space = &given_space;
  window = given_window;
  complete = false;
  columns.clear();
  vectors.resize(std::max<std::size_t>(vectors.size(), 1));
  vectors[0].entries.swap(entries);
  vectors[0].jet = std::move(jet);
  const double norm = space->norm(vectors[0]);
  if (!std::isfinite(norm))
    throw NotFinite();
  for (Entries *part : {&vectors[0].entries, &vectors[0].jet})
    rescale(*part, norm > 0 ? 1 / norm : 0);
  return norm;
}

void ArnoldiBasis::extend(const std::function<void(const Augmented &, Augmented &)> &apply)
{
  TGM_INVARIANT(!complete, "an invariant space is not extended");
  const std::size_t j = size();
  vectors.resize(std::max(vectors.size(), j + 2));
  Augmented &added = vectors[j + 1];
  apply(vectors[j], added);
  Entries &column = columns.emplace_back(j + 2, 0.);
  double norm = orthogonalise();
  // Once the basis has nearly exhausted a small space or met an eigenvector, one pass leaves much
  // of the earlier vectors, and the projection would get growing modes that the operator has not.
  if (window > j && std::abs(space->dots(added, &vectors[0], &vectors[1])[0]) > 1e-9 * norm)
  {
    const double rest = orthogonalise();
    complete = rest < 0.1 * norm;
    norm = rest;
  }
  if (!std::isfinite(norm))
    throw NotFinite();
  complete = complete || norm <= epsilon * length(column);
  column[j + 1] = complete ? 1 : norm;
  for (Entries *part : {&added.entries, &added.jet})
    rescale(*part, 1 / column[j + 1]);
}

// Takes the earlier vectors out of the last one, adds them to its column, and returns its norm.
double ArnoldiBasis::orthogonalise()
{
  const std::size_t first = size() - std::min(size(), window);
  Augmented &added = vectors[size()];
  Entries overlaps = space->dots(added, &vectors[first], &added);
  for (std::size_t i = first; i < size(); ++i)
  {
    columns.back()[i] += overlaps[i - first];
    add_scaled(added.jet, -overlaps[i - first], vectors[i].jet);
  }
  rescale(overlaps, -1);
  add_combination(added.entries, overlaps, entries_of(&vectors[first], &added));
  return space->norm(added);
}

void ArnoldiBasis::combine(const Entries &coefficients, Entries &result) const
{
  result.assign(vectors[0].entries.size(), 0.);
  add_combination(result, coefficients, entries_of(&vectors[0], &vectors[0] + coefficients.size()));
}
} // namespace tgm::krylov
