#include "system/stencil_form.h"

#include "base/slab.h"

namespace tgm
{
namespace
{
// Whether it would take a transform, or a sum over the grid, at each step.
bool spreads_anew(const Expr &source)
{
  bool found = false;
  visit(source, [&](const Expr &e)
        { found = found || (spreads(e) && (e->uses & (uses_time | uses_fields)) != 0); });
  return found;
}

bool is_pointwise(const Expr &source)
{
  bool has_rate = false;
  visit(source,
        [&](const Expr &e) { has_rate = has_rate || (e->op == Op::field && e->time_order > 0); });
  return !has_rate && !spreads_anew(source) &&
         ((source->uses & uses_fields) == 0 || !any_holds({source}, {Op::callback, Op::points}));
}

// A conductivity that vanishes on a wall has been taken out of the flux.
bool has_plain_medium(const StateEquation &equation)
{
  return equation.op.speed || (equation.op.conductivity && equation.keeps_medium);
}

std::optional<StencilRow> uniform_row(const LinearOperator &op, unsigned row, unsigned order)
{
  Derivatives leading;
  Derivatives rest;
  for (const LinearOperator::Term &term : op.terms)
    if (term.row == row)
    {
      if (term.field != row || term.symbol || term.multiplier || term.time_order % order != 0)
        return {};
      add_to(term.time_order == order ? leading : rest, term.derivatives);
    }
  if (leading.size() != 1 || leading.count(Orders{}) == 0)
    return {};
  const double factor = leading.begin()->second.real();
  StencilRow form{{}, 1 / factor};
  for (const auto &[orders, coefficient] : rest)
  {
    const auto axis = std::find(orders.begin(), orders.end(), 2U) - orders.begin();
    const double value = coefficient.real() / factor;
    if (orders == Orders{})
      form.coefficients.decay = value;
    else if (axis < 3 && total_order(orders) == 2 && value <= 0)
      form.coefficients.diffusivities[axis] = -value;
    else
      return {};
  }
  return form;
}
} // namespace

bool spreads(const Expr &e)
{
  return e->op == Op::derivative || e->op == Op::reduction || e->op == Op::trace ||
         e->op == Op::pair_fluxes;
}

Expr with_time_outside(const StateEquation &equation, unsigned row)
{
  Expr sum = constant(0);
  for (const Expr &term : summands(equation.source[row]))
  {
    const Separation parts = (term->uses & uses_fields) == 0 && spreads_anew(term)
                               ? separate(term, equation.grid, equation.span())
                               : Separation{{}, term};
    sum = sum + parts.rest;
    for (const Product &product : parts.products)
      sum = sum + product.shape * product.factor;
  }
  return sum;
}

std::vector<StencilRow> stencil_rows(const StateEquation &equation)
{
  const unsigned order = equation.fields[0].order;
  if (order < 1 || order > 2 || equation.complex || equation.array_source ||
      (equation.op.varies() && !has_plain_medium(equation)))
    return {};
  std::vector<StencilRow> rows;
  for (unsigned f = 0; f < equation.fields.size(); ++f)
  {
    if (equation.fields[f].order != order || !is_pointwise(with_time_outside(equation, f)))
      return {};
    const std::optional<StencilRow> row =
      equation.op.varies() ? StencilRow{{{1, 1, 1}}, 1} : uniform_row(equation.op, f, order);
    if (!row)
      return {};
    rows.push_back(*row);
  }
  return rows;
}

bool has_stencil_code(const StateEquation &equation)
{
  return !has_open_sides(equation.grid) && equation.noise.rows.empty() &&
         !stencil_rows(equation).empty();
}
} // namespace tgm
