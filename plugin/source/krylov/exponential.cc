#include "krylov/exponential.h"

#include "krylov/legendre.h"

namespace tgm::krylov
{
namespace
{
using Shape = std::shared_ptr<const Entries>;

double evaluate(Exponential &method, const Tableau::Row &row, double h, double tolerance,
                const Entries &y, const std::vector<Shape> &samples, Entries &result)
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
    Leg leg{scale * h, {}, tolerance, &y};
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

double advance(Exponential &method, const Tableau &tableau, double tolerance,
               const std::function<Entries(double t, const Entries &y)> &sample, double t,
               Step step, Entries &y)
{
  std::vector<Shape> samples;
  Entries stage;
  take_samples(
    tableau, t, step, 0, tableau.result.samples.size(), y,
    [&](std::size_t node) -> const Entries &
    {
      evaluate(method, tableau.stages[node - 1], step.size, tolerance, y, samples, stage);
      return stage;
    },
    [&](std::size_t /*node*/, double time, const Entries &state)
    { samples.push_back(std::make_shared<Entries>(sample(time, state))); });
  const double error = evaluate(method, tableau.result, step.size, tolerance, y, samples, stage);
  y.swap(stage);
  return error;
}
} // namespace tgm::krylov
