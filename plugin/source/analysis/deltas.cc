#include "analysis/rewriting.h"

#include "base/text.h"
#include "expression/point_sources.h"

namespace tgm
{
namespace
{
// From -1/2 to 1/2.
Expr fraction_of_turn(const Expr &angle)
{
  const Expr turns = angle / constant(2 * pi);
  return turns - apply(Op::floor, {turns + constant(0.5)});
}

// The sum of cos(n angle) for n from -highest to highest.
Expr dirichlet_kernel(const Expr &angle, double highest)
{
  // Reduced first, so that both sines vanish at the same place to the last bit.
  const Expr half = constant(pi) * fraction_of_turn(angle);
  const Expr ratio = apply(Op::sin, {constant(2 * highest + 1) * half}) / apply(Op::sin, {half});
  return apply(Op::select, {half, ratio, constant(2 * highest + 1)});
}

// A formula, since its place may move. PointSpreader has the same kernel in numbers.
Expr band_limited(const Expr &delta, const Problem &problem, Parity odd_walls)
{
  const unsigned a = delta->index;
  const Axis &axis = problem.grid.axis(a);
  if (is_legendre(axis))
    throw InputError(quote(to_text(delta)) +
                     " lies along a Legendre axis, where 'delta' is not served. Use a narrow "
                     "Gaussian, or Grid/Basis = fourier on that axis.");
  const double slope = partial_derivative(delta->arguments[0], a)->value.real();
  const Expr place = place_of_delta(*delta);
  const Expr presence = is_in_box(delta, problem.grid);
  if (is_zero(presence))
    throw InputError(quote(to_text(delta)) + " lies outside the box.");

  const double period = (axis.upper - axis.lower) * (axis.has_walls() ? 2 : 1);
  const double n_points = std::round(period / axis.spacing());
  const auto angle_of = [&](const Expr &x)
  { return constant(2 * pi / period) * (x - constant(axis.lower)); };
  const Expr angle = angle_of(coordinate(a));
  const double highest = std::floor((n_points - 1) / 2);
  const auto impulse_at = [&](const Expr &centre)
  {
    // Walls of two kinds shift each wave by a half. The product holds just half of the highest.
    const Expr offset = angle - centre;
    if (is_shifted(odd_walls, a) && axis.has_walls())
      return dirichlet_kernel(offset, highest) * apply(Op::cos, {offset / constant(2)}) +
             apply(Op::cos, {constant(highest + 0.5) * offset});
    // An even grid sees only the cosine of its highest wave.
    const auto wave = [&](const Expr &e) { return apply(Op::cos, {constant(n_points / 2) * e}); };
    const bool has_nyquist = 2 * highest + 1 < n_points;
    return dirichlet_kernel(offset, highest) +
           (has_nyquist ? wave(angle) * wave(centre) : constant(0));
  };
  const auto faded_impulse_at = [&](const Expr &centre)
  {
    if (std::isinf(problem.impulse_width))
      return impulse_at(centre);
    const Expr distance =
      fraction_of_turn(angle - centre) * constant(n_points / problem.impulse_width);
    return impulse_at(centre) * apply(Op::exp, {-(distance * distance)});
  };
  const double image = !axis.has_walls() ? 0 : (odd_walls >> a & 1U) != 0 ? -1 : 1;
  return presence *
         (faded_impulse_at(angle_of(place)) +
          constant(image) * faded_impulse_at(-angle_of(place))) /
         constant(period * std::abs(slope));
}

Expr placed(const Expr &sources, const Problem &problem, Parity odd_walls)
{
  if (legendre_axes(problem.grid) != 0)
    throw InputError("'points' is not served on a grid with a Legendre axis. Use narrow Gaussians, "
                     "or Grid/Basis = fourier.");
  if (sources->index == odd_walls && sources->points->impulse_width == problem.impulse_width)
    return sources;
  PointSources own = *sources->points;
  own.impulse_width = problem.impulse_width;
  return point_sources(std::move(own), odd_walls);
}

// 0 within the radius of any, in spacings.
Expr away_from_table(std::vector<Point> places, const Grid &grid, double radius)
{
  std::sort(places.begin(), places.end());
  const auto is_away = [places, grid, radius](const Point &point, double /*time*/)
  {
    const double reach = radius * grid.axis(0).spacing();
    for (auto place =
           std::lower_bound(places.begin(), places.end(), Point{point[0] - reach, -HUGE_VAL});
         place != places.end() && (*place)[0] <= point[0] + reach; ++place)
    {
      double square = 0;
      for (unsigned a = 0; a < grid.dimension(); ++a)
        square += std::pow((point[a] - (*place)[a]) / grid.axis(a).spacing(), 2);
      if (square <= radius * radius)
        return 0.;
    }
    return 1.;
  };
  return callback(uses_space, is_away);
}

// For each term of the expanded expression that holds deltas, those deltas.
std::vector<std::vector<Expr>> products_of_deltas(const Expr &e)
{
  if (e->op == Op::delta)
    return {{e}};
  std::vector<std::vector<Expr>> all;
  for (const Expr &argument : e->arguments)
  {
    if (!holds(argument, Op::delta))
      continue;
    const auto own = products_of_deltas(argument);
    if (e->op != Op::multiply || all.empty())
      all.insert(all.end(), own.begin(), own.end());
    else
      for (const std::vector<Expr> &left : std::exchange(all, {}))
        for (const std::vector<Expr> &right : own)
        {
          std::vector<Expr> &product = all.emplace_back(left);
          product.insert(product.end(), right.begin(), right.end());
        }
  }
  return all;
}

// A derivative takes a formula for a cosine series. So with `marks_parity`, each delta tells what
// series it is, as `points` does.
Expr with_impulses_placed(const Expr &e, const Problem &problem, Parity odd_walls,
                          bool marks_parity)
{
  const Parity walls = axes_with_walls(problem.grid);
  const auto place = [&](const Expr &node) -> Expr
  {
    if (node->op == Op::points)
      return placed(node, problem, odd_walls);
    if (node->op == Op::delta)
    {
      const Expr impulse = band_limited(node, problem, odd_walls);
      const Parity own = odd_walls & bits_of(walls & 1U << node->index);
      return marks_parity && own != 0 ? odd_about(own, impulse) : impulse;
    }
    if (node->op != Op::derivative || !any_holds({node}, {Op::delta, Op::points}))
      return nullptr;
    // A dipole's mirror image has the other sign. A product with a field has that field's parity.
    const Parity inner = odd_walls ^ (flip_of(*node) & walls);
    return with_arguments(
      node, {with_impulses_placed(node->arguments[0], problem, inner, !holds_fields(node))});
  };
  return substitute(e, place);
}
} // namespace

Expr place_of_delta(const Node &delta)
{
  const Expr &argument = delta.arguments[0];
  const auto at_origin = [&](const Expr &e)
  { return e->op == Op::coordinate && e->index == delta.index ? constant(0) : nullptr; };
  return substitute(argument, at_origin) / -partial_derivative(argument, delta.index);
}

Expr is_in_box(const Expr &delta, const Grid &grid)
{
  const Axis &axis = grid.axis(delta->index);
  if (axis.points == 1 || axis.boundary == Boundary::periodic)
    return constant(1);
  const Expr offset = place_of_delta(*delta) - constant((axis.lower + axis.upper) / 2);
  const double reach = (axis.upper - axis.lower) / 2 + 1e-9 * axis.spacing();
  return apply(Op::less_equal, {apply(Op::abs, {offset}), constant(reach)});
}

Expr away_from_point_sources(const Problem &problem, double radius)
{
  Expr mask = constant(1);
  // Elements leave no ripples around a point.
  if (problem.mesh)
    return mask;
  for (const std::vector<Expr> &expressions : {problem.initial, problem.drives()})
    for (const Expr &e : expressions)
      for (const std::vector<Expr> &product : products_of_deltas(e))
      {
        Expr square = constant(0);
        for (const Expr &delta : product)
        {
          const Expr offset = (coordinate(delta->index) - place_of_delta(*delta)) /
                              constant(problem.grid.axis(delta->index).spacing());
          square = square + offset * offset;
        }
        if (product.size() > 1)
          mask = mask * apply(Op::less, {constant(radius * radius), square});
      }
  for (const Expr &e : problem.grid.dimension() > 1 ? problem.drives() : std::vector<Expr>())
    visit(e,
          [&](const Expr &node)
          {
            mask = node->points ? mask * away_from_table(node->points->places, problem.grid, radius)
                                : mask;
          });
  return mask;
}

Expr without_deltas(const Expr &e, const Problem &problem, Parity odd_walls)
{
  return with_impulses_placed(e, problem, odd_walls, false);
}
} // namespace tgm
