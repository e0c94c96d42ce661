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

double Components::largest(const Entries &values) const
{
  double most = 0;
  for (const double value : values)
    most = std::max(most, std::abs(value));
  return communicator_.max(most);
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

Entries Components::norms(const Entries &values, const Entries &weights) const
{
  if (n_components_ == 1)
    return {norm(values, weights)};
  Entries sums(n_components_ + 1, 0.);
  for (std::size_t i = 0; i < values.size();)
  {
    const unsigned component = component_of[i];
    double sum = 0;
    for (; i < values.size() && component_of[i] == component; ++i)
      sum += values[i] * values[i] * (weights.empty() ? 1 : weights[i]);
    sums[component] += sum;
  }
  sums.pop_back();
  communicator_.sum(sums.data(), sums.size());
  for (double &sum : sums)
    sum = std::sqrt(sum / std::max(n_free, 1.));
  return sums;
}

// Counting the diagonal in leaves weakly coupled components alone.
Entries Components::balance(const std::function<Entries(const Entries &)> &respond) const
{
  Entries scales(n_components_, 1.);
  std::vector<Entries> gains; // by column and row
  for (unsigned column = 0; column < n_components_ && n_components_ > 1; ++column)
  {
    Entries selection(n_components_, 0.);
    selection[column] = 1;
    gains.push_back(respond(selection));
  }
  for (int sweep = 0; sweep < 50; ++sweep)
    for (std::size_t i = 0; i < gains.size(); ++i)
    {
      double row = 0;
      double column = 0;
      for (std::size_t j = 0; j < gains.size(); ++j)
      {
        row += gains[j][i] * scales[j] / scales[i];
        column += gains[i][j] * scales[i] / scales[j];
      }
      if (std::isnormal(row / column) && (row > 2 * column || column > 2 * row))
        scales[i] *= std::sqrt(row / column);
    }
  rescale(scales, 1 / *std::min_element(scales.begin(), scales.end()));
  return scales;
}

Entries Components::weights_of(Entries sizes) const
{
  if (std::all_of(sizes.begin(), sizes.end(), [](double size) { return size == 1; }))
    return {};
  for (double &size : sizes)
    size = 1 / (size * size);
  return spread(sizes);
}
} // namespace tgm::krylov
