#include "krylov/propagator.h"

#include <map>

namespace tgm::krylov
{
namespace
{
// The parts of a row that share a scale make one sum of phi-functions.
Entries evaluate(Arnoldi &method, const Tableau::Row &row, double dt, const Entries &y,
                 const std::vector<Entries> &samples)
{
  std::map<double, std::vector<Entries>> sums;
  const auto add = [&](const Weight &weight, double factor, const Entries &vector)
  {
    for (const Weight::Part &part : weight.parts)
    {
      std::vector<Entries> &b = sums[part.scale];
      if (b.size() <= part.order)
        b.resize(part.order + 1, Entries(y.size(), 0.));
      add_scaled(b[part.order], factor * static_cast<double>(part.coefficient), vector);
    }
  };
  add(row.state, 1, y);
  for (std::size_t j = 0; j < row.samples.size(); ++j)
    add(row.samples[j], dt, samples[j]);
  Entries total;
  for (auto &[scale, b] : sums)
    add_scaled(total, 1, method.phi_sum(scale * dt, std::move(b), y));
  return total;
}
} // namespace

void advance(Arnoldi &method, const Tableau &tableau,
             const std::function<Entries(double t, const Entries &y)> &source, double t, Step step,
             Entries &y)
{
  std::vector<Entries> samples;
  Entries stage;
  take_samples(
    tableau, t, step, 0, tableau.result.samples.size(), y,
    [&](std::size_t node) -> const Entries &
    { return stage = evaluate(method, tableau.stages[node - 1], step.size, y, samples); },
    [&](std::size_t /*node*/, double time, const Entries &state)
    { samples.push_back(source(time, state)); });
  y = evaluate(method, tableau.result, step.size, y, samples);
}
} // namespace tgm::krylov
