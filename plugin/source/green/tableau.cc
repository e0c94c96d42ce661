#include "green/tableau.h"

#include "base/invariant.h"

#include <algorithm>
#include <map>

namespace tgm
{
Weight basis_function(unsigned order, double scale)
{
  return {{{1, order, scale}}};
}

Weight operator+(Weight a, const Weight &b)
{
  for (const Weight::Summand &part : b.parts)
  {
    const auto same = std::find_if(a.parts.begin(), a.parts.end(),
                                   [&](const Weight::Summand &other) {
                                     return other.order == part.order && other.scale == part.scale;
                                   });
    if (same == a.parts.end())
      a.parts.push_back(part);
    else if (std::abs(same->coefficient += part.coefficient) < 1e-17L * std::abs(part.coefficient))
      a.parts.erase(same);
  }
  return a;
}

Weight operator-(const Weight &a, const Weight &b)
{
  return a + -1 * b;
}

Weight operator*(long double factor, Weight weight)
{
  for (Weight::Summand &part : weight.parts)
    part.coefficient *= factor;
  return weight;
}

std::vector<RowLeg> legs_of(const Tableau::Row &row)
{
  std::map<double, RowLeg> by_scale;
  for (const Weight::Summand &part : row.state.parts)
  {
    TGM_INVARIANT(part.order == 0 && part.coefficient == 1, "a row propagates the state once");
    by_scale[part.scale].has_state = true;
  }
  for (std::size_t j = 0; j < row.samples.size(); ++j)
    for (const Weight::Summand &part : row.samples[j].parts)
    {
      auto &powers = by_scale[part.scale].powers;
      powers.resize(std::max<std::size_t>(powers.size(), part.order),
                    std::vector<double>(row.samples.size()));
      powers[part.order - 1][j] +=
        static_cast<double>(part.coefficient / (part.scale * std::tgamma(part.order)));
    }
  std::vector<RowLeg> legs;
  legs.reserve(by_scale.size());
  for (auto &[scale, leg] : by_scale)
    legs.emplace_back(std::move(leg)).scale = scale;
  return legs;
}

Tableau without_stages(const Tableau &tableau)
{
  Tableau merged;
  merged.basis = tableau.basis;
  merged.order = tableau.order;
  merged.result.state = tableau.result.state;
  for (std::size_t j = 0; j < tableau.nodes.size(); ++j)
  {
    if (merged.nodes.empty() || merged.nodes.back() != tableau.nodes[j])
    {
      merged.nodes.push_back(tableau.nodes[j]);
      merged.result.samples.emplace_back();
    }
    merged.result.samples.back() = merged.result.samples.back() + tableau.result.samples[j];
  }
  return merged;
}

std::vector<unsigned> places_of_samples(const Tableau &tableau)
{
  const auto is_needed = [&](std::size_t node, std::size_t first_stage)
  {
    const auto needs = [&](const Tableau::Row &row)
    { return node < row.samples.size() && !row.samples[node].is_zero(); };
    return node == 0 || tableau.stages.empty() || needs(tableau.result) || needs(tableau.error) ||
           std::any_of(tableau.stages.begin() + first_stage, tableau.stages.end(), needs);
  };
  std::vector<unsigned> places;
  std::vector<std::size_t> holders; // the node in each place
  for (std::size_t node = 0; node < tableau.nodes.size(); ++node)
  {
    unsigned place = 0;
    while (place < holders.size() && is_needed(holders[place], node - 1))
      ++place;
    holders.resize(std::max<std::size_t>(holders.size(), place + 1));
    holders[place] = node;
    places.push_back(place);
  }
  return places;
}

Tableau::Row dense_row(const Tableau &tableau, double c)
{
  Tableau::Row row{basis_function(0, c), {}};
  for (const Weight &weight : tableau.result.samples)
  {
    Weight &dense = row.samples.emplace_back();
    for (const Weight::Summand &part : weight.parts)
      dense =
        dense + part.coefficient * std::pow(c * 1.L, part.order) * basis_function(part.order, c);
  }
  return row;
}
} // namespace tgm
