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
  if ((e->uses & uses_fields) == 0)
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

TermKind kind_of(const Expr &term)
{
  if ((term->uses & uses_fields) == 0)
    return TermKind::known;
  if (term->op == Op::field)
    return TermKind::constant_linear;
  const Expr &first = term->arguments.front();
  const Expr &last = term->arguments.back();
  const auto scaled = [](const Expr &e, const Expr &by)
  {
    return (by->uses & uses_fields) != 0 ? TermKind::nonlinear
           : is_constant(by)             ? kind_of(e)
                                         : std::max(kind_of(e), TermKind::varying_linear);
  };
  switch (term->op)
  {
  case Op::mean:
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
    return (first->uses & uses_fields) != 0 ? scaled(first, last) : scaled(last, first);
  case Op::divide:
    return scaled(first, last);
  default:
    return TermKind::nonlinear;
  }
}
} // namespace tgm
