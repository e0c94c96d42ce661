#include "krylov/components.h"

#include <cmath>

namespace tgm::krylov
{
Components::Components(const Communicator &communicator, std::vector<unsigned> components,
                       unsigned n_components)
  : communicator_(communicator), component_of(std::move(components)), n_components_(n_components),
    generator(communicator.rank())
{
  for (std::size_t i = 0; i < n_entries(); ++i)
    if (component_of[i] == n_components)
      constrained.push_back(i);
  n_free = communicator.sum(static_cast<double>(n_entries() - constrained.size()));
}

Components Components::stacked(unsigned n) const
{
  std::vector<unsigned> all;
  for (unsigned part = 0; part < n; ++part)
    for (const unsigned component : component_of)
      all.push_back(component == n_components_ ? n * n_components_
                                               : part * n_components_ + component);
  return {communicator_, std::move(all), n * n_components_};
}

Entries Components::spread(const Entries &per_component) const
{
  Entries values(n_entries());
  for (std::size_t i = 0; i < n_entries(); ++i)
    values[i] = component_of[i] == n_components_ ? 0 : per_component[component_of[i]];
  return values;
}

Entries Components::random(const Entries &sizes) const
{
  std::uniform_real_distribution<double> uniform(-std::sqrt(3.), std::sqrt(3.));
  Entries values(n_entries());
  for (std::size_t i = 0; i < n_entries(); ++i)
    if (component_of[i] < n_components_)
      values[i] = uniform(generator) * (sizes.empty() ? 1 : sizes[component_of[i]]);
  return values;
}

void Components::clear_constrained(Entries &values) const
{
  for (const std::size_t i : constrained)
    values[i] = 0;
}

double Components::norm(const Entries &values) const
{
  double norm = 0;
  for (const double share : norms(values))
    norm = std::hypot(norm, share);
  return norm;
}

Entries Components::norms(const Entries &values) const
{
  Entries sums(n_components_ + 1, 0.);
  for (std::size_t i = 0; i < values.size(); ++i)
    sums[component_of[i]] += values[i] * values[i];
  sums.pop_back();
  communicator_.sum(sums.data(), sums.size());
  for (double &sum : sums)
    sum = std::sqrt(sum / std::max(n_free, 1.));
  return sums;
}
} // namespace tgm::krylov
