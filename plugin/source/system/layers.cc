#include "system/layers.h"

#include "analysis/rewriting.h"
#include "base/random.h"
#include "system/absorbers.h"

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

// Stretched layers are thicker than matched ones, for a like reflection.
Layers::Layers(const Problem &problem, const Communicator &given_ranks)
  : n_points(problem.op.speed ? problem.layer_points : problem.layer_points * 5 / 2),
    box(problem.grid), span(problem.span()),
    ranks(can_be_shared(problem.grid) ? given_ranks : Communicator()), whole_(problem.grid)
{
  std::vector<Axis> axes;
  for (unsigned a = 0; a < problem.grid.dimension(); ++a)
    if (Axis &axis = axes.emplace_back(problem.grid.axis(a)); is_open(axis))
    {
      // The points that make the transforms fast lie where two layers meet. One layer ends at a
      // wall, which sends the waves through it again.
      const bool has_wall = is_half_open(axis);
      const std::size_t n_intervals =
        fast_size(axis.points + (has_wall ? n_points + 1 : 2 * n_points));
      const std::size_t n_added = n_intervals - axis.points;
      const std::size_t n_below = !has_wall ? n_added / 2 : is_open_at(axis, false) ? n_added : 0;
      margins[a] = n_below + (axis.boundary == Boundary::open_lower ? 1 : 0);
      const double spacing = axis.spacing();
      const double lower = axis.lower - static_cast<double>(n_below) * spacing;
      const double upper = axis.boundary == Boundary::open_lower
                             ? axis.upper
                             : lower + static_cast<double>(n_intervals) * spacing;
      axis = {n_intervals + (has_wall ? 1 : 0), lower, upper,
              has_wall ? Boundary::neumann : Boundary::periodic};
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
    if (e->op != Op::coordinate || !is_open(box.axis(e->index)))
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
      {
        GridData wide{e->data->name, e->complex, widen(e->data->values, e->complex ? 2 : 1)};
        wide.is_on_links = e->data->is_on_links;
        return grid_data(std::move(wide));
      }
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
    if (const Axis &side = box.axis(a); is_open(side))
    {
      const Expr offset =
        coordinate(a) - constant((side.coordinate(0) + side.coordinate(side.points - 1)) / 2);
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
  double share = 1;
  for (unsigned a = 0; a < box.dimension(); ++a)
    share *= static_cast<double>(n_intervals(box.axis(a))) /
             static_cast<double>(n_intervals(whole_.axis(a)));
  return with_arguments(reduction, {argument * inside()}) /
         constant(is_reduction(reduction, ReductionKind::mean) ? share : 1);
}

Expr Layers::depth(unsigned axis) const
{
  const Axis &side = box.axis(axis);
  const Expr below = constant(side.lower) - coordinate(axis);
  const Expr above = coordinate(axis) - constant(side.upper);
  const Expr outside =
    !is_half_open(side)
      ? apply(Op::abs, {coordinate(axis) - constant((side.lower + side.upper) / 2)}) -
          constant((side.upper - side.lower) / 2)
    : is_open_at(side, true) ? above
                             : below;
  return is_open(side)
           ? clamped(outside / constant(static_cast<double>(n_points) * side.spacing()), 0, 1)
           : constant(0);
}

StateEquation Layers::absorbing(const Problem &problem, const Space &of_box,
                                const std::optional<WaveMedium> &wave) const
{
  Problem wide = problem;
  wide.grid = whole_;
  for (Expr &row : wide.noise.rows)
    row = inside() * continued(row);
  for (WallValue &given : wide.wall_values)
    given.value = continued(given.value);
  for (std::vector<Expr> *expressions : {&wide.source, &wide.initial})
    for (Expr &e : *expressions)
      e = continued(e);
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

  if (wave)
    add_matched_layers(*wave, problem, wide);
  else
    add_stretched_layers(*this, problem, of_box, wide);
  if (!problem.initial_with_layers.empty())
    wide.initial = std::exchange(wide.initial_with_layers, {});
  StateEquation equation = analyse(wide);
  if (wave)
    equation.row_factors.assign(wide.fields.size(), wave->speed * wave->speed);
  equation.keeps_source = false;
  return equation;
}
} // namespace tgm
