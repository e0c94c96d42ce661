#include "analysis/fluxes.h"

#include "analysis/pointwise.h"
#include "analysis/rewriting.h"
#include "base/text.h"
#include "model/mesh.h"
#include "model/terms.h"

namespace tgm
{
namespace
{
// How often a field is differentiated in it.
unsigned order_in_fields(const Expr &e)
{
  if (!holds_fields(e) || e->op == Op::reduction)
    return 0;
  unsigned order = 0;
  for (const Expr &argument : e->arguments)
    order = std::max(order, order_in_fields(argument));
  return e->op == Op::derivative ? order + e->space_order - e->arguments[0]->space_order : order;
}

class FluxFinder
{
public:
  FluxFinder(unsigned row, const Problem &problem)
    : row(row), problem(problem), names(problem.fields.names())
  {
  }

  // factor * d(inner)/d(axis)
  struct Term
  {
    Expr factor;
    unsigned axis;
    Expr inner;
    bool is_flux;
  };

  // Adds scale * factor * e. Constants go into the scale, so that equal factors show.
  void add(const Expr &e, const Expr &factor, Complex scale)
  {
    if (!goes_by_parts(e))
    {
      rest = rest + constant(scale) * factor * with_derivatives_inside(e, names);
      return;
    }
    const Expr &first = e->arguments.front();
    const Expr &last = e->arguments.back();
    if (e->op == Op::derivative)
      add_derivative(e, factor, scale);
    else if (e->op == Op::add || e->op == Op::subtract)
    {
      add(first, factor, scale);
      add(last, factor, e->op == Op::add ? scale : -scale);
    }
    else if (e->op == Op::negate)
      add(first, factor, -scale);
    else if (e->op == Op::multiply && !goes_by_parts(first))
      add_product(last, first, factor, scale);
    else if (e->op == Op::multiply && !goes_by_parts(last))
      add_product(first, last, factor, scale);
    else if (e->op == Op::divide && !goes_by_parts(last))
      add_product(first, constant(1) / last, factor, scale);
    else if (order_in_fields(e) < 2)
      rest = rest + constant(scale) * factor * with_derivatives_inside(e, names);
    else
      throw InputError(quote(to_text(e, names)) +
                       " is not linear in its second derivatives, which a mesh needs. Give them a "
                       "field and an equation of their own.");
  }

  Expr rest = constant(0);
  std::vector<Term> terms;

private:
  bool holds_pressure(const Expr &root) const
  {
    return holds_node(root, [&](const Expr &e)
                      { return e->op == Op::field && is_pressure_of(e->index, row, problem); });
  }

  bool goes_by_parts(const Expr &e) const
  {
    if (e->space_order == 0 || e->op == Op::reduction)
      return false;
    if (e->op == Op::derivative)
      return order_in_fields(e) > 1 || holds_pressure(e) || may_jump_in_space(e);
    return std::any_of(e->arguments.begin(), e->arguments.end(),
                       [&](const Expr &argument) { return goes_by_parts(argument); });
  }

  void add_product(const Expr &e, const Expr &other, const Expr &factor, Complex scale)
  {
    if (is_constant(other))
      add(e, factor, scale * other->value);
    else
      add(e, factor * with_derivatives_inside(other, names), scale);
  }

  void add_derivative(const Expr &e, const Expr &factor, Complex scale)
  {
    if (order_in_fields(e) > 2)
      throw InputError(quote(to_text(e, names)) +
                       " is of an order above 2, which a mesh cannot take. Split the equation, as "
                       "in 'dt(u) = -lap(w); w = lap(u)'.");
    const Expr &argument = e->arguments[0];
    for (const auto &[outer_orders, coefficient] : e->derivatives)
    {
      auto orders = outer_orders;
      const unsigned order = total_order(orders) + order_in_fields(argument);
      const bool is_flux = (holds_fields(argument) && order == 2) || holds_pressure(argument);
      const unsigned axis = first_axis(orders);
      --orders[axis];
      const Expr inner = differentiate({{orders, 1}}, argument);
      terms.push_back({factor, axis,
                       constant(scale * coefficient) * with_derivatives_inside(inner, names),
                       is_flux});
    }
  }

  unsigned row;
  const Problem &problem;
  std::vector<std::string> names;
};

// A factor that stands before the whole flux, as in c^2*lap(u), is better divided out: that keeps
// the matrix symmetric, and the slope continuous where the factor jumps. Else it is 1.
Expr common_factor(const std::vector<FluxFinder::Term> &terms, const Problem &problem)
{
  Expr common;
  for (const FluxFinder::Term &term : terms)
  {
    if (!term.is_flux)
      continue;
    if (!common)
      common = term.factor;
    else if (!same(term.factor, common))
      return constant(1);
  }
  if (!common || (common->uses & (uses_time | uses_fields)) != 0)
    return constant(1);
  const bool may_vanish = Ranges(region_of(problem.grid, {})).of(common).holds(0);
  return may_jump_in_space(common) || !may_vanish ? common : constant(1);
}
} // namespace

bool is_pressure_of(unsigned field, unsigned row, const Problem &problem)
{
  const std::vector<unsigned> &degrees = problem.mesh->options.degrees;
  return problem.fields[field].order == 0 && degrees[field] < degrees[row];
}

DivergenceForm divergence_form(const Expr &residual, unsigned row, const Problem &problem)
{
  const auto holds_impulse = [](const Expr &e) { return any_holds({e}, {Op::delta, Op::points}); };
  const SplitTerms parts =
    split_terms(residual, holds_impulse, [](const Expr &, const Surroundings &) { return true; });
  FluxFinder finder(row, problem);
  finder.add(parts.rest, constant(1), 1);
  const Expr divisor = common_factor(finder.terms, problem);
  const std::vector<std::string> names = problem.fields.names();
  DivergenceForm form;
  form.rest = finder.rest / divisor;
  form.point_sources = parts.taken / divisor;
  for (const FluxFinder::Term &term : finder.terms)
  {
    const Expr factor = same(term.factor, divisor) ? constant(1) : term.factor / divisor;
    if (may_jump_in_space(factor) && term.is_flux)
      throw InputError(
        "The factor " + quote(to_text(term.factor, names)) +
        " may jump, and stands before a part of the row's flux alone. Write it inside "
        "the derivative, as in dx(k*dx(u)), or before the whole flux.");
    // a dF = d(a F) - F da
    Expr &flux = (term.is_flux ? form.flux : form.inner_flux)[term.axis];
    flux = flux + factor * term.inner;
    form.rest =
      form.rest - term.inner * with_derivatives_inside(derivative_along(term.axis, factor), names);
  }
  return form;
}
} // namespace tgm
