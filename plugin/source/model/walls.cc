#include "model/walls.h"

#include "base/slab.h"
#include "expression/functions.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm
{
namespace
{
constexpr double negligible = 1e-6;
}

int symmetry(const Expr &e, unsigned axis,
             const std::function<Parity(const Expr &)> &parity_of_leaf)
{
  const auto sign_of = [axis](Parity parity) { return (parity >> axis & 1U) != 0 ? -1 : 1; };
  if (e->op == Op::input || e->op == Op::field)
    return sign_of(parity_of_leaf(e));
  if (e->op == Op::points)
    return sign_of(e->index);
  if (e->op == Op::odd && sign_of(e->index) < 0)
    return -1;
  if (e->op == Op::reduction || (e->op == Op::trace && Wall::of(e->index).axis == axis % 3))
    return 1;
  std::vector<int> signs(e->arguments.size());
  for (std::size_t k = 0; k < signs.size(); ++k)
    signs[k] = symmetry(e->arguments[k], axis, parity_of_leaf);
  if (e->op == Op::derivative)
    return signs[0] * sign_of(flip_of(*e));
  if (std::all_of(signs.begin(), signs.end(), [](int sign) { return sign == 1; }))
    return 1;
  switch (e->op)
  {
  case Op::add:
  case Op::subtract:
    return signs[0] == signs[1] ? signs[0] : 0;
  case Op::multiply:
  case Op::divide:
    return signs[0] * signs[1];
  case Op::power:
    if (!is_whole_exponent(e->arguments[1]))
      return 0;
    return std::fmod(e->arguments[1]->value.real(), 2) == 0 ? signs[0] * signs[0] : signs[0];
  case Op::cos:
  case Op::cosh:
  case Op::abs:
    return signs[0] * signs[0];
  case Op::trace:
  case Op::pair_fluxes:
  case Op::odd:
  case Op::negate:
  case Op::sin:
  case Op::sinh:
  case Op::tanh:
  case Op::conj:
  case Op::real:
  case Op::imag:
    return signs[0];
  default:
    return 0;
  }
}

std::optional<Parity> parity_of(const Expr &e, const Fields &fields, Parity walls)
{
  Parity parity = 0;
  for (unsigned bit = 0; bit < 6; ++bit)
    if ((bits_of(walls) >> bit & 1U) != 0)
    {
      const int sign =
        symmetry(e, bit, [&](const Expr &leaf) { return fields[leaf->index].odd_walls; });
      if (sign == 0)
        return {};
      parity |= sign < 0 ? 1U << bit : 0;
    }
  return parity;
}

WallValues wall_values(const Expr &e, unsigned axis, const Grid &grid, const TimeSpan &span)
try
{
  const Expr on_wall = substitute(
    e, [&](const Expr &node)
    { return node->data && (node->data->zero_walls >> axis & 1U) != 0 ? constant(0) : nullptr; });
  const Axis &along = grid.axis(axis);
  const double shift = 1e-6 * along.spacing();
  double size = 0;
  double value = 0;
  double slope = 0; // in the same unit as the size: the change over the whole axis
  for (auto [point, t] : span.samples(grid))
  {
    size = std::max(size, std::abs(evaluate(e, point, t)));
    for (const auto &[wall, inward] :
         {std::pair(along.lower, shift), std::pair(along.upper, -shift)})
    {
      point[axis] = wall;
      const Complex there = evaluate(on_wall, point, t);
      point[axis] += inward;
      value = std::max(value, std::abs(there));
      slope = std::max(slope, std::abs(evaluate(on_wall, point, t) - there) / shift *
                                (along.upper - along.lower));
    }
  }
  // evaluate() takes no derivatives, and counts all data as 1.
  const bool is_exact = (e->uses & uses_grid) == 0;
  bool is_opaque = false;
  visit(on_wall,
        [&](const Expr &node)
        {
          is_opaque = is_opaque || ((node->uses & uses_grid) != 0 && !node->arguments.empty() &&
                                    node->op != Op::multiply && node->op != Op::negate);
        });
  return {!is_opaque && value <= negligible * size, is_exact && slope > 1e-3 * size};
}
catch (const RunError &) // a time series need not cover a span that is only planned
{
  return {};
}

Parity zero_walls(const GridData &data, const Grid &grid, const Communicator &ranks)
{
  const std::size_t first_point = Slab(grid, ranks).first_point();
  Parity axes = axes_with_walls(grid);
  double largest = 0;
  for (std::size_t k = 0; axes != 0 && k < data.values.size(); ++k)
    largest = std::max(largest, std::abs(data.values[k]));
  for (std::size_t k = 0; axes != 0 && k < data.values.size(); ++k)
  {
    std::size_t rest = first_point + (data.complex ? k / 2 : k);
    for (unsigned a = 0; a < 3 && std::abs(data.values[k]) > negligible * largest; ++a)
    {
      const std::size_t n = grid.axis(a).points;
      axes &= rest % n == 0 || rest % n == n - 1 ? ~(1U << a) : ~0U;
      rest /= n;
    }
  }
  for (const Parity axis : {1U, 2U, 4U})
    axes &= ranks.any((axes & axis) == 0) ? ~axis : ~0U;
  return axes;
}
} // namespace tgm
