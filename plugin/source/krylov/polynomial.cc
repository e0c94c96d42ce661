// An adaptive Krylov method as in KIOPS (Gaudreault, Rainwater and Tokman). But each basis is
// followed for as long as its residual allows, so no substep is ever rejected.

#include "krylov/chebyshev.h"
#include "krylov/projected_flow.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm::krylov
{
namespace
{
// The residual bounds the error only where J lets nothing grow, and errors add up over steps.
constexpr double safety = 0.1;

class Polynomial : public Exponential
{
public:
  Polynomial(const Operator &jacobian, unsigned max_basis_size)
    : jacobian(jacobian), chebyshev(jacobian), max_basis_size(max_basis_size),
      window(jacobian.is_dissipative() || is_small() ? max_basis_size : 2)
  {
  }

  double follow(const Leg &leg, Entries &y) override
  {
    error = 0;
    next_output = 0;
    for (double r = 0; r < 1; ++work.n_substeps)
    {
      const Entries weights = weights_for(leg, y);
      AugmentedSpace space(jacobian.components(), weights, leg, y, true);
      // The source's response is at most the first, and at least about the second.
      const double most = std::abs(leg.size) * space.source_size();
      const double least = most / (1 + std::abs(leg.size) * jacobian.gain());
      space.weigh_source(std::clamp(jacobian.components().norm(y, weights), least, most),
                         [](unsigned k) { return 1. / k; });

      const double stop = next_output < leg.outputs.size() ? leg.outputs[next_output] : 1;
      if (const auto summed = is_small() ? std::nullopt : chebyshev.follow(leg, space, r, stop, y))
      {
        error += *summed;
        if (r = stop; r < 1)
          leg.observe(next_output++, y);
      }
      else
        r = substep(leg, space, r, y);
      work.n_iterations += space.n_products;
    }
    return error;
  }

private:
  bool is_small() const { return jacobian.components().n_free_entries() < max_basis_size; }

  // Those of J's balance, but with faint components in units of their own.
  Entries weights_for(const Leg &leg, const Entries &y) const
  {
    const Components &components = jacobian.components();
    if (components.n_components() == 1)
      return {};
    const double h = std::abs(leg.size);
    Entries source = leg.source.typical();
    source.insert(source.begin(), y.size() - source.size(), 0.);
    Entries sizes = leg.least_sizes(components, {});
    raise_to(sizes, components.norms(y));
    add_scaled(sizes, h, components.norms(source));
    return components.weights_of(jacobian.gains().own_units(jacobian.scales(), sizes, h));
  }

  // Advances y from r, and returns where to.
  double substep(const Leg &leg, AugmentedSpace &space, double r, Entries &y)
  {
    const double h = std::abs(leg.size);
    const double first_norm = basis.start(space, std::move(y), space.jet_at(r), window);
    if (first_norm == 0)
    {
      for (basis.combine({}, y); next_output < leg.outputs.size();)
        leg.observe(next_output++, y);
      return 1;
    }

    // A solver's noise in the products with rough basis vectors stays in the slow modes. So start a
    // new basis whenever the solution has had the time to get smoother.
    const double longest =
      jacobian.is_noisy()
        ? std::min(1 - r, std::max(7 * r, 1e-6 / (jacobian.noise() * jacobian.gain() * h)))
        : 1 - r;

    // A basis of size m covers a time between m and m^2, so this guess errs on the small side.
    const double ratio = last_time > 0 ? longest * h / last_time : 0;
    const double guess = 0.9 * double(last_size) * std::min(ratio, std::sqrt(ratio));
    auto target = static_cast<std::size_t>(std::clamp<double>(guess, 4, max_basis_size));
    // The residual is the projected solution's last entry, times this.
    const auto leverage = [&]
    {
      return basis.is_complete()
               ? 0
               : first_norm * basis.columns.back().back() * space.harm(basis.next());
    };
    Reach reach;
    for (bool has_settled = false;; target += 1 + target / 6)
    {
      while (basis.size() < std::min<std::size_t>(target, max_basis_size) && !basis.is_complete())
        basis.extend([&](const Augmented &v, Augmented &result)
                     { space.apply(jacobian, v, result); });
      const bool is_last = basis.size() == max_basis_size || basis.is_complete();
      const double bound = std::max(epsilon / 16, safety * leg.tolerance / leverage());
      reach = follow_projected_flow(basis.columns, longest, bound);
      for (double span = longest; is_last && reach.time == 0;)
        reach = follow_projected_flow(basis.columns, span /= 16, bound);
      if (!is_last && reach.time < longest)
        continue;
      rescale(reach.solution, first_norm);
      basis.combine(reach.solution, y);
      space.settle(y);
      if (has_settled ||
          reach.residual <= std::max(epsilon, 3 * safety * leg.tolerance / leverage()) * reach.time)
        break;
      has_settled = true;
    }
    if (r + reach.time == r)
      throw RunError("The Krylov method makes no progress. Raise AdditionalData::max_basis_size.");
    last_size = basis.size();
    last_time = reach.time * h;
    error += std::min(reach.residual * leverage(), leg.tolerance);
    const double end = reach.time == 1 - r ? 1 : r + reach.time;
    observe(leg, r, end, first_norm);
    return end;
  }

  void observe(const Leg &leg, double from, double to, double first_norm)
  {
    Entries times;
    for (std::size_t k = next_output; k < leg.outputs.size() && leg.outputs[k] <= to; ++k)
      times.push_back(leg.outputs[k] - from);
    if (times.empty())
      return;
    const std::size_t m = basis.size();
    Entries identity(m * m, 0.);
    double fastest = 0;
    for (std::size_t j = 0; j < m; ++j)
    {
      identity[j * (m + 1)] = 1;
      fastest = std::max(fastest, 2 * length(basis.columns[j]));
    }
    Entries y;
    for (Entries &u : solve_projected(identity, hessenberg(basis.columns, m), times, fastest))
    {
      rescale(u, first_norm);
      basis.combine(u, y);
      leg.observe(next_output++, y);
    }
  }

  const Operator &jacobian;
  Chebyshev chebyshev;
  unsigned max_basis_size;
  // How many earlier vectors a new one is made orthogonal to. All of them halve the calls of a
  // dissipative J, and exhaust a small one. For waves and advection, two do as well.
  std::size_t window;
  ArnoldiBasis basis;
  // The last basis: its size, and the time that it covered.
  std::size_t last_size = 0;
  double last_time = 0;
  // In this leg.
  double error = 0;
  std::size_t next_output = 0;
};
} // namespace

std::unique_ptr<Exponential> make_polynomial(const Operator &jacobian, unsigned max_basis_size)
{
  return std::make_unique<Polynomial>(jacobian, max_basis_size);
}
} // namespace tgm::krylov
