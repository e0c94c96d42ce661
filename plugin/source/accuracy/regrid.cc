#include "accuracy/regrid.h"

#include "accuracy/distance.h"
#include "analysis/rewriting.h"
#include "evaluation/grid_evaluator.h"
#include "expression/fourier_symbol.h"
#include "model/walls.h"

#include <algorithm>

namespace tgm
{
namespace
{
bool is_tied(const Expr &e)
{
  return holds(e, Op::data) || holds(e, Op::noise);
}

template <typename Given, typename Visitor>
void for_each_expression(Given &problem, const Visitor &see)
{
  for (auto *expressions : {&problem.initial, &problem.source, &problem.op.varying})
    for (auto &e : *expressions)
      see(e);
  for (auto *e : {&problem.op.speed, &problem.op.conductivity})
    if (*e)
      see(*e);
  for (auto &given : problem.wall_values)
    see(given.value);
}

// Replaces the largest parts that are tied to the grid and never change, term by term.
Problem with_tied_parts(Problem problem, const std::function<Expr(const Expr &)> &replace)
{
  const auto replace_if_tied = [&](const Expr &e) -> Expr
  {
    if ((e->uses & uses_grid) == 0)
      return e;
    const bool is_sum = e->op == Op::add || e->op == Op::subtract || holds(e, Op::delta);
    return (e->uses & (uses_time | uses_fields)) == 0 && !is_sum && is_tied(e) ? replace(e)
                                                                               : nullptr;
  };
  for_each_expression(problem, [&](Expr &e) { e = substitute(e, replace_if_tied); });
  return problem;
}

// Keeps the modes below this share of the highest along each axis.
void keep_long_waves(const Space &space, double share, Spectrum &spectrum)
{
  for (std::size_t line = 0; line < space.n_lines(); ++line)
  {
    std::array<std::size_t, 3> index = space.line_start(line);
    for (std::size_t i = 0; i < space.line_length(); ++i, ++index[space.order[0]])
      for (unsigned a = 0; a < 3; ++a)
        if (const ModeAxis &modes = space.modes[a];
            2. * static_cast<double>(std::labs(modes.number(index[a]))) >=
            share * static_cast<double>(modes.period))
          spectrum[line * space.line_length() + i] = 0;
  }
}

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

// Of a known term, from a coarse search and then along each axis.
Point place_of_peak(const Expr &term, const Problem &problem)
{
  const double time = (problem.start_time + problem.end_time) / 2;
  Point peak = problem.grid.point(0);
  const auto search = [&](const std::vector<Axis> &axes)
  {
    const Grid grid(axes);
    const Array<double> values = sample(Space(grid, false), apply(Op::abs, {term}), time);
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
} // namespace

bool is_tied_to_grid(const Problem &problem)
{
  bool tied = false;
  for_each_expression(problem,
                      [&](const Expr &e) { tied = tied || is_tied(e) || holds(e, Op::delta); });
  return tied;
}

Parity axes_to_resolve(const Problem &problem)
{
  Parity varying = problem.array_source ? uses_space : 0;
  Parity differentiated = 0;
  const auto note = [&](const Derivatives &derivatives)
  {
    for (const auto &part : derivatives)
      for (unsigned a = 0; a < 3; ++a)
        differentiated |= part.first[a] > 0 ? 1U << a : 0;
  };
  for (const LinearOperator::Term &term : problem.op.terms)
  {
    note(term.derivatives);
    differentiated |= term.multiplier ? uses_space : 0;
  }
  for_each_expression(problem,
                      [&](const Expr &root)
                      {
                        visit(root,
                              [&](const Expr &e)
                              {
                                note(e->derivatives);
                                differentiated |= e->symbol || e->op == Op::mean ? uses_space : 0;
                                const bool is_opaque = e->arguments.empty() && e->op != Op::field &&
                                                       (e->uses & uses_grid) != 0;
                                varying |= is_opaque ? uses_space : e->uses & uses_space;
                              });
                      });
  for (const Field &field : problem.fields)
    varying |= (field.odd_walls | field.odd_walls >> 3U) & uses_space;
  for (const WallValue &given : problem.wall_values)
    varying |= 1U << given.wall.axis;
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

Problem on_grid(const Problem &problem, const Grid &grid, const Communicator &ranks)
{
  const auto interpolated = [&](const Expr &e)
  {
    const Space space(problem.grid, e->complex, ranks);
    const bool is_noisy = holds(e, Op::noise);
    const Array<double> values = sample(space, e, problem.start_time);
    GridData data{"Data", e->complex, {}};
    for (const Parity axis : {1U, 2U, 4U})
      data.zero_walls |=
        ranks.any((zero_walls({"", e->complex, values}, space.grid(), space.slab.first_point()) &
                   axis) == 0)
          ? 0
          : axis;
    const Parity parity = data.zero_walls & odd_at_both(problem.fields[0].odd_walls);
    Spectrum spectrum;
    Transform(space).forward(values.data(), spectrum, parity);
    // The highest mode of an even grid could be a wave in either direction.
    keep_long_waves(space, is_noisy ? 1. / 3 : 1, spectrum);
    // A transform can only add points, so a coarser grid takes its own from a refined one.
    Grid fine = grid;
    for (unsigned a = 0; a < grid.dimension(); ++a)
      fine = refined(fine, 1U << a,
                     static_cast<unsigned>(
                       std::ceil(grid.axis(a).spacing() / problem.grid.axis(a).spacing() - 1e-12)));
    Transform transform(space, fine, 1);
    data.values.resize(transform.slab().size() * space.width());
    transform.backward(spectrum, data.values.data(), parity, spectrum);
    data.values = at_coarse_points(std::move(data.values), fine, grid, e->complex, ranks);
    return grid_data(std::move(data));
  };
  Problem moved = with_tied_parts(problem, interpolated);
  const auto limit_band = [&](const Expr &e)
  {
    return e->op == Op::delta
             ? delta(e->arguments[0], 2 * pi / 3 / problem.grid.axis(e->index).spacing())
             : nullptr;
  };
  for_each_expression(moved, [&](Expr &e) { e = substitute(e, limit_band); });
  moved.initial_with_layers.clear();
  // The layers keep their thickness.
  for (unsigned a = 0; a < 3; ++a)
    if (const Axis &axis = problem.grid.axis(a); axis.boundary == Boundary::open)
      moved.layer_points =
        std::max(moved.layer_points, problem.layer_points * grid.axis(a).points / axis.points);
  moved.grid = grid;
  return moved;
}

Array<double> at_coarse_points(Array<double> values, const Grid &fine, const Grid &coarse,
                               bool complex, const Communicator &ranks)
{
  if (fine.size() == coarse.size())
    return values;
  return resampled(values, fine, coarse, complex ? 2 : 1, ranks,
                   [&](unsigned a, std::size_t j)
                   { return j * std::lround(coarse.axis(a).spacing() / fine.axis(a).spacing()); });
}

std::vector<Problem> lines_of(const Problem &problem, unsigned axis, const Communicator &ranks)
{
  constexpr std::size_t most_peaks = 3;
  // What is tied to the grid counts as resolved, and only its size matters.
  const auto size_of = [&](const Expr &e)
  {
    const Space space(problem.grid, e->complex, ranks);
    return constant(distance(ranks, sample(space, e, problem.start_time)) /
                    std::sqrt(static_cast<double>(problem.grid.size())));
  };
  Problem known = problem;
  known.array_source = {};
  known.initial_with_layers.clear();
  for (Expr &row : known.source)
  {
    const std::vector<Expr> terms = summands(std::exchange(row, constant(0)));
    for (const Expr &term : terms)
      row = kind_of(term) == TermKind::known ? row + term : row;
  }
  known = with_tied_parts(known, size_of);
  for_each_expression(known, [&](Expr &e)
                      { e = with_exact_derivatives(e, problem.grid, problem.span()); });

  std::vector<Point> places;
  const auto add_place = [&](Point place)
  {
    place[axis] = 0;
    if (std::find(places.begin(), places.end(), place) == places.end())
      places.push_back(place);
  };
  unsigned uses = 0;
  std::size_t n_searched = 0;
  for_each_expression(known,
                      [&](const Expr &e)
                      {
                        uses |= e->uses;
                        for (const Expr &term : summands(e))
                          if ((term->uses & uses_space & ~(1U << axis)) != 0 &&
                              (term->uses & uses_grid) == 0 && places.size() < most_peaks &&
                              n_searched++ < 2 * most_peaks)
                            add_place(place_of_peak(term, known));
                      });
  // Peaks often lie on lines of symmetry.
  if (places.empty() || (uses & uses_space & ~(1U << axis)) != 0)
    add_place(problem.span().samples(problem.grid)[1].first);

  std::vector<Problem> lines(places.size(), known);
  for (std::size_t k = 0; k < lines.size(); ++k)
  {
    std::vector<Axis> axes;
    for (unsigned a = 0; a < problem.grid.dimension(); ++a)
      axes.push_back(a == axis
                       ? problem.grid.axis(a)
                       : Axis{1, places[k][a], places[k][a] + problem.grid.axis(a).spacing()});
    lines[k].grid = Grid(axes);
    lines[k] = along_x(lines[k], axis);
  }
  return lines;
}
} // namespace tgm
