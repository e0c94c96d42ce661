#include "integrators/stencil_form.h"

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
         ((source->uses & uses_fields) == 0 || !holds(source, Op::callback));
}

bool has_plain_medium(const CompiledProblem &problem)
{
  const std::vector<Expr> &rows = problem.op.varying;
  const std::vector<Expr> &given = problem.given.op.varying;
  // A conductivity that vanishes on a wall has been taken out of the flux.
  return problem.op.speed ||
         (problem.op.conductivity &&
          std::equal(rows.begin(), rows.end(), given.begin(), given.end(), same));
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
    else if (axis < 3 && orders[0] + orders[1] + orders[2] == 2 && value <= 0)
      form.coefficients.diffusivities[axis] = -value;
    else
      return {};
  }
  return form;
}
} // namespace

bool spreads(const Expr &e)
{
  return e->op == Op::derivative || e->op == Op::mean || e->op == Op::trace;
}

Expr with_time_outside(const CompiledProblem &problem, unsigned row)
{
  Expr sum = constant(0);
  for (const Expr &term : summands(problem.source[row]))
  {
    const Separation parts = (term->uses & uses_fields) == 0 && spreads_anew(term)
                               ? separate(term, problem.grid, problem.span())
                               : Separation{{}, term};
    sum = sum + parts.rest;
    for (const Product &product : parts.products)
      sum = sum + product.shape * product.factor;
  }
  return sum;
}

std::vector<StencilRow> stencil_rows(const CompiledProblem &problem)
{
  const unsigned order = problem.fields[0].order;
  if (order < 1 || order > 2 || problem.complex || problem.array_source ||
      (problem.op.varies() && !has_plain_medium(problem)))
    return {};
  std::vector<StencilRow> rows;
  for (unsigned f = 0; f < problem.fields.size(); ++f)
  {
    if (problem.fields[f].order != order || !is_pointwise(with_time_outside(problem, f)))
      return {};
    const std::optional<StencilRow> row =
      problem.op.varies() ? StencilRow{{{1, 1, 1}}, 1} : uniform_row(problem.op, f, order);
    if (!row)
      return {};
    rows.push_back(*row);
  }
  return rows;
}

bool has_stencil_code(const CompiledProblem &problem)
{
  return !Layers::are_needed(problem.grid) && !stencil_rows(problem).empty();
}
} // namespace tgm
