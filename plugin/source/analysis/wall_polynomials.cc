#include "analysis/wall_polynomials.h"

namespace tgm
{
double place_of(Wall wall, const Grid &grid)
{
  return wall.is_upper ? grid.axis(wall.axis).upper : grid.axis(wall.axis).lower;
}

Expr is_on(Wall wall, const Grid &grid)
{
  const Expr distance = apply(Op::abs, {coordinate(wall.axis) - constant(place_of(wall, grid))});
  return apply(Op::less, {distance, constant(1e-4 * grid.axis(wall.axis).spacing())});
}

Expr wall_polynomial(Wall wall, Parity parity, const Grid &grid, bool next)
{
  const Wall opposite{wall.axis, !wall.is_upper};
  const double reach = place_of(wall, grid) - place_of(opposite, grid);
  const Expr s = coordinate(wall.axis) - constant(place_of(opposite, grid));
  // The power of s that has this parity and whose derivative of that order is 1 on the wall.
  const auto monomial = [&](unsigned order)
  {
    const unsigned power = order + (order % 2 == (is_odd_at(parity, opposite) ? 1 : 0) ? 0 : 1);
    return apply(Op::power, {s, constant(power)}) /
           constant(std::tgamma(power + 1) * (power > order ? reach : 1));
  };
  const unsigned order = is_odd_at(parity, wall) ? 0 : 1;
  // Between two slopes its mean is 0, as is that of a field which the equations leave free.
  if (!next)
    return monomial(order) - constant(order == 1 && !is_odd_at(parity, opposite) ? reach / 6 : 0);
  const Expr higher = monomial(order + 2);
  return higher -
         on_wall(derivative_of_known(higher, wall.axis, order), wall, place_of(wall, grid)) *
           monomial(order);
}

Expr defect(Wall wall, Parity parity, const Grid &grid, unsigned order, bool next)
{
  if (order == 0)
    return is_odd_at(parity, wall) ? is_on(wall, grid) : constant(0);
  const Expr polynomial = wall_polynomial(wall, parity, grid, next);
  const Orders orders = orders_along(wall.axis, order);
  return derivative_of_known(polynomial, wall.axis, order) -
         differentiate({{orders, 1}}, odd_about(parity & bits_of(1U << wall.axis), polynomial));
}

Expr derivative_of_known(Expr e, unsigned variable, unsigned order)
{
  for (unsigned k = 0; k < order; ++k)
    e = partial_derivative(e, variable);
  return e;
}
} // namespace tgm
