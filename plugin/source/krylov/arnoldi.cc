#include "krylov/arnoldi.h"

#include "krylov/projected_flow.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <numeric>

namespace tgm::krylov
{
namespace
{
constexpr double epsilon = std::numeric_limits<double>::epsilon();
// The residual bounds the error only where J lets nothing grow, and errors add up over steps.
constexpr double safety = 0.1;

// Whether J mostly damps a random vector, rather than turning it.
bool is_dissipative(const Operator &jacobian)
{
  const Entries probe = jacobian.random();
  Entries response;
  jacobian.apply(probe, response);
  const double size = jacobian.norm(response);
  if (size == 0)
    return false;
  add_scaled(response, size / jacobian.norm(probe), probe);
  return jacobian.norm(response) < 1.35 * size;
}

double length(const Entries &values)
{
  return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.));
}
} // namespace

Arnoldi::Arnoldi(const Operator &jacobian, double tolerance, unsigned max_basis_size)
  : jacobian(jacobian), tolerance(tolerance), max_basis_size(max_basis_size),
    window(is_dissipative(jacobian) || jacobian.components().n_free_entries() < max_basis_size
             ? max_basis_size
             : 2)
{
}

Entries Arnoldi::phi_sum(double step, std::vector<Entries> b, const Entries &reference)
{
  h = step;
  Entries w = std::move(b[0]);
  polynomial.clear();
  polynomial_norm = 0;
  std::size_t n_terms = 0;
  double factorial = 1;
  for (std::size_t k = 1; k < b.size(); factorial *= double(k++))
  {
    rescale(polynomial.emplace_back(std::move(b[k])), 1 / factorial);
    const double norm = jacobian.norm(polynomial.back());
    polynomial_norm += norm;
    n_terms = norm != 0 ? k : n_terms;
  }
  polynomial.resize(n_terms);

  const Entries reference_sizes = component_sizes(reference);
  for (double r = 0; r < 1;)
  {
    const double advance = substep(r, reference_sizes, w);
    r = advance == 1 - r ? 1 : r + advance;
  }
  return w;
}

double Arnoldi::substep(double r, const Entries &reference_sizes, Entries &w)
{
  Entries sizes = component_sizes(w);
  // The source's response is at least about this large, however stiff it is.
  unit = std::max(length(sizes), polynomial_norm / (1 + h * jacobian.gain()));
  if (unit == 0)
  {
    rescale(w, 0);
    return 1 - r;
  }
  for (std::size_t component = 0; component < sizes.size(); ++component)
    sizes[component] = std::max(sizes[component], reference_sizes[component]);
  if (length(sizes) < unit)
    std::fill(sizes.begin(), sizes.end(), unit / double(sizes.size()));

  basis.resize(std::max<std::size_t>(basis.size(), 1));
  basis[0] = {w, {}};
  for (std::size_t k = 0; k < polynomial.size(); ++k)
    basis[0].powers.push_back(unit * std::pow(r, k));
  const double first_norm = std::sqrt(dots(basis[0], 0, 1)[0]);
  rescale(basis[0].entries, 1 / first_norm);
  rescale(basis[0].powers, 1 / first_norm);
  columns.clear();
  ++n_substeps_;

  // A solver's noise in the products with rough basis vectors stays in the slow modes. So start a
  // new basis whenever the solution has had the time to get smoother.
  const bool is_noisy = jacobian.noise() > noise_margin * product_rounding;
  const double longest =
    is_noisy ? std::min(1 - r, std::max(7 * r, 1e-6 / (jacobian.noise() * jacobian.gain() * h)))
             : 1 - r;

  // A basis of size m covers a time between m and m^2, so this guess errs on the small side.
  const double ratio = last_time > 0 ? longest * h / last_time : 0;
  const double guess = 0.9 * double(last_size) * std::min(ratio, std::sqrt(ratio));
  auto target = static_cast<std::size_t>(std::clamp<double>(guess, 4, max_basis_size));
  Reach reach;
  for (bool is_last = false; !is_last && reach.time < longest;)
  {
    while (columns.size() < target && !is_last)
    {
      extend_basis();
      is_last = columns.size() == max_basis_size || columns.back().back() == 0;
    }
    const double bound = residual_bound(sizes, first_norm);
    reach = follow_projected_flow(columns, longest, bound);
    for (double span = longest; is_last && reach.time == 0;)
      reach = follow_projected_flow(columns, span /= 16, bound);
    target += 1 + target / 6;
  }
  if (r + reach.time == r)
    throw RunError("The Krylov method makes no progress. Raise AdditionalData::max_basis_size.");
  last_size = columns.size();
  last_time = reach.time * h;

  rescale(w, 0);
  rescale(reach.solution, first_norm);
  add_combination(w, reach.solution, entries_of(0, columns.size()));
  return reach.time;
}

