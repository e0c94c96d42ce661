#include "system/state_evaluator.h"

#include "analysis/lifting.h"
#include "elements/point_values.h"
#include "model/walls.h"

#include <unordered_map>

namespace tgm
{
StateEvaluator::StateEvaluator(FieldMap &map, double time)
  : map(map), equation(map.equation), space(map.space), time(time),
    state(map.system().fields.n_components() + map.system().fields.n_constrained())
{
  map.n_reads += 2 * static_cast<double>(state.size());
  if (map.on_mesh != nullptr)
  {
    on_mesh = map.on_mesh->state_at(time);
    return;
  }
  Array<double> work;
  for (unsigned c = 0; c < state.size(); ++c)
    if (const Field &field = equation.fields.of_component(c); field.stays_real)
      map.transform().forward(map.read_state(time, c, work).data(), state[c], field.odd_walls);
    else
      map.read_spectrum(time, c, state[c]);
}

// With open sides a field is not periodic in the box, so derivatives are taken with the layers.
Expr StateEvaluator::on_whole_grid(const Expr &e) const
{
  const std::optional<Layers> &layers = map.system().layers;
  return equation.of_state(layers ? layers->continued(e) : e, {time, time});
}

Array<double> StateEvaluator::values_of(const Expr &e) const
{
  if (equation.mesh)
    return elements::at_points(*equation.mesh, e, on_mesh);
  GridEvaluator::Options options;
  options.fields = equation.fields;
  Array<double> values;
  GridEvaluator(space, {e}, Outcome::values, options).values(time, values, state);
  return values;
}

Array<double> StateEvaluator::operator()(const Expr &e) const
{
  const Array<double> values = values_of(on_whole_grid(e));
  const std::optional<Layers> &layers = map.system().layers;
  return layers ? layers->crop(values, space.width()) : values;
}

Complex StateEvaluator::integral(const Expr &e) const
{
  if (equation.mesh)
    return elements::integral_of(*equation.mesh, on_whole_grid(e), on_mesh);
  return volume_of(box()) * mean(e);
}

Complex StateEvaluator::mean(const Expr &e) const
{
  if (equation.mesh)
    return elements::mean_of(*equation.mesh, on_whole_grid(e), on_mesh);
  const Array<double> values = (*this)(e);
  const Slab slab(box(), space.communicator);
  const auto of_part = [&](unsigned part)
  {
    return mean_over_box(slab, space.communicator,
                         [&](std::size_t k) { return values[k * space.width() + part]; });
  };
  return {of_part(0), space.complex ? of_part(1) : 0};
}

Grid StateEvaluator::box() const
{
  const std::optional<Layers> &layers = map.system().layers;
  return layers ? layers->inner() : space.grid();
}

std::vector<Complex> StateEvaluator::operator()(const Expr &e,
                                                const std::vector<Point> &points) const
{
  const Expr whole_expression = on_whole_grid(e);
  if (equation.mesh || (equation.lifting && equation.lifting->keeps_values()))
    return map.interpolate_locally(values_of(whole_expression), points);
  std::unordered_map<Expr, std::vector<Complex>, ExprHash, ExprEqual> parts;
  const auto interpolate = [&](const Expr &part) -> Expr
  {
    if (part->op != Op::field && part->op != Op::derivative && part->op != Op::reduction &&
        part->op != Op::trace && part->op != Op::pair_fluxes && part->op != Op::data &&
        part->op != Op::noise)
      return nullptr;
    const Parity parity = parity_of(part, equation.fields, space.walls).value_or(0);
    Spectrum spectrum;
    Transform(space).forward(values_of(part).data(), spectrum, parity);
    parts[part] = PointSampler(space, points, parity)(spectrum);
    return part;
  };
  substitute(whole_expression, interpolate);
  std::vector<Complex> values;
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
