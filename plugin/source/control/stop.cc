#include "control/stop.h"

#include "model/walls.h"
#include "system/state_evaluator.h"

namespace tgm
{
// By differences of second order in the step itself. So it vanishes at the grid's own steady state,
// as the equation's formula on that grid need not.
Expr StopSearch::highest_derivative(const Field &field, double time) const
{
  // Of the step. It leaves an error of 1e-5 in a rate that the step just resolves, and the rounding
  // of a thousand times the field over the step.
  constexpr double share = 1. / 256;
  const double size = share * (until - map.time());
  const double spacing = time - 2 * size >= map.time() ? -size : size;
  constexpr std::array weights = {-1.5, 2., -0.5};
  const Space &space = map.system().space;
  GridData rate{"the rate", space.complex, {}};
  Array<double> values;
  for (std::size_t j = 0; j < weights.size(); ++j)
  {
    map.read(time + static_cast<double>(j) * spacing, field.component + field.order - 1, values);
    rate.values.resize(values.size(), 0.);
    for (std::size_t k = 0; k < values.size(); ++k)
      rate.values[k] += weights[j] / spacing * values[k];
  }
  if (!map.system().layers && !map.system().equation.mesh)
    rate.zero_walls = zero_walls(rate, space.grid(), space.communicator);
  return grid_data(std::move(rate));
}

bool StopSearch::holds_at(double time) const
{
  std::map<unsigned, Expr> rates;
  const auto put_in_rate = [&](const Expr &e) -> Expr
  {
    if (e->op != Op::field || e->time_order == 0 ||
        e->time_order < map.system().fields[e->index].order)
      return nullptr;
    Expr &rate = rates[e->index];
    return rate ? rate : rate = highest_derivative(map.system().fields[e->index], time);
  };
  const Array<double> truth = StateEvaluator(map, time)(substitute(condition, put_in_rate));
  return map.system().space.communicator.any(!truth.empty() && truth[0] != 0);
}

std::optional<double> StopSearch::first_time(unsigned n) const
{
  // Of the step.
  constexpr double resolution = 1e-13;
  double before = map.time();
  for (unsigned k = 1; k <= n; ++k)
  {
    double after = k == n ? until : map.time() + (until - map.time()) * k / n;
    if (!holds_at(after))
    {
      before = after;
      continue;
    }
    for (double middle = (before + after) / 2;
         before < middle && middle < after && after - before > resolution * (until - map.time());
         middle = (before + after) / 2)
      (holds_at(middle) ? after : before) = middle;
    return after;
  }
  return {};
}
} // namespace tgm
