#include "expression/point_sources.h"
#include "expression/ranges.h"

#include <tgm/exceptions.h>

#include <cmath>
#include <unordered_map>

namespace tgm
{
namespace
{
// `rate` gives an argument's derivative.
template <typename Rate>
Expr chain_rule(const Expr &e, const Rate &rate)
{
  if (e->op == Op::time || e->op == Op::coordinate)
    return constant(1);
  if (e->op == Op::impulses)
    return e;
  if (e->op == Op::points)
    return with_amplitudes(e, time_derivative);
  if (e->op == Op::field)
    return field(e->index, e->time_order + 1, e->complex);
  if (e->op == Op::white || is_reduction(e, ReductionKind::maximum))
    throw InputError("white, wiener, maximum and minimum have no derivative in time.");

  const Expr &a = e->arguments.front();
  const Expr &b = e->arguments.back();
  if (e->op == Op::select)
    return apply(Op::select, {a, rate(e->arguments[1]), rate(b)});
  Expr da = rate(a);
  if (e->op == Op::series)
    return series_at(e->series, a, e->time_order + 1, b) * da;
  const Expr db = rate(b);
  const Expr one = constant(1);
  const auto of = [](Op op, const Expr &argument) { return apply(op, {argument}); };
  const auto neighbour = [&](double shift) { return apply(e->op, {a + constant(shift), b}); };
  switch (e->op)
  {
  case Op::delta:
    return derivative_along(e->index, e) * da / partial_derivative(a, e->index);
  case Op::reduction:
  case Op::trace:
  case Op::pair_fluxes:
  case Op::odd:
  case Op::derivative:
    return with_arguments(e, {da});
  case Op::add:
  case Op::subtract:
    return apply(e->op, {da, db});
  case Op::negate:
  case Op::conj:
  case Op::real:
  case Op::imag:
    return of(e->op, da);
  case Op::multiply:
    return da * b + a * db;
  case Op::divide:
    return (da - e * db) / b;
  case Op::power:
    return b * apply(Op::power, {a, b - one}) * da + e * (db * of(Op::log, a));
  case Op::sin:
    return of(Op::cos, a) * da;
  case Op::cos:
    return -of(Op::sin, a) * da;
  case Op::tan:
    return (one + e * e) * da;
  case Op::asin:
    return da / of(Op::sqrt, one - a * a);
  case Op::acos:
    return -da / of(Op::sqrt, one - a * a);
  case Op::atan:
    return da / (one + a * a);
  case Op::atan2:
    return (b * da - a * db) / (a * a + b * b);
  case Op::sinh:
    return of(Op::cosh, a) * da;
  case Op::cosh:
    return of(Op::sinh, a) * da;
  case Op::tanh:
    return (one - e * e) * da;
  case Op::exp:
    return e * da;
  case Op::log:
    return da / a;
  case Op::sqrt:
    return da / (constant(2) * e);
  case Op::abs:
    return apply(Op::select, {e, of(Op::real, of(Op::conj, a) * da) / e, constant(0)});
  case Op::min:
    return apply(Op::select, {apply(Op::less, {a, b}), da, db});
  case Op::max:
    return apply(Op::select, {apply(Op::less, {b, a}), da, db});
  case Op::erf:
    return constant(2 / std::sqrt(pi)) * of(Op::exp, -a * a) * da;
  case Op::erfc:
    return constant(-2 / std::sqrt(pi)) * of(Op::exp, -a * a) * da;
  case Op::asinh:
    return da / of(Op::sqrt, a * a + one);
  case Op::acosh:
    return da / of(Op::sqrt, a * a - one);
  case Op::atanh:
    return da / (one - a * a);
  case Op::log10:
    return da / (constant(std::log(10.)) * a);
  case Op::besselj:
  case Op::bessely:
    return constant(0.5) * (neighbour(-1) - neighbour(1)) * db;
  case Op::besseli:
  case Op::besselk:
    return constant(e->op == Op::besseli ? 0.5 : -0.5) * (neighbour(-1) + neighbour(1)) * db;
  default:
    return constant(0); // piecewise constant
  }
}

} // namespace

Expr chained(const Expr &root, const std::function<Expr(const Expr &)> &known)
{
  std::unordered_map<const Node *, Expr> done;
  const std::function<Expr(const Expr &)> rate = [&](const Expr &e)
  {
    Expr &result = done[e.get()];
    if (!result)
      result = known(e);
    if (!result)
      result = chain_rule(e, rate);
    return result;
  };
  return rate(root);
}

Expr partial_derivative(const Expr &e, unsigned variable)
{
  const unsigned varies = variable == variable_t ? uses_time | uses_fields : 1U << variable;
  return chained(e, [&](const Expr &node)
                 { return (node->uses & varies) == 0 ? constant(0) : nullptr; });
}

Expr time_derivative(const Expr &e)
{
  const bool may_jump = holds_node(e, can_jump);
  return partial_derivative(e, variable_t) + (may_jump ? impulses_of(e) : constant(0));
}
} // namespace tgm
