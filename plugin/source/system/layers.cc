#include "system/layers.h"

#include "analysis/rewriting.h"
#include "model/terms.h"

#include <algorithm>

namespace tgm
{
namespace
{
Expr clamped(const Expr &x, double low, double high)
{
  return apply(Op::min, {apply(Op::max, {x, constant(low)}), constant(high)});
}
} // namespace

Layers::Layers(const Problem &problem, const Communicator &given_ranks)
  : box(problem.grid), span(problem.span()), layer_points(problem.layer_points),
    ranks(problem.grid.dimension() > 1 ? given_ranks : Communicator()), whole_(problem.grid)
{
  std::vector<Axis> axes;
  for (unsigned a = 0; a < problem.grid.dimension(); ++a)
    if (Axis &axis = axes.emplace_back(problem.grid.axis(a)); axis.boundary == Boundary::open)
    {
      // The points that make the transforms fast lie where the two layers meet.
      const std::size_t points = fast_size(axis.points + 2 * problem.layer_points);
      const double spacing = axis.spacing();
      margins[a] = (points - axis.points) / 2;
      const double lower = axis.lower - static_cast<double>(margins[a]) * spacing;
      axis = {points, lower, lower + static_cast<double>(points) * spacing};
    }
  whole_ = Grid(axes);
}

Array<double> Layers::crop(const Array<double> &values, unsigned width) const
{
  return resampled(values, whole_, box, width, ranks,
                   [&](unsigned a, std::size_t j) {
                     return PointWeights{{j + margins[a], 1}};
                   });
}

Array<double> Layers::widen(const Array<double> &values, unsigned width) const
{
  return resampled(values, box, whole_, width, ranks,
                   [&](unsigned a, std::size_t j)
                   {
                     const std::size_t inside = j - std::min(j, margins[a]);
                     return PointWeights{{std::min(inside, box.axis(a).points - 1), 1}};
                   });
}

Expr Layers::continued(const Expr &root, bool is_medium) const
{
  const auto to_face = [&](const Expr &e) -> Expr
  {
    if (e->op != Op::coordinate || margins[e->index] == 0)
      return nullptr;
    const Axis &axis = box.axis(e->index);
    return clamped(e, axis.lower, axis.upper);
  };
  const Region region = region_of(whole_, span);
  return substitute(
    root,
    [&](const Expr &e) -> Expr
    {
      if (e->op == Op::delta || e->op == Op::impulses)
        return e->op == Op::delta ? is_in_box(e, box) * e : constant(0);
      if (e->op == Op::reduction)
        return over_box(e);
      if (e->op == Op::noise)
        return grid_data(
          {"noise", false, widen(noise_values(Slab(box, ranks), e->value.real()), 1)});
      if (e->op == Op::data)
        return grid_data({e->data->name, e->complex, widen(e->data->values, e->complex ? 2 : 1)});
      if (e->op == Op::callback && (e->uses & uses_grid) != 0)
        return callback(e->uses,
                        [function = e->function, box = box](Point point, double time)
                        {
                          for (unsigned a = 0; a < box.dimension(); ++a)
                            point[a] = std::clamp(point[a], box.axis(a).lower, box.axis(a).upper);
                          return (*function)(point, time);
                        });
      // A smooth formula goes on by itself. Any other may have no value out there.
      if ((e->uses & uses_grid) == 0 && !is_medium && is_smooth(e, region))
        return e;
      const bool is_product = e->op == Op::multiply || e->op == Op::add || e->op == Op::subtract;
      return (e->uses & uses_grid) == 0 && !is_product ? substitute(e, to_face) : nullptr;
    });
}

Expr Layers::inside() const
{
  Expr mask = constant(1);
  for (unsigned a = 0; a < 3; ++a)
    if (const Axis &side = box.axis(a); margins[a] > 0)
    {
      const Expr offset = coordinate(a) - constant((side.lower + side.upper - side.spacing()) / 2);
      mask =
        mask * apply(Op::less, {apply(Op::abs, {offset}), constant((side.upper - side.lower) / 2)});
    }
  return mask;
}

Expr Layers::over_box(const Expr &reduction) const
{
  const Expr argument = continued(reduction->arguments[0]);
  if (is_reduction(reduction, ReductionKind::point))
    return with_arguments(reduction, {argument});
  if (is_reduction(reduction, ReductionKind::maximum))
    return with_arguments(reduction,
                          {apply(Op::select, {inside(), argument, constant(-HUGE_VAL)})});
  const double share = static_cast<double>(box.size()) / static_cast<double>(whole_.size());
  return with_arguments(reduction, {argument * inside()}) /
         constant(is_reduction(reduction, ReductionKind::mean) ? share : 1);
}

// It grows with the fourth power of the depth. A wave that crosses both layers at the angle a to
// their normal keeps exp(-attenuation cos a). A steeper rise would itself reflect.
Expr Layers::damping(unsigned axis, double speed) const
{
  if (margins[axis] == 0)
    return constant(0);
  const Axis &side = box.axis(axis);
  const double thickness = static_cast<double>(layer_points) * side.spacing();
  const Expr outside =
    apply(Op::abs, {coordinate(axis) - constant((side.lower + side.upper) / 2)}) -
    constant((side.upper - side.lower) / 2);
  const auto n = static_cast<double>(layer_points);
  const double attenuation = std::max(std::min(18., 1.3 * n), 1.125 * n);
  return constant(2.5 * attenuation * speed / thickness) *
         apply(Op::power, {clamped(outside / constant(thickness), 0, 1), constant(4)});
}

// With the dampings a, b, c of the three axes, and w_t = u:
//   u_tt + (a + b + c) u_t + (ab + bc + ca) u + abc w = speed^2 (lap u + div p + source)
//   p_t + a p = (b + c - a) u_x + bc w_x, and so on for the other axes.
StateEquation Layers::absorbing(const Problem &problem, double speed) const
{
  const std::array<Expr, 3> sigma = {damping(0, speed), damping(1, speed), damping(2, speed)};
  const Expr c = continued(rewritten(problem.op.speed, problem, problem.span(), 0), true);
  const unsigned dimension = problem.grid.dimension();
  std::vector<std::string> names = problem.fields.names();
  std::vector<Expr> rows(names.size());
  std::vector<Parity> odd_walls;
  for (const Field &own : problem.fields)
    odd_walls.push_back(own.odd_walls);
  const auto add_field = [&](const std::string &name, Parity parity)
  {
    names.push_back(name);
    rows.emplace_back();
    odd_walls.push_back(parity);
    return static_cast<unsigned>(names.size() - 1);
  };
  const auto of = [&](unsigned f, unsigned order = 0) { return field(f, order, problem.complex); };
  const Parity walls = axes_with_walls(whole_);

  for (unsigned f = 0; f < problem.fields.size(); ++f)
  {
    const std::string &name = problem.fields[f].name;
    const bool has_corners =
      dimension == 3 && !is_zero(sigma[0] * sigma[1] + sigma[1] * sigma[2] + sigma[2] * sigma[0]);
    Expr integral = constant(0);
    if (has_corners)
    {
      const unsigned w = add_field(name, odd_walls[f]);
      rows[w] = of(w, 1) - of(f);
      integral = of(w);
    }
    Expr force = differentiate(laplacian(dimension), of(f));
    for (unsigned a = 0; a < dimension; ++a)
    {
      const Expr &next = sigma[(a + 1) % 3];
      const Expr &last = sigma[(a + 2) % 3];
      const unsigned p = add_field(name, odd_walls[f] ^ (walls & 1U << a));
      rows[p] = of(p, 1) + sigma[a] * of(p) -
                (next + last - sigma[a]) * derivative_along(a, of(f)) -
                next * last * derivative_along(a, integral);
      force = force + derivative_along(a, of(p));
    }
    rows[f] = of(f, 2) + (sigma[0] + sigma[1] + sigma[2]) * of(f, 1) +
              (sigma[0] * sigma[1] + sigma[1] * sigma[2] + sigma[2] * sigma[0]) * of(f) +
              sigma[0] * sigma[1] * sigma[2] * integral - c * c * force;
  }

  Problem wide = problem;
  wide.grid = whole_;
  for (Expr &row : wide.noise.rows)
    row = inside() * continued(row);
  wide.op = {};
  wide.op.set_rows(rows, names);
  wide.fields = Fields(names, wide.op, whole_, odd_walls);
  for (WallValue &given : wide.wall_values)
    given.value = continued(given.value);
  for (Expr &row : wide.source)
  {
    const std::vector<Expr> terms = summands(continued(std::exchange(row, constant(0))));
    for (const Expr &term : terms)
      row = row + c * c * term;
  }
  wide.source.resize(names.size(), constant(0));
  for (Expr &e : wide.initial)
    e = continued(e);
  wide.initial.resize(wide.fields.n_components(), constant(0));
  if (!problem.initial_with_layers.empty())
    wide.initial = std::exchange(wide.initial_with_layers, {});
  if (problem.array_source)
  {
    wide.array_source = [layers = *this, fields = problem.fields, callback = problem.array_source,
                         width = problem.complex ? 2 : 1](double time,
                                                          const std::vector<Array<double>> &state,
                                                          std::vector<Array<double>> &source)
    {
      std::vector<Array<double>> inside;
      for (unsigned component = 0; component < fields.n_components(); ++component)
        inside.push_back(layers.crop(state[component], width));
      std::vector<Array<double>> added(fields.size(), Array<double>(inside[0].size(), 0.));
      callback(time, inside, added);
      for (std::size_t row = 0; row < added.size(); ++row)
        source[row] = layers.widen(added[row], width);
    };
  }
  StateEquation equation = analyse(wide);
  equation.row_factors.assign(names.size(), c * c);
  equation.keeps_source = false;
  return equation;
}
} // namespace tgm