void Arnoldi::extend_basis()
{
  const std::size_t j = columns.size();
  basis.resize(std::max(basis.size(), j + 2));
  const Vector &last = basis[j];
  Vector &next = basis[j + 1];
  jacobian.apply(last.entries, next.entries);
  rescale(next.entries, h);
  next.powers.assign(polynomial.size(), 0.);
  for (std::size_t k = 0; k < polynomial.size(); ++k)
  {
    add_scaled(next.entries, last.powers[k] / unit, polynomial[k]);
    next.powers[k] = k == 0 ? 0 : double(k) * last.powers[k - 1];
  }

  Entries &column = columns.emplace_back(j + 2, 0.);
  double norm = orthogonalise();
  // Once the basis has nearly exhausted a small space or met an eigenvector, one pass leaves much
  // of the earlier vectors, and the projection would get growing modes that J has not.
  if (window > j && std::abs(dots(next, 0, 1)[0]) > 1e-9 * norm)
  {
    const double rest = orthogonalise();
    norm = rest < 0.1 * norm ? 0 : rest;
  }
  if (!std::isfinite(norm))
    throw NotFinite();
  // Otherwise the basis spans an invariant space.
  if (norm > epsilon * length(column))
  {
    column[j + 1] = norm;
    rescale(next.entries, 1 / norm);
    rescale(next.powers, 1 / norm);
  }
}

// Takes the earlier vectors out of the last one, adds them to its column, and returns its norm.
double Arnoldi::orthogonalise()
{
  const std::size_t end = columns.size();
  const std::size_t first = end - std::min(end, window);
  Vector &next = basis[end];
  Entries overlaps = dots(next, first, end);
  for (std::size_t i = first; i < end; ++i)
  {
    columns.back()[i] += overlaps[i - first];
    add_scaled(next.powers, -overlaps[i - first], basis[i].powers);
  }
  rescale(overlaps, -1);
  add_combination(next.entries, overlaps, entries_of(first, end));
  return std::sqrt(dots(next, end, end + 1)[0]);
}

// The residual is the projected solution's last entry, times first_norm, the last entry of the
// Hessenberg matrix, and the next basis vector. This bounds the first of these factors.
double Arnoldi::residual_bound(const Entries &sizes, double first_norm) const
{
  const double coupling = columns.back().back();
  if (coupling == 0)
    return HUGE_VAL;
  const Vector &next = basis[columns.size()];
  const Entries shares = component_sizes(next.entries);
  double relative = length(next.powers) / unit;
  for (std::size_t component = 0; component < sizes.size(); ++component)
    if (shares[component] > 0)
      relative = std::max(relative, shares[component] / sizes[component]);
  return std::max(epsilon / 16, safety * tolerance / (first_norm * coupling * relative));
}

Entries Arnoldi::component_sizes(const Entries &values) const
{
  Entries sizes = jacobian.components().norms(values);
  for (std::size_t component = 0; component < sizes.size(); ++component)
    sizes[component] /= jacobian.scales()[component];
  return sizes;
}

std::vector<const double *> Arnoldi::entries_of(std::size_t first, std::size_t end) const
{
  std::vector<const double *> entries;
  for (std::size_t i = first; i < end; ++i)
    entries.push_back(basis[i].entries.data());
  return entries;
}

// With basis[first] ... basis[end - 1].
Entries Arnoldi::dots(const Vector &vector, std::size_t first, std::size_t end) const
{
  const Components &components = jacobian.components();
  Entries result = weighted_dots(jacobian.weights(), vector.entries, entries_of(first, end));
  rescale(result, 1 / components.n_free_entries());
  components.communicator().sum(result.data(), result.size());
  for (std::size_t i = first; i < end; ++i)
    result[i - first] +=
      std::inner_product(vector.powers.begin(), vector.powers.end(), basis[i].powers.begin(), 0.);
  return result;
}
} // namespace tgm::krylov
