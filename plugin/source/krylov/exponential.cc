#include "krylov/exponential.h"

#include "krylov/legendre.h"

#include <algorithm>

namespace tgm::krylov
{
namespace
{
using Shape = std::shared_ptr<const Entries>;

double evaluate(Exponential &method, const Tableau::Row &row, double h, double tolerance,
                double least_size, const Entries &y, const std::vector<Shape> &samples,
                Entries &result)
{
  double error = 0;
  result.clear();
  for (const auto &[scale, has_state, powers] : legs_of(row))
  {
    std::vector<Entries> factors(samples.size()); // of each sample
    Entries power = {1};
    for (const std::vector<double> &weights : powers)
    {
      for (std::size_t j = 0; j < weights.size(); ++j)
        if (weights[j] != 0)
        {
          factors[j].resize(power.size());
          add_scaled(factors[j], weights[j], power);
        }
      power = legendre::times_r(power);
    }
    // The samples are nearly equal, so one shape for each degree leaves less to cancel.
    Leg leg{scale * h, {}, tolerance, &y, {}, {}, least_size};
    for (std::size_t k = 0;; ++k)
    {
      Entries shape;
      bool is_used = false;
      for (std::size_t j = 0; j < samples.size(); ++j)
        if (k < factors[j].size())
        {
          add_scaled(shape, factors[j][k], *samples[j]);
          is_used = true;
        }
      if (!is_used)
        break;
      leg.source.terms.push_back({std::make_shared<Entries>(std::move(shape)), Entries(k + 1, 0.)});
      leg.source.terms.back().factor[k] = 1;
    }
    Entries part = has_state ? y : Entries(y.size(), 0.);
    error += method.follow(leg, part);
    add_scaled(result, 1, part);
  }
  return error;
}
} // namespace

std::size_t PolynomialSource::n_coefficients() const
{
  std::size_t n = 0;
  for (const Term &term : terms)
    n = std::max(n, term.factor.size());
  return n;
}

Entries PolynomialSource::typical() const
{
  Entries sum;
  for (const Term &term : terms)
    add_scaled(sum, length(term.factor), *term.shape);
  return sum;
}

Leg Leg::part(double from, double to) const
{
  Leg cut = *this;
  cut.size *= to - from;
  cut.tolerance /= 2;
  for (PolynomialSource::Term &term : cut.source.terms)
    term.factor = legendre::restricted(term.factor, from, to);
  const auto first = std::upper_bound(outputs.begin(), outputs.end(), from);
  cut.outputs.assign(from > 0 ? first : outputs.begin(),
                     std::upper_bound(first, outputs.end(), to));
  for (double &fraction : cut.outputs)
    fraction = std::min((fraction - from) / (to - from), std::nextafter(1., 0.));
  const std::size_t n_before = from > 0 ? first - outputs.begin() : 0;
  cut.observe = [this, n_before](std::size_t index, const Entries &y)
  { observe(n_before + index, y); };
  return cut;
}

Entries Leg::least_sizes(const Components &components, const Entries &weights) const
{
  Entries sizes(components.n_components(), 0.);
  if (reference != nullptr)
    sizes = components.norms(*reference, weights);
  if (least_size > 0)
    raise_to(sizes,
             components.norms(components.spread(Entries(sizes.size(), least_size)), weights));
  return sizes;
}

double advance(Exponential &method, const Tableau &tableau, double tolerance, double least_size,
               const std::function<Entries(double t, const Entries &y)> &sample, double t,
               Step step, Entries &y)
{
  std::vector<Shape> samples;
  Entries stage;
  take_samples(
    tableau, t, step, 0, tableau.result.samples.size(), y,
    [&](std::size_t node) -> const Entries &
    {
      evaluate(method, tableau.stages[node - 1], step.size, tolerance, least_size, y, samples,
               stage);
      return stage;
    },
    [&](std::size_t /*node*/, double time, const Entries &state)
    { samples.push_back(std::make_shared<Entries>(sample(time, state))); });
  const double error =
    evaluate(method, tableau.result, step.size, tolerance, least_size, y, samples, stage);
  y.swap(stage);
  return error;
}
} // namespace tgm::krylov
