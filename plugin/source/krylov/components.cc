#include "krylov/components.h"

#include <algorithm>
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

Entries Components::signs(const Entries &sizes) const
{
  Entries values = spread(sizes.empty() ? Entries(n_components_, 1.) : sizes);
  std::uint64_t bits = communicator_.rank();
  for (double &value : values)
  {
    bits = bits * 6364136223846793005U + 1442695040888963407U;
    value *= 1 - 2 * static_cast<double>(bits >> 63U);
  }
  return values;
}

bool Components::has_zero(const Entries &values) const
{
  bool found = false;
  for (std::size_t i = 0; i < values.size(); ++i)
    found = found || (values[i] == 0 && component_of[i] < n_components_);
  return communicator_.any(found);
}

double Components::largest(const Entries &values) const
{
  double most = 0;
  for (const double value : values)
    most = std::max(most, std::abs(value));
  return communicator_.max(most);
}

Entries Components::select(Entries values, unsigned component) const
{
  for (std::size_t i = 0; i < values.size(); ++i)
    if (component_of[i] != component)
      values[i] = 0;
  return values;
}

void Components::clear_constrained(Entries &values) const
{
  for (const std::size_t i : constrained)
    values[i] = 0;
}

double Components::dot(const Entries &a, const Entries &b, const Entries &weights) const
{
  return communicator_.sum(weighted_dot(weights, a, b)) / std::max(n_free, 1.);
}

double Components::norm(const Entries &values, const Entries &weights) const
{
  return std::sqrt(dot(values, values, weights));
}

Entries Components::dots(const Entries &a, const Entries &b, const Entries &weights) const
{
  if (n_components_ == 1)
    return {dot(a, b, weights)};
  Entries sums(n_components_ + 1, 0.);
  for (std::size_t i = 0; i < a.size();)
  {
    const unsigned component = component_of[i];
    double sum = 0;
    for (; i < a.size() && component_of[i] == component; ++i)
      sum += a[i] * b[i] * (weights.empty() ? 1 : weights[i]);
    sums[component] += sum;
  }
  sums.pop_back();
  communicator_.sum(sums.data(), sums.size());
  rescale(sums, 1 / std::max(n_free, 1.));
  return sums;
}

Entries Components::norms(const Entries &values, const Entries &weights) const
{
  Entries sums = dots(values, values, weights);
  for (double &sum : sums)
    sum = std::sqrt(sum);
  return sums;
}

Gains Components::gains(const std::function<Entries(const Entries &)> &respond) const
{
  Gains found;
  for (unsigned column = 0; column < n_components_; ++column)
  {
    Entries selection(n_components_, 0.);
    selection[column] = 1;
    found.columns.push_back(n_components_ > 1 ? respond(selection) : selection);
  }
  return found;
}

Entries Components::weights_of(Entries sizes) const
{
  if (std::all_of(sizes.begin(), sizes.end(), [](double size) { return size == 1; }))
    return {};
  for (double &size : sizes)
    size = size > 0 ? 1 / (size * size) : 0;
  return spread(sizes);
}
} // namespace tgm::krylov
