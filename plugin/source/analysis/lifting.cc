#include "analysis/lifting.h"

#include "analysis/rewriting.h"
#include "analysis/wall_polynomials.h"
#include "base/slab.h"
#include "base/text.h"
#include "model/condition_forms.h"
#include "model/terms.h"
#include "model/walls.h"

#include <algorithm>

namespace tgm
{
namespace
{
[[noreturn]] void refuse_symbol()
{
  throw InputError("A Fourier symbol acts on sines and cosines, and so on no field that has wall "
                   "values. Give that field zero wall values, or use derivatives.");
}

// Of a time derivative of a wall's slope, which the user has not written.
void require_part_of_state(const Expr &rate, unsigned f, Wall wall, const Fields &fields)
try
{
  check_time_orders(rate, fields);
}
catch (const InputError &)
{
  throw InputError("The slope of " + quote(fields[f].name) +
                   " holds a field, and a term with derivatives in both time and space would need "
                   "its rate of change." +
                   legendre_remedy(wall.axis));
}
} // namespace

Lifting::Lifting(const Problem &given)
  : problem{given.grid, {}, given.fields, given.complex, {}, {}, given.start_time, given.end_time},
    kept(given.fields.size())
{
  for (unsigned number = 0; number < 6; ++number)
    if (has_mirrored_walls(given.grid.axis(number / 2)))
      walls.push_back(Wall::of(number));
  for (WallData &data : kept)
    data.fill(constant(0));
  for (const WallValue &own : given.wall_values)
    blame(part::walls[own.wall.number()],
          [&]
          {
            const Expr value = kept[own.field][own.wall.number()] =
              rewritten(own.value, problem, problem.span(), given.fields[own.field].odd_walls);
            if (const Expr there = on_wall(value, own.wall, place_of(own.wall, given.grid));
                is_constant(there) && !is_finite(there->value))
              throw InputError(quote(to_text(own.value)) + " is not finite on this wall.");
          });
  for (unsigned f = 0; f < kept.size(); ++f)
    offsets.push_back(take_offset(kept[f], given.fields[f].odd_walls, given.grid, given.span()));
}

Expr Lifting::offset(unsigned f, unsigned time_order) const
{
  return derivative_of_known(offsets[f], variable_t, time_order);
}

// Where walls meet, it is the mean of their values.
Expr Lifting::remainder(unsigned f, unsigned time_order) const
{
  Expr sum = constant(0);
  Expr count = sum;
  for (const Wall wall : walls)
    if (is_odd_at(problem.fields[f].odd_walls, wall))
    {
      const Expr value = datum(f, wall, time_order, true);
      sum = is_zero(value)
              ? sum
              : sum + apply(Op::select, {is_on(wall, problem.grid), value, constant(0)});
      count = count + is_on(wall, problem.grid);
    }
  return offset(f, time_order) + sum / apply(Op::max, {count, constant(1)});
}

bool Lifting::keeps_values(unsigned f) const
{
  return !std::all_of(kept[f].begin(), kept[f].end(), is_zero);
}

bool Lifting::keeps_values() const
{
  bool keeps = false;
  for (unsigned f = 0; f < kept.size(); ++f)
    keeps = keeps || keeps_values(f);
  return keeps;
}

std::optional<Wall> Lifting::wall_that_holds_fields(unsigned f) const
{
  for (const Wall wall : walls)
    if (holds_fields(kept[f][wall.number()]))
      return wall;
  return {};
}

Expr Lifting::kept_part(const Expr &field, unsigned axis) const
{
  const Parity parity = problem.fields[field->index].odd_walls;
  Expr sum = constant(0);
  for (const Wall wall : walls)
    if (wall.axis == axis)
      sum =
        sum + odd_about(parity & bits_of(1U << axis), wall_polynomial(wall, parity, problem.grid)) *
                datum(field->index, wall, field->time_order, false);
  return sum;
}

bool Lifting::holds_values(const Expr &e) const
{
  return holds_node(e, [&](const Expr &node)
                    { return node->op == Op::field && has_values(node->index); });
}

Expr Lifting::datum(unsigned f, Wall wall, unsigned time_order, bool may_jump) const
{
  return blame(part::walls[wall.number()],
               [&]
               {
                 Expr value = kept[f][wall.number()];
                 for (unsigned k = 0; k < time_order; ++k)
                   value = may_jump
                             ? partial_derivative(value, variable_t)
                             : without_impulses(time_derivative(value), problem, problem.span());
                 require_part_of_state(value, f, wall, problem.fields);
                 return on_wall(whole(value), wall, place_of(wall, problem.grid));
               });
}

// Mixed derivatives are taken from the last axis to the first. So the grid's own act on the terms
// of a later axis's wall, and the true ones on the values of an earlier axis's.
Expr Lifting::along_wall(const Expr &e, Orders orders, Wall wall, Parity parity) const
{
  Orders earlier{};
  for (unsigned a = 0; a <= wall.axis; ++a)
    earlier[a] = std::exchange(orders[a], 0);
  earlier[wall.axis] = 0;
  Expr result =
    with_exact_derivatives(differentiate({{orders, 1}}, e), problem.grid, problem.span());
  parity &= bits_of((1U << wall.axis) - 1);
  if (earlier != Orders{})
    return differentiate({{earlier, 1}}, odd_about(parity, result));
  for (const Wall other : walls)
    if (is_odd_at(parity, other))
      result = result * (constant(1) - is_on(other, problem.grid));
  return result;
}

// What the grid's derivatives lack. Without `at_walls`, points at which the result is odd are left
// out.
Expr Lifting::wall_terms(const Derivatives &derivatives, Parity parity, bool at_walls,
                         const std::function<Expr(Wall, unsigned order)> &data) const
{
  Expr sum = constant(0);
  for (const auto &[orders, coefficient] : derivatives)
    for (const Wall wall : walls)
      if (const unsigned order = orders[wall.axis];
          order > 0 || (at_walls && is_odd_at(parity, wall)))
        sum = sum + constant(coefficient) * defect(wall, parity, problem.grid, order) *
                      along_wall(data(wall, order), orders, wall, parity);
  return sum;
}

// The grid differentiates all of a flux, which conserves it. Where it is odd, it has wall values
// too.
Expr Lifting::flux_part(const Derivatives &derivatives, const Expr &term, bool at_walls) const
{
  const Expr known = linear_part(term, true);
  const Parity parity = parity_of(term, problem.fields, axes_with_walls(problem.grid)).value_or(0);
  return differentiate(derivatives, odd_about(parity, known)) +
         wall_terms(derivatives, parity, at_walls,
                    [&](Wall wall, unsigned /*order*/)
                    {
                      return is_odd_at(parity, wall)
                               ? on_wall(known, wall, place_of(wall, problem.grid))
                               : constant(0);
                    });
}

// What an expression that is linear in the fields has beyond its value for the state.
Expr Lifting::linear_part(const Expr &root, bool at_walls) const
{
  const auto replace = [&](const Expr &e) -> Expr
  {
    if (!holds_fields(e))
      return e;
    if (!holds_values(e))
      return constant(0);
    if (e->op == Op::field)
      return at_walls ? remainder(e->index, e->time_order) : offset(e->index, e->time_order);
    if (e->op == Op::reduction)
      return with_arguments(e, {linear_part(e->arguments[0], true)});
    if (e->op != Op::derivative)
      return nullptr;
    if (e->symbol)
      refuse_symbol();
    Expr sum = constant(0);
    const Expr &u = e->arguments[0];
    if (u->op != Op::field)
    {
      for (const Expr &term : summands(u))
        sum = sum + flux_part(e->derivatives, term, at_walls);
      return sum;
    }
    for (const auto &[orders, coefficient] : e->derivatives)
    {
      Expr smooth = offset(u->index, u->time_order);
      for (unsigned a = 0; a < 3; ++a)
        smooth = derivative_of_known(smooth, a, orders[a]);
      sum = sum + constant(coefficient) * smooth;
    }
    return sum + wall_terms(e->derivatives, problem.fields[u->index].odd_walls, at_walls,
                            [&](Wall wall, unsigned order)
                            { return datum(u->index, wall, u->time_order, order == 0); });
  };
  return substitute(root, replace);
}

// A nonlinear function of fields with wall values has no parity, so its derivatives across walls
// are passed on to those fields. Null if there are none.
Expr Lifting::by_chain_rule(const Expr &derivative) const
{
  Expr sum = constant(0);
  bool crosses = false;
  for (auto [orders, coefficient] : std::vector<std::pair<Orders, Complex>>(
         derivative->derivatives.begin(), derivative->derivatives.end()))
  {
    Expr term = derivative->arguments[0];
    for (unsigned a = 0; a < 3; ++a)
      for (; has_mirrored_walls(problem.grid.axis(a)) && orders[a] > 0; --orders[a], crosses = true)
        term = chained(term,
                       [&](const Expr &e) -> Expr
                       {
                         if (e->op == Op::reduction)
                           return constant(0);
                         const Expr &inner = e->op == Op::derivative ? e->arguments[0] : e;
                         if (inner->op != Op::field && holds_values(e))
                           return nullptr;
                         return with_exact_derivatives(derivative_along(a, e), problem.grid,
                                                       problem.span());
                       });
    sum = sum + differentiate({{orders, coefficient}}, term);
  }
  return crosses ? sum : nullptr;
}

Expr Lifting::whole(const Expr &root) const
{
  const auto replace = [&](const Expr &e) -> Expr
  {
    if (!holds_fields(e))
      return e;
    if (e->op == Op::odd && holds_values(e))
      return whole(e->arguments[0]);
    if (e->op != Op::field && e->op != Op::derivative)
      return nullptr;
    if (!holds_values(e))
      return e;
    if (kind_of(e) != TermKind::nonlinear)
      return e + linear_part(e, true);
    if (e->symbol)
      refuse_symbol();
    const Expr chain = by_chain_rule(e);
    return chain ? whole(chain) : nullptr;
  };
  return substitute(root, replace);
}

Expr Lifting::known_part(const Expr &e) const
{
  Expr part = linear_part(e, true);
  if (holds_fields(part))
    throw InputError(
      "It has a derivative towards a wall whose slope holds a field. Leave the derivative out.");
  return part;
}

// In a row c u_xx + ... = R, all else vanishes on a wall with the state or with its slope. So R
// tells the state's next derivative there, whose defect would be the error of second order.
Expr Lifting::correction(const LinearOperator &op, unsigned row, const Expr &source,
                         Wall wall) const
{
  const Orders twice = orders_along(wall.axis, 2);
  unsigned n_across = 0;
  bool suits = !keeps_values() && !(op.varies() && holds(op.varying[row], Op::derivative));
  for (const LinearOperator::Term &term : op.terms)
    for (const auto &part : term.derivatives)
      if (term.row == row && (part.first[wall.axis] > 0 || term.multiplier))
        suits = suits && ++n_across == 1 && part.first == twice && has_values(term.field);
  const Parity parity = problem.fields[row].row_walls;
  const bool is_odd = is_odd_at(parity, wall);
  const Expr known = substitute(source,
                                [&](const Expr &e) -> Expr
                                {
                                  if (e->op == Op::derivative || e->op == Op::reduction)
                                    return e;
                                  return is_odd && e->op == Op::field &&
                                             is_odd_at(problem.fields[e->index].odd_walls, wall)
                                           ? constant(0)
                                           : nullptr;
                                });
  Region near = region_of(problem.grid, problem.span());
  const double place = place_of(wall, problem.grid);
  const double spacing = problem.grid.axis(wall.axis).spacing();
  near[wall.axis] = {place - (wall.is_upper ? spacing : 0), place + (wall.is_upper ? 0 : spacing)};
  if (!suits || n_across == 0 || !is_smooth(known, near))
    return constant(0);
  return defect(wall, parity, problem.grid, 2, true) *
         on_wall(derivative_of_known(known, wall.axis, is_odd ? 0 : 1), wall, place);
}

Expr Lifting::source_of(const LinearOperator &op, unsigned row, const Expr &source) const
{
  for (const LinearOperator::Term &term : op.terms)
    if (term.symbol && has_values(term.field))
      refuse_symbol();
  const Expr rest = source - linear_part(op.row(row, problem.complex), false);
  Expr sum = rest;
  for (const Wall wall : walls)
    sum = sum - correction(op, row, rest, wall);
  return sum;
}
} // namespace tgm
