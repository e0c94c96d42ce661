#include "accuracy/regrid.h"

#include "elements/patch.h"
#include "evaluation/grid_evaluator.h"
#include "model/walls.h"

#include <algorithm>

namespace tgm
{
namespace
{
// Of its waves. A cube of noise then has none that the grid lacks.
constexpr double kept_of_noise = 1. / 3;

// Points along a Legendre axis. All would be the fields' own series, at a far higher cost.
constexpr std::size_t legendre_stencil = 16;

// Keeps the modes below this share of the highest along these axes.
void keep_long_waves(const Space &space, double share, Parity axes, Spectrum &spectrum)
{
  const auto cut = [&](std::size_t mode, const ModeIndex &index)
  {
    for (unsigned a = 0; a < 3; ++a)
      if (const ModeAxis &modes = space.modes[a];
          (axes >> a & 1U) != 0 && 2. * static_cast<double>(std::labs(modes.number(index[a]))) >=
                                     share * static_cast<double>(modes.period))
        spectrum[mode] = 0;
  };
  space.for_each_mode(cut);
}

// By the fields' series along the axes `by_series`, and by polynomials along the others.
Array<double> interpolated(const GridData &data, const Problem &problem, const Grid &grid,
                           Parity by_series, double kept, const Communicator &ranks)
{
  const unsigned width = data.complex ? 2 : 1;
  Array<double> values = data.values;
  // A transform can only add points, so a coarser grid takes its own from a refined one.
  std::vector<Axis> axes;
  std::array<std::size_t, 3> strides = {1, 1, 1};
  for (unsigned a = 0; a < grid.dimension(); ++a)
  {
    strides[a] =
      std::size_t(std::ceil(grid.axis(a).spacing() / problem.grid.axis(a).spacing() - 1e-12));
    axes.push_back((by_series >> a & 1U) != 0 && !is_legendre(grid.axis(a))
                     ? refined(grid, 1U << a, strides[a]).axis(a)
                     : problem.grid.axis(a));
  }
  const Grid fine(axes);
  if (by_series != 0)
  {
    const Space space(problem.grid, data.complex, ranks);
    const Parity parity = data.zero_walls & odd_at_both(problem.fields[0].odd_walls);
    Spectrum spectrum;
    Transform(space).forward(values.data(), spectrum, parity);
    // The highest mode of an even grid could be a wave in either direction.
    keep_long_waves(space, kept, by_series, spectrum);
    Transform transform(space, Slab(fine, ranks), 1);
    values.resize(transform.slab().size() * width);
    transform.backward(spectrum, values.data(), parity, spectrum);
  }
  return resampled(values, fine, grid, width, ranks,
                   [&](unsigned a, std::size_t j)
                   {
                     if ((by_series >> a & 1U) != 0 && is_legendre(grid.axis(a)))
                       return polynomial_weights(fine.axis(a), grid.axis(a).coordinate(j),
                                                 legendre_stencil);
                     return (by_series >> a & 1U) != 0 || a >= grid.dimension()
                              ? PointWeights{{j * strides[a], 1}}
                              : polynomial_weights(fine.axis(a), grid.axis(a).coordinate(j));
                   });
}

Expr data_on_grid(const Expr &e, const Problem &problem, const Grid &grid,
                  const Communicator &ranks)
{
  GridData data = *e->data;
  if (data.on_grid)
  {
    data.values = data.on_grid(grid, ranks);
    return grid_data(std::move(data));
  }
  const bool is_medium =
    holds_node(problem.op.varying, [&](const Expr &node) { return node->data == e->data; });
  // Where the fields are no plain series, a series would ring at the ends.
  Parity by_series = 0;
  for (unsigned a = 0; a < grid.dimension(); ++a)
    if (const Axis &axis = grid.axis(a); is_periodic(axis) || (axis.has_walls() && !is_medium))
      by_series |= 1U << a;
  for (const WallValue &given : problem.wall_values)
    by_series &= ~(1U << given.wall.axis);
  // An overshoot at a jump must not make a coefficient negative.
  const bool by_logarithm = is_medium && !data.complex &&
                            !ranks.any(std::any_of(data.values.begin(), data.values.end(),
                                                   [](double v) { return v <= 0; }));
  for (double &value : data.values)
    value = by_logarithm ? std::log(value) : value;
  data.values = interpolated(data, problem, grid, by_series, 1, ranks);
  for (double &value : data.values)
    value = by_logarithm ? std::exp(value) : value;
  return grid_data(std::move(data));
}
} // namespace

Problem with_passengers(Problem problem, const std::vector<Expr *> &passengers)
{
  for (const Expr *e : passengers)
    problem.initial.push_back(*e ? *e : constant(0));
  return problem;
}

void take_passengers(Problem &problem, const std::vector<Expr *> &passengers)
{
  for (std::size_t k = passengers.size(); k-- > 0; problem.initial.pop_back())
    *passengers[k] = *passengers[k] ? problem.initial.back() : nullptr;
}

void replace_noise(Problem &problem, const std::function<Expr(const Expr &)> &replace)
{
  const auto replace_if_noisy = [&](const Expr &e) -> Expr
  {
    if (!holds(e, Op::noise))
      return e;
    const bool is_sum =
      e->op == Op::add || e->op == Op::subtract || any_holds({e}, {Op::delta, Op::points});
    return (e->uses & (uses_time | uses_fields)) == 0 && !is_sum ? replace(e) : nullptr;
  };
  for_each_expression(problem, [&](Expr &e) { e = substitute(e, replace_if_noisy); });
}

bool has_noise_of_its_own(const Problem &problem)
{
  bool has_noise = false;
  for_each_expression(problem,
                      [&](const Expr &e) { has_noise = has_noise || holds(e, Op::noise); });
  return problem.noise.has_white() || (problem.mesh && has_noise);
}

bool can_be_refined(const Problem &problem)
{
  return !problem.array_source && !has_noise_of_its_own(problem);
}

Problem on_finer_mesh(Problem problem, unsigned factor, double most_bytes)
{
  MeshOptions options = problem.mesh->options;
  for (unsigned left = factor; left > 1; left /= 2)
    ++options.refinements;
  if (estimate_memory(*problem.mesh->coarse, options, problem.fields.highest_order()) >
      most_bytes * options.ranks.size())
    throw InputError("The finer mesh would take too much memory.");
  if (factor > 1)
    problem.mesh = elements::checked_mesh(*problem.mesh->coarse, options);
  return problem;
}

bool is_tied_to_grid(const Problem &problem)
{
  if (problem.mesh)
    return false;
  bool is_tied = false;
  const auto see = [&](const Expr &e)
  { is_tied = is_tied || e->op == Op::noise || (e->data && !e->data->on_grid); };
  for_each_expression(problem, [&](const Expr &e) { visit(e, see); });
  return is_tied;
}

bool has_jumps(const Problem &problem)
{
  bool found = false;
  for_each_expression(
    problem,
    [&](const Expr &e) {
      found = found || any_holds({e}, {Op::less, Op::less_equal, Op::sign, Op::floor});
    });
  return found;
}

Parity axes_to_resolve(const Problem &given, Outputs outputs)
{
  if (given.mesh)
    return (1U << given.grid.dimension()) - 1;
  const Problem problem = with_passengers(given, outputs.expressions());
  Parity varying = problem.array_source ? uses_space : 0;
  Parity differentiated = outputs.probes.empty() && outputs.integrals.empty() ? 0 : uses_space;
  for (const LinearOperator::Term &term : problem.op.terms)
  {
    differentiated |= differentiated_axes(term.derivatives);
    differentiated |= term.multiplier ? uses_space : 0;
  }
  for_each_expression(problem,
                      [&](const Expr &root)
                      {
                        visit(root,
                              [&](const Expr &e)
                              {
                                differentiated |= differentiated_axes(e->derivatives);
                                differentiated |=
                                  e->symbol || e->op == Op::reduction ? uses_space : 0;
                                const bool is_opaque = e->arguments.empty() && e->op != Op::field &&
                                                       !(e->op == Op::white && e->index == 1) &&
                                                       (e->uses & uses_grid) != 0;
                                varying |= is_opaque ? uses_space : e->uses & uses_space;
                              });
                      });
  for (const Field &field : problem.fields)
    varying |= (field.odd_walls | field.odd_walls >> 3U) & uses_space;
  varying |= legendre_axes(problem.grid);
  for (const WallValue &value : problem.wall_values)
    varying |= 1U << value.wall.axis;
  for (unsigned a = 0; a < 3; ++a)
    varying &= problem.grid.axis(a).points == 1 ? ~(1U << a) : ~0U;
  return varying & differentiated;
}

Grid refined(const Grid &grid, Parity axes, unsigned factor)
{
  std::vector<Axis> finer;
  for (unsigned a = 0; a < grid.dimension(); ++a)
    if (Axis &axis = finer.emplace_back(grid.axis(a)); (axes >> a & 1U) != 0)
      axis.points = !axis.has_walls() ? factor * axis.points : factor * (axis.points - 1) + 1;
  return Grid(finer);
}

Problem on_grid(const Problem &problem, const Grid &grid, const Communicator &ranks,
                const std::vector<Expr *> &passengers)
{
  Problem moved = with_passengers(problem, passengers);
  std::map<const GridData *, Expr> known;
  replace_noise(moved,
                [&](const Expr &e)
                {
                  const Space space(problem.grid, e->complex, ranks);
                  GridData data{"noise", e->complex, sample(space, e, problem.start_time)};
                  data.zero_walls = zero_walls(data, problem.grid, ranks);
                  data.values = interpolated(data, problem, grid, (1U << grid.dimension()) - 1,
                                             kept_of_noise, ranks);
                  const Expr made = grid_data(std::move(data));
                  return known[made->data.get()] = made;
                });
  const auto move_data = [&](const Expr &e) -> Expr
  {
    if (!e->data)
      return nullptr;
    Expr &made = known[e->data.get()];
    return made ? made : made = data_on_grid(e, problem, grid, ranks);
  };
  for_each_expression(moved, [&](Expr &e) { e = substitute(e, move_data); });
  take_passengers(moved, passengers);
  moved.initial_with_layers.clear();
  // The layers keep their thickness.
  for (unsigned a = 0; a < 3; ++a)
    if (const Axis &axis = problem.grid.axis(a); is_open(axis))
      moved.layer_points =
        std::max(moved.layer_points, problem.layer_points * grid.axis(a).points / axis.points);
  moved.grid = grid;
  return moved;
}
} // namespace tgm
