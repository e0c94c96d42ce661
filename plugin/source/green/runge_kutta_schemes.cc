#include "base/text.h"
#include "green/tableau.h"

#include <array>

namespace tgm
{
namespace
{
Weight phi(unsigned order, double scale = 1)
{
  return basis_function(order, scale);
}

// A row at time c, given the weights of the samples after the first. The first one's follows from
// exactness for a constant source.
Tableau::Row row(double c, const std::vector<Weight> &later)
{
  Tableau::Row row{phi(0, c), {c * phi(1, c)}};
  for (const Weight &weight : later)
  {
    row.samples[0] = row.samples[0] - weight;
    row.samples.push_back(weight);
  }
  return row;
}

// From rows made by row(); the last is the result.
Tableau scheme(std::vector<Tableau::Row> rows)
{
  Tableau tableau;
  tableau.result = rows.back();
  rows.pop_back();
  tableau.nodes = {0};
  for (const Tableau::Row &stage : rows)
    tableau.nodes.push_back(stage.state.parts[0].scale);
  tableau.stages = std::move(rows);
  return tableau;
}

const Weight none;

Tableau etd1()
{
  return scheme({row(1, {})});
}

Tableau etdrk2()
{
  return scheme({row(1, {}), row(1, {phi(2)})});
}

Tableau::Row simpson_row()
{
  const Weight middle = 2 * phi(2) - 4 * phi(3);
  return row(1, {middle, middle, 4 * phi(3) - phi(2)});
}

Tableau cox_matthews()
{
  return scheme(
    {row(.5, {}), row(.5, {.5 * phi(1, .5)}), row(1, {none, phi(1, .5)}), simpson_row()});
}

Tableau krogstad()
{
  return scheme({row(.5, {}), row(.5, {phi(2, .5)}), row(1, {none, 2 * phi(2)}), simpson_row()});
}

Tableau hochbruck_ostermann()
{
  const Weight a52 = .5 * phi(2, .5) - phi(3) + .25 * phi(2) - .5 * phi(3, .5);
  return scheme({row(.5, {}), row(.5, {phi(2, .5)}), row(1, {phi(2), phi(2)}),
                 row(.5, {a52, a52, .25 * phi(2, .5) - a52}),
                 row(1, {none, none, 4 * phi(3) - phi(2), 4 * phi(2) - 8 * phi(3)})});
}

// Eight stages, stiff order five.
Tableau luan_ostermann()
{
  const double c6 = 1. / 5;
  const double c7 = 2. / 3;
  const Weight a64 = 8.L / 25 * phi(2, c6) - 32.L / 125 * phi(3, c6);
  const Weight shared = 5.L / 32 * a64 - 1.L / 28 * phi(2, c6) + 36.L / 175 * phi(2, c7) -
                        48.L / 25 * phi(3, c7) + 6.L / 175 * phi(4, c6) + 192.L / 35 * phi(4, c7) +
                        6 * phi(4);
  return scheme({row(.5, {}), row(.5, {.5 * phi(2, .5)}), row(.25, {none, .125 * phi(2, .25)}),
                 row(.5, {none, 2 * phi(3, .5) - .5 * phi(2, .5), 2 * phi(2, .5) - 4 * phi(3, .5)}),
                 row(c6, {none, none, a64, 2.L / 25 * phi(2, c6) - .5 * a64}),
                 row(c7, {none, none, -125.L / 162 * a64,
                          125.L / 1944 * a64 - 16.L / 27 * phi(2, c7) + 320.L / 81 * phi(3, c7),
                          3125.L / 3888 * a64 + 100.L / 27 * phi(2, c7) - 800.L / 81 * phi(3, c7)}),
                 row(1, {none, none, none, 208.L / 3 * phi(3) - 16.L / 3 * phi(2) - 40 * shared,
                         250.L / 21 * phi(2) - 250.L / 3 * phi(3) + 250.L / 7 * shared,
                         27.L / 14 * phi(2) - 27 * phi(3) + 135.L / 7 * shared}),
                 row(1, {none, none, none, none,
                         125.L / 14 * phi(2) - 625.L / 14 * phi(3) + 1125.L / 14 * phi(4),
                         162.L / 7 * phi(3) - 27.L / 14 * phi(2) - 405.L / 7 * phi(4),
                         .5 * phi(2) - 6.5 * phi(3) + 22.5 * phi(4)})});
}

// The result's weights integrate a polynomial P through the samples. The added stage follows P to
// the time c, where the source differs from P(c) by the scheme's defect. phi_2 weighs that defect
// because, unlike phi_1, it vanishes at no frequency.
void add_error_estimate(Tableau &tableau, double c)
{
  tableau.error.samples.resize(tableau.nodes.size());
  for (std::size_t j = 0; j < tableau.result.samples.size(); ++j)
  {
    const Weight &weight = tableau.result.samples[j];
    long double value = 0;
    for (const Weight::Summand &part : weight.parts)
    {
      value += part.coefficient * std::pow(c * 1.L, part.order - 1) / std::tgamma(part.order);
      tableau.error_order = std::max(tableau.error_order, part.order + 1);
    }
    if (!weight.is_zero())
      tableau.error.samples[j] = tableau.error.samples[j] - value * phi(2);
  }
  // With two stages or fewer, the interpolant is as accurate as the result.
  tableau.error_is_overstated = tableau.result.samples.size() > 2;
  tableau.error.samples.push_back(phi(2));
  tableau.nodes.push_back(c);
  tableau.stages.push_back(dense_row(tableau, c));
}

struct NamedScheme
{
  const char *name;
  Tableau (*make)();
  unsigned order;
  // It is irrational, so that no period of the source brings all samples to one phase.
  double check_node;
};

constexpr double gauss_node = 0.21132486540518713;
constexpr double middle_node = 0.4472135954999579; // 1/sqrt(5)
constexpr std::array<NamedScheme, 6> exponential_schemes = {
  {{"etd1", etd1, 1, middle_node},
   {"etdrk2", etdrk2, 2, middle_node},
   {"etdrk4", cox_matthews, 4, gauss_node},
   {"krogstad", krogstad, 4, gauss_node},
   {"hochbruck-ostermann", hochbruck_ostermann, 4, gauss_node},
   {"luan-ostermann", luan_ostermann, 5, middle_node}}};

Weight polynomial(const std::vector<long double> &coefficients)
{
  Weight weight;
  for (unsigned k = 0; k < coefficients.size(); ++k)
    if (coefficients[k] != 0)
      weight = weight + coefficients[k] * basis_function(k);
  return weight;
}
} // namespace

std::vector<std::string> exponential_scheme_names()
{
  std::vector<std::string> names;
  names.reserve(exponential_schemes.size());
  for (const NamedScheme &scheme : exponential_schemes)
    names.emplace_back(scheme.name);
  return names;
}

Tableau exponential_scheme(const std::string &name, bool with_error_estimate)
{
  const NamedScheme &scheme = exponential_schemes[choose(name, exponential_scheme_names())];
  Tableau tableau = scheme.make();
  tableau.order = scheme.order;
  // Without a sample at the step's end, a jump late in the step would be missed.
  if (with_error_estimate && tableau.nodes.size() == 1)
    add_error_estimate(tableau, 1);
  if (with_error_estimate)
    add_error_estimate(tableau, scheme.check_node);
  return tableau;
}

Tableau euler_scheme()
{
  Tableau tableau;
  tableau.basis = TableauBasis::power;
  tableau.nodes = {0};
  tableau.result = {polynomial({1, 1}), {polynomial({1})}};
  return tableau;
}

// Each stage's product with A is multiplied out, so that a stage is one pass over the modes.
Tableau leapfrog_scheme()
{
  const auto z = [](unsigned power) { return basis_function(power); };
  Tableau tableau;
  tableau.basis = TableauBasis::verlet;
  tableau.order = 2;
  tableau.nodes = {0, 1};
  const Weight drift = z(0) + z(1) + 0.5 * z(2);
  tableau.stages = {{drift, {0.5 * z(1)}}};
  tableau.result = {drift + 0.25 * z(3), {0.5 * (z(0) + z(1)) + 0.25 * z(2), 0.5 * z(0)}};
  return tableau;
}

Tableau rk4_scheme()
{
  const auto p = polynomial;
  Tableau tableau;
  tableau.basis = TableauBasis::power;
  tableau.order = 4;
  tableau.nodes = {0, .5, .5, 1};
  tableau.stages = {{p({1, .5}), {p({.5})}},
                    {p({1, .5, .25}), {p({0, .25}), p({.5})}},
                    {p({1, 1, .5, .25}), {p({0, 0, .25}), p({0, .5}), p({1})}}};
  const long double sixth = 1.L / 6;
  tableau.result = {
    p({1, 1, .5, sixth, sixth / 4}),
    {sixth * p({1, 1, .5, .25}), sixth * p({2, 1, .5}), sixth * p({2, 1}), sixth * p({1})}};
  return tableau;
}

Tableau crank_nicolson_scheme()
{
  const Weight resolvent = basis_function(1, .5);
  const Weight cayley = 2 * resolvent - basis_function(0, .5);
  Tableau tableau;
  tableau.basis = TableauBasis::resolvent;
  tableau.order = 2;
  tableau.nodes = {0, 1};
  tableau.stages = {{cayley, {resolvent}}};
  tableau.result = {cayley, {.5 * resolvent, .5 * resolvent}};
  return tableau;
}
} // namespace tgm
