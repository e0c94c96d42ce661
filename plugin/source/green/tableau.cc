#include "green/tableau.h"

#include <algorithm>

namespace tgm
{
Weight basis_function(unsigned order, double scale)
{
  return {{{1, order, scale}}};
}

Weight operator+(Weight a, const Weight &b)
{
  for (const Weight::Part &part : b.parts)
  {
    const auto same = std::find_if(a.parts.begin(), a.parts.end(),
                                   [&](const Weight::Part &other) {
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
  for (Weight::Part &part : weight.parts)
    part.coefficient *= factor;
  return weight;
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
} // namespace tgm
