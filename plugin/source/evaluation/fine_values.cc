#include "evaluation/fine_values.h"

#include "analysis/rewriting.h"
#include "evaluation/grid_evaluator.h"
#include "evaluation/projection_rule.h"

namespace tgm
{
namespace
{
// Of all ranks' together, unless two nodes for each point are more.
constexpr double most_fine_points = 4e6;

bool may_jump_in_box(const Expr &coefficient, const Grid &grid)
{
  Ranges ranges(region_of(grid, {}));
  bool jumps = false;
  visit(coefficient,
        [&](const Expr &e)
        {
          const bool compares =
            e->op == Op::less || e->op == Op::less_equal || e->op == Op::sign || e->op == Op::floor;
          jumps = jumps || (compares && ranges.may_break(e)) ||
                  (e->data && (e->data->is_layered || e->data->refinement_to_see > 1));
        });
  return jumps;
}

bool exists_between_points(const Expr &coefficient)
{
  bool exists = true;
  visit(coefficient, [&](const Expr &e) { exists = exists && !(e->data && !e->data->on_grid); });
  return exists && !any_holds({coefficient}, {Op::noise, Op::callback, Op::delta, Op::points,
                                              Op::derivative, Op::reduction});
}

// Gauss's rule on each half of a cell, and on the pieces into which jumps cut those.
QuadraturePointer cell_rule(const Expr &coefficient, const Grid &grid, unsigned a,
                            std::size_t n_nodes)
{
  std::vector<long double> breaks = breaks_across({coefficient}, grid, a);
  const std::size_t n_halves = 2 * n_intervals(grid.axis(a));
  for (std::size_t k = 1; k < n_halves; ++k)
    breaks.push_back(2.L * k / n_halves - 1);
  std::sort(breaks.begin(), breaks.end());
  constexpr long double same_place = 1e-12L;
  breaks.erase(std::unique(breaks.begin(), breaks.end(),
                           [](long double p, long double q) { return q - p < same_place; }),
               breaks.end());
  return piecewise_quadrature(n_nodes, breaks);
}

bool varies_along(unsigned a, const Expr &layout, const Grid &grid)
{
  return grid.axis(a).points > 1 && (holds(layout, Op::data) || (layout->uses >> a & 1U) != 0);
}

std::size_t nodes_per_half_cell(const Expr &layout, const Grid &grid)
{
  double n_points = 1;
  double n_axes = 0;
  for (unsigned a = 0; a < grid.dimension(); ++a)
    if (varies_along(a, layout, grid))
    {
      n_points *= static_cast<double>(grid.axis(a).points);
      ++n_axes;
    }
  // Four of Gauss's nodes integrate the kernel to 1e-8, but a file's jumps lie anywhere.
  const double most_nodes = holds(layout, Op::data) ? 64 : 4;
  return static_cast<std::size_t>(
    std::clamp(std::pow(most_fine_points / n_points, 1 / n_axes) / 2, 1., most_nodes));
}
} // namespace

double count_fine_values(const Expr &layout, const Grid &grid)
{
  const std::size_t n_nodes = nodes_per_half_cell(layout, grid);
  double count = 1;
  for (unsigned a = 0; a < grid.dimension(); ++a)
    if (varies_along(a, layout, grid))
      count *= static_cast<double>(2 * n_nodes * grid.axis(a).points);
  return count;
}

Slab FineValues::with_axis(unsigned a, const Axis &axis, const Communicator &ranks) const
{
  std::vector<Axis> axes;
  for (unsigned b = 0; b < slab.grid.dimension(); ++b)
    axes.push_back(b == a ? axis : slab.grid.axis(b));
  Nodes nodes = slab.nodes;
  nodes[a].reset();
  return Slab(Grid(axes), ranks, nodes);
}

bool may_jump_between_points(const Expr &coefficient, const Grid &grid)
{
  return may_jump_in_box(coefficient, grid) && exists_between_points(coefficient);
}

// A file is read again on a finer grid, and a formula is evaluated at Gauss's nodes.
FineValues fine_values(const Expr &coefficient, const Expr &layout, const Space &space)
{
  const Grid &grid = space.grid();
  const bool has_file = holds(layout, Op::data);
  const std::size_t n_nodes = nodes_per_half_cell(layout, grid);
  std::vector<Axis> axes;
  Nodes nodes;
  for (unsigned a = 0; a < grid.dimension(); ++a)
  {
    Axis &axis = axes.emplace_back(grid.axis(a));
    if (!varies_along(a, layout, grid))
      axis = {1, axis.lower, axis.upper};
    else if (has_file)
      axis.points += (2 * n_nodes - 1) * n_intervals(axis);
    else
    {
      nodes[a] = cell_rule(layout, grid, a, n_nodes);
      axis = {nodes[a]->nodes.size(), axis.lower, axis.upper};
    }
  }
  const Space fine(Grid(axes), coefficient->complex, space.communicator, space.threads, nodes);
  const auto read_again = [&](const Expr &e) -> Expr
  {
    return e->data ? grid_data({e->data->name, e->complex,
                                e->data->on_grid(fine.grid(), fine.communicator)})
                   : nullptr;
  };
  return {fine.slab, fine.width(), sample(fine, substitute(coefficient, read_again), 0)};
}

double sign_of_all(const FineValues &fine, const Communicator &ranks)
{
  const auto any = [&](double sign)
  {
    return ranks.any(std::any_of(fine.values.begin(), fine.values.end(),
                                 [&](double value) { return sign * value > 0; }));
  };
  return fine.width > 1 ? 0 : !any(-1) ? 1 : !any(1) ? -1 : 0;
}

bool share_half_plane(const FineValues &fine, const Communicator &ranks)
{
  for (unsigned part = 0; part < 2 && fine.width == 2; ++part)
    for (const double sign : {-1, 1})
    {
      bool holds_all = true;
      for (std::size_t k = part; k < fine.values.size(); k += 2)
        holds_all = holds_all && sign * fine.values[k] > 0;
      if (!ranks.any(!holds_all))
        return true;
    }
  return false;
}

void invert(Array<double> &values, unsigned width)
{
  for (std::size_t k = 0; k < values.size(); k += width)
    if (width == 1)
      values[k] = 1 / values[k];
    else
    {
      const Complex reciprocal = 1. / Complex(values[k], values[k + 1]);
      values[k] = reciprocal.real();
      values[k + 1] = reciprocal.imag();
    }
}
} // namespace tgm
