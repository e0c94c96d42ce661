#include "krylov/resolvent_balance.h"

#include "green/small_matrix.h"
#include "krylov/augmented.h"
#include "krylov/projected_flow.h"

namespace tgm::krylov
{
namespace
{
// Enough Ritz values to outline a spectrum.
constexpr std::size_t n_sampled_rates = 10;
} // namespace

ResolventBalance::ResolventBalance(Resolvent &resolvent, double tau)
  : components(resolvent.components()), masses_(resolvent.masses()),
    is_singular_(components.has_zero(masses_))
{
  // The flat part of a probe shows how slow modes are coupled, and the rough part fast ones.
  Entries response;
  gains_ = components.gains(
    [&](const Entries &sizes)
    {
      Entries probe = components.random(sizes);
      add_scaled(probe, 1, components.spread(sizes));
      resolvent.resolve(tau, probe, {}, response);
      Entries column = components.norms(response, masses_);
      const double size = components.norm(probe, masses_);
      rescale(column, size > 0 ? 1 / size : 0);
      return column;
    });
  scales_ = gains_.balance();
}

Entries ResolventBalance::weights(const Entries &units) const
{
  Entries product = components.weights_of(units);
  if (product.empty())
    return masses_;
  for (std::size_t i = 0; i < masses_.size(); ++i)
    product[i] *= masses_[i];
  return product;
}

// An eigenvalue w of (1 - tau J)^-1 belongs to the eigenvalue (1 - 1/w) / tau of J.
std::vector<Complex> sample_rates(Resolvent &resolvent, double tau)
{
  const Components &components = resolvent.components();
  const ResolventBalance balance(resolvent, tau);
  const Entries weights = balance.weights(balance.scales());
  // One solve makes the start consistent with the rows that have no mass.
  Entries start;
  resolvent.resolve(tau, components.random(balance.scales()), {}, start);
  const Leg without_source{tau};
  const AugmentedSpace space(components, weights, without_source, start, false);
  ArnoldiBasis basis;
  if (basis.start(space, std::move(start), {}, n_sampled_rates + 1) == 0)
    return {};
  while (basis.size() < n_sampled_rates && !basis.is_complete())
    basis.extend([&](const Augmented &v, Augmented &result)
                 { resolvent.resolve(tau, v.entries, {}, result.entries); });

  const Entries projection = hessenberg(basis.columns, basis.size());
  std::vector<Complex> rates =
    eigenvalues(basis.size(), std::vector<Complex>(projection.begin(), projection.end()).data());
  for (Complex &rate : rates)
    rate = 1. - 1. / rate;
  return rates;
}
} // namespace tgm::krylov
