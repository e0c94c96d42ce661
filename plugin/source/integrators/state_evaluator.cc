#include "integrators/state_evaluator.h"

#include "analysis/lifting.h"
#include "analysis/rewriting.h"
#include "evaluation/grid_evaluator.h"
#include "integrators/modal_integrator.h"
#include "model/walls.h"
#include "spectral/point_sampler.h"

namespace tgm
{
StateEvaluator::StateEvaluator(Integrator &integrator, const Problem &problem,
                               const Communicator &ranks, unsigned threads, double time)
  : whole(integrator.whole(problem)), space(whole.problem.grid, problem.complex, ranks, threads),
    time(time), state(problem.fields.n_components() + problem.fields.n_constrained())
{
  Array<double> values;
  Transform transform(space);
  for (unsigned c = 0; c < state.size(); ++c)
  {
    whole.integrator.read(time, c, values);
    add_wall_values(whole.problem.lifting.get(), whole.problem.fields, c, space, time, values, -1);
    transform.forward(values.data(), state[c], problem.fields.of_component(c).odd_walls);
  }
}

// With open sides a field is not periodic in the box, so derivatives are taken with the layers.
Expr StateEvaluator::on_whole_grid(const Expr &e) const
{
  return rewritten(whole.layers != nullptr ? whole.layers->continued(e) : e, whole.problem,
                   {time, time}, whole.problem.fields[0].odd_walls);
}

Array<double> StateEvaluator::values_of(const Expr &e) const
{
  GridEvaluator::Options options;
  options.fields = whole.problem.fields;
  Array<double> values;
  GridEvaluator(space, {e}, Outcome::values, options).values(time, values, state);
  return values;
}

Array<double> StateEvaluator::operator()(const Expr &e) const
{
  const Array<double> values = values_of(on_whole_grid(e));
  return whole.layers != nullptr ? whole.layers->crop(values, space.width()) : values;
}

std::vector<Complex> StateEvaluator::operator()(const Expr &e,
                                                const std::vector<Point> &points) const
{
  const Expr whole_expression = on_whole_grid(e);
  std::vector<Complex> values;
  if (whole.problem.lifting && whole.problem.lifting->keeps_values())
  {
    const Array<double> on_grid = values_of(whole_expression);
    for (const Point &point : points)
      values.push_back(interpolate_near_walls(space, on_grid, point));
    return values;
  }
  std::unordered_map<Expr, std::vector<Complex>, ExprHash, ExprEqual> parts;
  const auto interpolate = [&](const Expr &part) -> Expr
  {
    if (part->op != Op::field && part->op != Op::derivative && part->op != Op::mean &&
        part->op != Op::trace && part->op != Op::data && part->op != Op::noise)
      return nullptr;
    const Parity parity = parity_of(part, whole.problem.fields, space.walls).value_or(0);
    Spectrum spectrum;
    Transform(space).forward(values_of(part).data(), spectrum, parity);
    parts[part] = PointSampler(space, points, parity)(spectrum);
    return part;
  };
  substitute(whole_expression, interpolate);
  for (std::size_t p = 0; p < points.size(); ++p)
  {
    const auto put_in = [&](const Expr &part) -> Expr
    {
      const auto found = parts.find(part);
      return found == parts.end()
               ? nullptr
               : constant(part->complex ? found->second[p] : found->second[p].real());
    };
    values.push_back(evaluate(substitute(whole_expression, put_in), points[p], time));
  }
  return values;
}
} // namespace tgm
