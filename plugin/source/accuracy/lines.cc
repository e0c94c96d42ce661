#include "accuracy/lines.h"

#include "accuracy/regrid.h"
#include "analysis/rewriting.h"
#include "evaluation/grid_evaluator.h"
#include "expression/fourier_symbol.h"
#include "expression/point_sources.h"

namespace tgm
{
namespace
{
// Of the known functions, and of the coefficients.
constexpr std::size_t most_peaks = 3;
constexpr std::size_t most_extremes = 2;
// The first lines along an axis may take as much as the run. The others are solved only within this
// Work and this share of the run's.
constexpr std::size_t n_needed_lines = 2;
constexpr double least_allowance = 2e8;
constexpr double share_of_run = 0.03;
// A source that holds t gets up to this many steps, which are the same on both lines.
constexpr double most_line_steps = 256;
constexpr double most_line_snapshots = 16;
// Far below any error that matters.
constexpr double line_propagator_tolerance = 1e-8;
// In a nonlinear problem growth soon ends, and the lines would not see that.
constexpr double most_e_foldings = 5;

// The same problem with an axis and x exchanged, since lines along x are the fast ones.
Problem along_x(Problem problem, unsigned axis)
{
  const auto other = [axis](unsigned a) { return a == 0 ? axis : a == axis ? 0 : a; };
  const auto swapped = [&](const Derivatives &derivatives)
  {
    Derivatives result;
    for (const auto &[orders, coefficient] : derivatives)
      result[{orders[other(0)], orders[other(1)], orders[other(2)]}] = coefficient;
    return result;
  };
  const auto turned = [&](const SymbolPointer &symbol) -> SymbolPointer
  {
    const auto move = [&](const Expr &e)
    { return e->op == Op::coordinate ? coordinate(other(e->index)) : nullptr; };
    return symbol ? std::make_shared<const FourierSymbol>(substitute(symbol->formula, move))
                  : nullptr;
  };
  const std::function<Expr(const Expr &)> exchange = [&](const Expr &e) -> Expr
  {
    if (e->op == Op::derivative)
      return differentiate(swapped(e->derivatives), substitute(e->arguments[0], exchange),
                           turned(e->symbol));
    return e->op == Op::coordinate ? coordinate(other(e->index)) : nullptr;
  };
  for_each_expression(problem, [&](Expr &e) { e = substitute(e, exchange); });
  for (LinearOperator::Term &term : problem.op.terms)
  {
    term.derivatives = swapped(term.derivatives);
    term.multiplier = turned(term.multiplier);
  }
  problem.op.mixing_axes = problem.op.mixing_axes >> axis & 1U;
  for (Field &field : problem.fields)
    for (Parity *parity : {&field.odd_walls, &field.row_walls})
      *parity = *parity >> axis & bits_of(1);
  for (const WallValue &given : std::exchange(problem.wall_values, {}))
    if (given.wall.axis == axis)
      problem.wall_values.push_back({given.field, {0, given.wall.is_upper}, given.value});
  std::vector<Axis> axes;
  for (unsigned a = 0; a < problem.grid.dimension(); ++a)
    axes.push_back(problem.grid.axis(other(a)));
  problem.grid = Grid(axes);
  return problem;
}

// The modulus of a known term, without its factors of time, which may have died out. Its deltas
// become peaks.
Expr size_in_space(const Expr &term, const Problem &problem)
{
  const double middle = (problem.start_time + problem.end_time) / 2;
  const std::function<Expr(const Expr &)> in_space = [&](const Expr &e) -> Expr
  {
    if (e->uses == uses_time)
      return constant(1);
    const bool is_product = e->op == Op::multiply || e->op == Op::divide || e->op == Op::negate;
    return is_product ? nullptr : at_time(e, middle);
  };
  const auto peak = [&](const Expr &e) -> Expr
  {
    return e->op == Op::delta ? constant(1) / (apply(Op::abs, {e->arguments[0]}) +
                                               constant(problem.grid.axis(e->index).spacing()))
                              : nullptr;
  };
  return apply(Op::abs, {substitute(substitute(term, in_space), peak)});
}

// Of such a size, from a coarse search and then along each axis.
Point place_of_peak(const Expr &size, const Problem &problem)
{
  Point peak = problem.grid.point(0);
  const auto search = [&](const std::vector<Axis> &axes)
  {
    const Grid grid(axes);
    const Array<double> values = sample(Space(grid, false), size, problem.start_time);
    peak = grid.point(std::max_element(values.begin(), values.end()) - values.begin());
  };
  const unsigned dimension = problem.grid.dimension();
  std::vector<Axis> axes;
  for (unsigned a = 0; a < dimension; ++a)
  {
    Axis &axis = axes.emplace_back(problem.grid.axis(a));
    axis.points = std::min<std::size_t>(axis.points, dimension == 2 ? 127 : 31);
  }
  search(axes);
  for (unsigned along = 0; along < dimension; ++along)
  {
    for (unsigned a = 0; a < dimension; ++a)
      axes[a] = a == along ? problem.grid.axis(a) : Axis{1, peak[a], peak[a] + axes[a].spacing()};
    search(axes);
  }
  return peak;
}
// Where a function is largest, of all the grid's points.
Point place_of_maximum(const Expr &e, const Problem &problem, const Communicator &ranks)
{
  const Space space(problem.grid, false, ranks);
  const Array<double> values = sample(space, e, problem.start_time);
  const auto peak = std::max_element(values.begin(), values.end());
  const double own = values.empty() ? -HUGE_VAL : *peak;
  const auto index = static_cast<double>(space.slab.first_point() + (peak - values.begin()));
  return problem.grid.point(std::size_t(ranks.min(own < ranks.max(own) ? HUGE_VAL : index)));
}

// The values of Data along the axis, on all ranks.
Expr data_on_line(const GridData &data, const Grid &grid, unsigned axis, const Point &place,
                  const Communicator &ranks)
{
  std::size_t first = 0;
  std::array<std::size_t, 4> strides = {1};
  for (unsigned a = 0; a < 3; ++a)
  {
    const Axis &own = grid.axis(a);
    strides[a + 1] = strides[a] * own.points;
    if (a != axis && own.points > 1)
      first += strides[a] * polynomial_weights(own, place[a], 1)[0].first;
  }
  const unsigned width = data.complex ? 2 : 1;
  const std::size_t first_owned = Slab(grid, ranks).first_point();
  GridData line{data.name, data.complex, Array<double>(grid.axis(axis).points * width, 0.),
                data.zero_walls >> axis & 1U};
  for (std::size_t k = 0; k < line.values.size(); ++k)
    if (const std::size_t own =
          (first + k / width * strides[axis] - first_owned) * width + k % width;
        own < data.values.size())
      line.values[k] = data.values[own];
  ranks.sum(line.values.data(), line.values.size());
  return grid_data(std::move(line));
}

// The linear part and the known functions. Of noise, only the size matters.
Problem known_part(Problem problem, const Communicator &ranks)
{
  problem.array_source = {};
  problem.noise = {};
  problem.events = {};
  problem.initial_with_layers.clear();
  for (Expr &row : problem.source)
    for (const Expr &term : summands(std::exchange(row, constant(0))))
      row = kind_of(term) == TermKind::known ? row + term : row;
  // The first, a middle and the last of a table's impulses stand for all.
  const auto some_deltas = [&](const Expr &e) -> Expr
  {
    if (!e->points || problem.grid.dimension() == 1)
      return nullptr;
    const std::size_t n = e->points->places.size();
    Expr sum = constant(0);
    for (const std::size_t row : std::set<std::size_t>{0, n / 2, n - 1})
    {
      Expr term = e->points->amplitudes[row];
      for (unsigned a = 0; a < problem.grid.dimension(); ++a)
        term = term * delta(coordinate(a) - constant(e->points->places[row][a]));
      sum = sum + term;
    }
    return sum;
  };
  for_each_expression(problem, [&](Expr &e) { e = substitute(e, some_deltas); });
  replace_noise(problem,
                [&](const Expr &e)
                {
                  const Space space(problem.grid, e->complex, ranks);
                  return constant(distance(ranks, sample(space, e, problem.start_time)) /
                                  std::sqrt(static_cast<double>(problem.grid.size())));
                });
  for_each_expression(problem, [&](Expr &e)
                      { e = with_exact_derivatives(e, problem.grid, problem.span()); });
  for (Field &field : problem.fields)
    field.is_passive = field.is_passive || problem.fields.n_constrained() > 0;
  return problem;
}

// Where a line takes its known functions from, and where its coefficients.
using LinePlaces = std::pair<Point, Point>;

// Lines pass through the peaks of the known functions. Waves from the first may reach any part of
// the medium, so it is also paired with the extremes of that.
std::vector<LinePlaces> places_of_lines(const Problem &known, unsigned axis,
                                        const Communicator &ranks)
{
  std::vector<LinePlaces> places;
  const auto add = [&](Point place, Point of_medium)
  {
    place[axis] = of_medium[axis] = 0;
    if (std::count(places.begin(), places.end(), LinePlaces(place, of_medium)) == 0)
      places.emplace_back(place, of_medium);
  };
  const auto varies_across = [&](const Expr &e) {
    return known.grid.dimension() > 1 && (e->uses & (uses_grid | uses_space) & ~(1U << axis)) != 0;
  };
  bool any_varies = false;
  std::size_t n_searched = 0;
  for_each_expression(known,
                      [&](const Expr &e)
                      {
                        any_varies = any_varies || varies_across(e);
                        for (const Expr &term : summands(e))
                          if (varies_across(term) && !holds_fields(term) &&
                              places.size() < most_peaks && e != known.op.speed &&
                              e != known.op.conductivity && n_searched++ < 2 * most_peaks)
                          {
                            const Expr size = size_in_space(term, known);
                            const Point peak = (size->uses & uses_grid) != 0
                                                 ? place_of_maximum(size, known, ranks)
                                                 : place_of_peak(size, known);
                            add(peak, peak);
                          }
                      });
  // Peaks often lie on lines of symmetry.
  if (const Point other = known.span().samples(known.grid)[1].first; places.empty() || any_varies)
    add(other, other);
  std::size_t n_extremes = 0;
  const auto add_extreme = [&](const Expr &e, double sign)
  {
    if (!varies_across(e) || n_extremes++ >= most_extremes)
      return;
    const std::size_t n_before = places.size();
    add(places[0].first, place_of_maximum(constant(sign) * apply(Op::real, {e}), known, ranks));
    std::rotate(places.begin() + 1, places.begin() + long(n_before), places.end());
  };
  const auto add_extremes = [&](const Expr &e) -> Expr
  {
    if (holds_fields(e))
      return nullptr;
    add_extreme(e, 1);
    add_extreme(e, -1);
    return e;
  };
  // Waves and boundary layers are shortest where the speed or the conductivity is least.
  if (const Expr &c = known.op.speed ? known.op.speed : known.op.conductivity)
    add_extreme(c, -1);
  else
    for (const Expr &row : known.op.varying)
      substitute(row, add_extremes);
  return places;
}

// A problem for one rank.
Problem line_at(Problem line, unsigned axis, const LinePlaces &places, const Communicator &ranks)
{
  const Point &place = places.first;
  const auto slice = [&](Expr &root)
  {
    const std::vector<Expr> &rows = line.op.varying;
    const bool is_medium = &root == &line.op.speed || &root == &line.op.conductivity ||
                           std::count(rows.begin(), rows.end(), root) > 0;
    const Point &from = is_medium ? places.second : place;
    const auto moved = [&](const Expr &e) -> Expr
    {
      if (e->op == Op::coordinate)
        return e + constant(from[e->index] - place[e->index]);
      // Every line passes through a point source.
      if (e->op == Op::delta && e->index != axis)
        return delta(coordinate(e->index) - constant(place[e->index]));
      return e->data ? data_on_line(*e->data, line.grid, axis, from, ranks) : nullptr;
    };
    root = substitute(root, moved);
  };
  for_each_expression(line, slice);
  std::vector<Axis> axes;
  for (unsigned a = 0; a < line.grid.dimension(); ++a)
    axes.push_back(a == axis ? line.grid.axis(a)
                             : Axis{1, place[a], place[a] + line.grid.axis(a).spacing()});
  line.grid = Grid(axes);
  return along_x(line, axis);
}

// The outputs that lines can tell about.
Outputs outputs_on_lines(const Outputs &outputs, const Problem &problem)
{
  Outputs kept;
  kept.has_snapshots = outputs.has_snapshots || !outputs.quantities.empty();
  const double duration = problem.end_time - problem.start_time;
  kept.interval = std::max(outputs.interval, duration / most_line_snapshots);
  kept.times = outputs.times;
  for (const NamedExpression &quantity : outputs.quantities)
    if (quantity.expression->space_order > 0 && !holds(quantity.expression, Op::trace))
      kept.quantities.push_back(quantity);
  // Across an open side the rule of an integral is only of first order.
  for (const NamedExpression &integral : outputs.integrals)
    if (has_open_sides(problem.grid) && !holds(integral.expression, Op::trace))
      kept.integrals.push_back(integral);
  if (problem.grid.dimension() == 1)
    std::tie(kept.probes, kept.probe_interval) = std::tie(outputs.probes, outputs.probe_interval);
  return kept;
}

std::optional<Gap> gap_on_lines(const Companions &runs, const StepList &steps, unsigned axis,
                                const Variation &own, const Variation &better)
try
{
  const Communicator &ranks = runs.asked.run.communicator;
  Case asked = runs.asked;
  asked.run = {};
  asked.tgm_options.tolerance = asked.tgm_options.absolute_tolerance = 0;
  asked.tgm_options.propagator_tolerance =
    std::max(asked.tgm_options.propagator_tolerance, line_propagator_tolerance);
  asked.problem.end_time = steps.end();
  Outputs outputs = outputs_on_lines(runs.outputs, asked.problem);
  const Problem known = known_part(with_passengers(asked.problem, outputs.expressions()), ranks);
  const double allowed = 10 * least_allowance + runs.work_of({});
  double spent = 0;
  std::vector<Trace> owns;
  std::vector<Trace> betters;
  // On a line, a constraint may leave only rounding error of the fields.
  const double left_by_constraints =
    known.fields.n_constrained() > 0 ? 1e-10 * runs.own_trace().largest() : 0;
  for (const LinePlaces &places : places_of_lines(known, axis, ranks))
  {
    const auto n_solved = static_cast<double>(owns.size());
    if (owns.size() >= n_needed_lines &&
        ranks.any(spent * (1 + 1 / n_solved) > least_allowance + share_of_run * runs.work_of({})))
      break;
    asked.problem = line_at(known, axis, places, ranks);
    take_passengers(asked.problem, outputs.expressions());
    Companions line(asked, outputs, steps, {}, !any_holds(known.drives(), {Op::time}));
    line.allowance = allowed - spent;
    if (ranks.any(!line.trace(own).is_finished() || !line.trace(better).is_finished()))
      return {};
    spent = allowed - line.allowance;
    if (ranks.any(line.trace(better).largest() < left_by_constraints))
      continue;
    owns.push_back(line.trace(own));
    betters.push_back(line.trace(better));
  }
  // A line on which little happens counts for little.
  share_scales(betters);
  Gap gap;
  for (std::size_t k = 0; k < owns.size(); ++k)
    gap.raise_to(gap_between(owns[k], betters[k]));
  // The ranks must decide alike, whatever their rounding.
  for (double *figure : {&gap.end, &gap.way, &gap.worst})
    *figure = ranks.max(*figure);
  for (auto &entry : gap.outputs)
    entry.second = ranks.max(entry.second);
  return gap;
}
catch (const InputError &)
{
  return {};
}
} // namespace

std::optional<Gap> space_error_on_lines(const Companions &runs, double growth_rate)
{
  const Problem &problem = runs.asked.problem;
  const double duration =
    std::min(runs.steps.end() - problem.start_time, most_e_foldings / growth_rate);
  StepList steps(problem.start_time);
  steps.extend_to(problem.start_time + duration,
                  std::max(runs.steps.longest(), duration / most_line_steps));
  Gap gap;
  for (unsigned a = 0; a < 3; ++a)
    if ((runs.axes >> a & 1U) != 0)
    {
      // An odd factor sees waves that a grid and its double both take for longer ones, and jumps
      // that both misplace alike. But the work of a series grows with its square.
      const bool has_series = problem.needs_series();
      const unsigned factor = !has_series && problem.grid.axis(a).points <= 1U << 16U ? 5
                              : has_jumps(problem)                                    ? 3
                                                                                      : 2;
      const std::optional<Gap> own =
        gap_on_lines(runs, steps, a, {{}, 1, runs.asked.method.discretisation, true},
                     {{}, factor, Discretisation::spectral, true});
      if (!own)
        return {};
      gap.raise_to(*own);
    }
  return gap;
}

std::optional<Gap> time_error_on_lines(const Companions &runs, const Division &division)
{
  const Grid &grid = runs.asked.problem.grid;
  unsigned longest = 0;
  for (unsigned a = 1; a < 3; ++a)
    longest = grid.axis(a).points > grid.axis(longest).points ? a : longest;
  return gap_on_lines(runs, runs.steps, longest, {}, {division});
}
} // namespace tgm
