#include "green/tableau.h"

#include <boost/math/special_functions/legendre.hpp>
#include <boost/math/tools/roots.hpp>

#include <algorithm>

namespace tgm
{
namespace
{
std::vector<double> gauss_nodes(unsigned n)
{
  std::vector<double> nodes;
  for (const long double zero : boost::math::legendre_p_zeros<long double>(static_cast<int>(n)))
  {
    nodes.push_back(static_cast<double>((1 + zero) / 2));
    if (zero != 0)
      nodes.push_back(static_cast<double>((1 - zero) / 2));
  }
  std::sort(nodes.begin(), nodes.end());
  return nodes;
}

// Both ends, and the extremum of the Legendre polynomial between each pair of Gauss nodes.
std::vector<double> lobatto_nodes(const std::vector<double> &gauss)
{
  const auto slope = [&](double node)
  { return boost::math::legendre_p_prime(static_cast<int>(gauss.size()), 2.L * node - 1); };
  std::vector<double> nodes = {0};
  for (std::size_t i = 0; i + 1 < gauss.size(); ++i)
    nodes.push_back(boost::math::tools::bisect(slope, gauss[i], gauss[i + 1],
                                               boost::math::tools::eps_tolerance<double>())
                      .first);
  nodes.push_back(1);
  return nodes;
}

// The response to each Lagrange polynomial: r^j in it contributes j! phi_(j+1).
std::vector<Weight> interpolation_weights(const std::vector<double> &nodes)
{
  std::vector<Weight> weights;
  for (const long double node : nodes)
  {
    std::vector<long double> polynomial = {1};
    for (const long double other : nodes)
      if (other != node)
      {
        polynomial.push_back(0);
        for (std::size_t j = polynomial.size(); j-- > 0;)
          polynomial[j] =
            ((j > 0 ? polynomial[j - 1] : 0) - other * polynomial[j]) / (node - other);
      }
    Weight weight;
    long double factorial = 1;
    for (unsigned j = 0; j < polynomial.size(); factorial *= ++j)
      weight = weight + polynomial[j] * factorial * basis_function(j + 1);
    weights.push_back(weight);
  }
  return weights;
}
} // namespace

Tableau gauss_rule(unsigned n_nodes, bool with_error_estimate)
{
  Tableau tableau;
  tableau.order = 2 * n_nodes;
  tableau.nodes = gauss_nodes(n_nodes);
  tableau.result = {basis_function(0), interpolation_weights(tableau.nodes)};
  if (with_error_estimate)
  {
    tableau.error.samples = tableau.result.samples;
    const std::vector<double> lobatto = lobatto_nodes(tableau.nodes);
    tableau.nodes.insert(tableau.nodes.end(), lobatto.begin(), lobatto.end());
    for (const Weight &weight : interpolation_weights(lobatto))
      tableau.error.samples.push_back(-1 * weight);
    tableau.error_order = 2 * n_nodes + 1;
  }
  return tableau;
}
} // namespace tgm
