#include "model/terms.h"

#include <algorithm>

namespace tgm
{
namespace
{
void collect_summands(const Expr &e, bool negative, std::vector<Expr> &terms)
{
  if (e->op == Op::add || e->op == Op::subtract)
  {
    collect_summands(e->arguments[0], negative, terms);
    collect_summands(e->arguments[1], negative != (e->op == Op::subtract), terms);
  }
  else if (e->op == Op::negate)
    collect_summands(e->arguments[0], !negative, terms);
  else if (!is_zero(e))
    terms.push_back(negative ? -e : e);
}

void gather(const Expr &e, Op by, Factors &factors)
{
  if (!holds_fields(e))
    factors.known = apply(by, {factors.known, e});
  else if (e->op == Op::negate)
  {
    factors.known = -factors.known;
    gather(e->arguments[0], by, factors);
  }
  else if (e->op == Op::multiply || e->op == Op::divide)
  {
    gather(e->arguments[0], by, factors);
    gather(e->arguments[1], e->op == by ? Op::multiply : Op::divide, factors);
  }
  else
    factors.unknown = apply(by, {factors.unknown, e});
}
} // namespace

Factors factors_of(const Expr &term)
{
  Factors factors;
  gather(term, Op::multiply, factors);
  return factors;
}

std::vector<Expr> summands(const Expr &e)
{
  std::vector<Expr> terms;
  collect_summands(e, false, terms);
  return terms;
}

ScaledExpr with_scale_apart(const Expr &e)
{
  if (is_constant(e))
    return {e, constant(1)};
  if (e->op == Op::negate)
  {
    const auto [scale, rest] = with_scale_apart(e->arguments[0]);
    return {-scale, rest};
  }
  if (e->op != Op::multiply && e->op != Op::divide)
    return {constant(1), e};
  const ScaledExpr left = with_scale_apart(e->arguments[0]);
  const ScaledExpr right = with_scale_apart(e->arguments[1]);
  if (is_constant(left.scale, 1) && is_constant(right.scale, 1))
    return {constant(1), e};
  return {apply(e->op, {left.scale, right.scale}), apply(e->op, {left.rest, right.rest})};
}

Expr differentiated_by_terms(const Expr &derivative,
                             const std::function<Expr(const Expr &)> &derivative_of)
{
  Expr changed = constant(0);
  Expr kept = constant(0);
  for (const Expr &term : summands(derivative->arguments[0]))
    if (const Expr own = derivative_of(term))
      changed = changed + own;
    else
      kept = kept + term;
  return is_zero(changed) ? nullptr : changed + with_arguments(derivative, {kept});
}

std::vector<Factors> multiplied_out(const Expr &e)
{
  std::vector<Factors> products;
  for (const Expr &term : summands(e))
  {
    const Factors outer = factors_of(term);
    if (outer.unknown->op != Op::add && outer.unknown->op != Op::subtract)
      products.push_back(outer);
    else
      for (const Factors &inner : multiplied_out(outer.unknown))
        products.push_back({outer.known * inner.known, inner.unknown});
  }
  return products;
}

SplitTerms split_terms(const Expr &e, const std::function<bool(const Expr &)> &holds_unknown,
                       const std::function<bool(const Expr &, const Surroundings &)> &is_taken,
                       Surroundings around)
{
  if (!holds_unknown(e))
    return {constant(0), e};
  // The arguments in which the node is linear, all together.
  std::vector<std::size_t> linear;
  const auto is_known = [&](std::size_t k) { return !holds_unknown(e->arguments[k]); };
  if (e->op == Op::add || e->op == Op::subtract)
    linear = {0, 1};
  else if (e->op == Op::negate || e->op == Op::derivative ||
           ((e->op == Op::multiply || e->op == Op::divide) && is_known(1)))
    linear = {0};
  else if (e->op == Op::multiply && is_known(0))
    linear = {1};
  else if (e->op == Op::select && is_known(0))
    linear = {1, 2};
  else
    return is_taken(e, around) ? SplitTerms{e, constant(0)} : SplitTerms{constant(0), e};

  if (e->op == Op::derivative)
  {
    around.space_order += e->space_order - e->arguments[0]->space_order;
    around.flip ^= flip_of(*e);
    around.is_differentiated = true;
  }
  for (std::size_t k = 0; k < e->arguments.size(); ++k)
    if (std::count(linear.begin(), linear.end(), k) == 0)
      around.uses |= e->arguments[k]->uses;
  std::vector<Expr> taken = e->arguments;
  std::vector<Expr> rest = e->arguments;
  for (const std::size_t k : linear)
  {
    const SplitTerms own = split_terms(e->arguments[k], holds_unknown, is_taken, around);
    std::tie(taken[k], rest[k]) = std::tie(own.taken, own.rest);
  }
  const auto rebuilt = [&](const std::vector<Expr> &arguments)
  {
    const bool vanishes = std::all_of(linear.begin(), linear.end(),
                                      [&](std::size_t k) { return is_zero(arguments[k]); });
    return vanishes ? constant(0) : with_arguments(e, arguments);
  };
  return {rebuilt(taken), rebuilt(rest)};
}

TermKind kind_of(const Expr &term)
{
  if (!holds_fields(term))
    return TermKind::known;
  if (term->op == Op::field)
    return TermKind::constant_linear;
  const Expr &first = term->arguments.front();
  const Expr &last = term->arguments.back();
  const auto scaled = [](const Expr &e, const Expr &by)
  {
    return holds_fields(by)  ? TermKind::nonlinear
           : is_constant(by) ? kind_of(e)
                             : std::max(kind_of(e), TermKind::varying_linear);
  };
  if (is_reduction(term, ReductionKind::maximum))
    return TermKind::nonlinear;
  switch (term->op)
  {
  case Op::pair_fluxes:
    return std::max(kind_of(first), TermKind::varying_linear);
  case Op::reduction:
  case Op::trace:
  case Op::odd:
  case Op::derivative:
  case Op::negate:
    return kind_of(first);
  case Op::add:
  case Op::subtract:
    return (first->uses & last->uses & uses_fields) == 0 ? TermKind::nonlinear
                                                         : std::max(kind_of(first), kind_of(last));
  case Op::multiply:
    return holds_fields(first) ? scaled(first, last) : scaled(last, first);
  case Op::divide:
    return scaled(first, last);
  default:
    return TermKind::nonlinear;
  }
}
} // namespace tgm
