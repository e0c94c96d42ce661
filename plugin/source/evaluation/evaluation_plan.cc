#include "evaluation/evaluation_plan.h"

#include "expression/fourier_symbol.h"
#include "model/terms.h"
#include "model/walls.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm
{
namespace
{
class Planner
{
public:
  Planner(EvaluationPlan &plan, const Space &space, const Fields &fields, bool repeated,
          bool joins_sums)
    : plan(plan), space(space), fields(fields), repeated(repeated), joins_sums(joins_sums)
  {
  }

  void add_values(const Expr &e) { append_quantity(pointwise(e), 0); }

  void add_spectrum(unsigned result, const Expr &e, Parity parity)
  {
    result_parity = parity;
    const Expr rest = pointwise(peel_derivatives(result, e, 1));
    if (!is_zero(rest))
      contribute(result, quantity(rest, parity), no_derivative(), {});
  }

private:
  // A derivative that is a term of the result can stay in the spectrum, unless walls change its
  // parity. Returns the other terms.
  Expr peel_derivatives(unsigned result, const Expr &e, Complex factor)
  {
    const auto peel = [&](std::size_t k, Complex inner)
    { return peel_derivatives(result, e->arguments[k], factor * inner); };
    if (e->op == Op::add || e->op == Op::subtract)
      return apply(e->op, {peel(0, 1), peel(1, e->op == Op::add ? 1 : -1)});
    if (e->op == Op::negate)
      return -peel(0, -1);
    if (e->op == Op::multiply && is_constant(e->arguments[0]))
      return e->arguments[0] * peel(1, e->arguments[0]->value);
    if ((e->op == Op::multiply || e->op == Op::divide) && is_constant(e->arguments[1]))
    {
      const Complex value = e->arguments[1]->value;
      return apply(e->op, {peel(0, e->op == Op::divide ? 1. / value : value), e->arguments[1]});
    }
    if (e->op != Op::derivative || e->arguments[0]->op == Op::field)
      return e;
    const std::vector<unsigned> parts = parity_parts(pointwise(e->arguments[0]));
    if (parts.size() != 1 || (plan.quantities[parts[0]].parity ^ flip(e)) != result_parity)
      return e;
    contribute(result, parts[0], compose(no_derivative(factor), e->derivatives), e->symbol);
    return constant(0);
  }

  void contribute(unsigned result, unsigned source, const Derivatives &derivatives,
                  const SymbolPointer &symbol)
  {
    for (EvaluationPlan::Contribution &other : plan.contributions)
      if (other.result == result && other.quantity == source && same(other.symbol, symbol))
        return add_to(other.derivatives, derivatives);
    plan.contributions.push_back({result, source, derivatives, symbol});
  }

  // All terms of a derivative node are of one parity.
  Parity flip(const Expr &e) const
  {
    if (e->symbol)
      e->symbol->require_parity(space.walls);
    return flip_of(*e) & space.walls;
  }

  Expr gathered(const Expr &e)
  {
    const Expr &argument = e->arguments[0];
    const unsigned whole = quantity(pointwise(argument), 0);
    const EvaluationPlan::Quantity &source = plan.quantities[whole];
    const Expr &mirrored = e->op == Op::reduction ? argument : e;
    const Parity parity = e->op != Op::reduction || is_reduction(e, ReductionKind::point)
                            ? parity_of(mirrored, fields, space.walls).value_or(0)
                            : 0;
    return add_input({source.expression, whole, {}, parity, source.level + 1, {}, {}, e});
  }

  bool is_worth_keeping(const Expr &e) const
  {
    if (!repeated || (e->uses & (uses_time | uses_fields)) != 0)
      return false;
    const unsigned axes = e->uses & uses_space;
    return (e->uses & uses_grid) != 0 ? parity_of(e, fields, space.walls).has_value()
                                      : has_several(axes) && e->size > 3;
  }

  Expr pointwise(const Expr &root)
  {
    return substitute(
      root,
      [&](const Expr &e) -> Expr
      {
        if (e->op == Op::impulses)
          return constant(0);
        Expr value;
        if (e->op == Op::noise || e->op == Op::data || e->op == Op::callback ||
            e->op == Op::points || is_worth_keeping(e))
          value = add_input({e, {}, {}, *parity_of(e, fields, space.walls), 0});
        else if (e->op == Op::field)
          value = add_input({e, {}, no_derivative(), fields[e->index].odd_walls, 0});
        else if (e->op == Op::derivative)
          value = derivative(e);
        else if (e->op == Op::reduction || e->op == Op::trace || e->op == Op::pair_fluxes)
          value = gathered(e);
        else if (joins_sums && (e->op == Op::add || e->op == Op::subtract))
          value = joined(e);
        return !value || e->complex ? value : apply(Op::real, {value});
      });
  }

  // One input for a sum of derivatives of fields, such as a vorticity. Null for any other sum.
  Expr joined(const Expr &sum)
  {
    if (kind_of(sum) != TermKind::constant_linear || sum->space_order == 0)
      return nullptr;
    LinearOperator op;
    op.set_rows({sum}, {});
    std::vector<std::pair<Expr, Derivatives>> parts;
    std::set<Parity> parities;
    for (const LinearOperator::Term &term : op.terms)
    {
      parts.emplace_back(field(term.field, term.time_order, space.complex), term.derivatives);
      for (const auto &part : term.derivatives)
        parities.insert(fields[term.field].odd_walls ^ (parity_of(part.first) & space.walls));
    }
    if (parities.size() != 1 || op.varies() ||
        std::any_of(op.terms.begin(), op.terms.end(),
                    [](const auto &term) { return bool(term.multiplier); }))
      return nullptr;
    return add_input({parts[0].first,
                      {},
                      parts[0].second,
                      *parities.begin(),
                      0,
                      {parts.begin() + 1, parts.end()}});
  }

  Expr derivative(const Expr &e)
  {
    const Expr &argument = e->arguments[0];
    if (argument->op == Op::field)
      return add_input({argument,
                        {},
                        e->derivatives,
                        fields[argument->index].odd_walls ^ flip(e),
                        0,
                        {},
                        e->symbol});
    Expr sum = constant(0);
    for (const unsigned part : parity_parts(pointwise(argument)))
    {
      const EvaluationPlan::Quantity &source = plan.quantities[part];
      sum = sum + add_input({source.expression,
                             part,
                             e->derivatives,
                             source.parity ^ flip(e),
                             source.level + 1,
                             {},
                             e->symbol});
    }
    return sum;
  }

  int symmetry(const Expr &e, unsigned axis) const
  {
    return tgm::symmetry(e, axis,
                         [&](const Expr &leaf) { return plan.inputs[leaf->index].parity; });
  }

  // Quantities that add up to e, each even or odd about every wall.
  std::vector<unsigned> parity_parts(const Expr &e)
  {
    std::vector<std::pair<Expr, Parity>> parts = {{e, 0}};
    for (unsigned axis = 0; axis < 6; ++axis)
    {
      const int sign = (bits_of(space.walls) >> axis & 1U) != 0 ? symmetry(e, axis) : 1;
      for (std::size_t p = 0, n = parts.size(); p < n; ++p)
      {
        const auto [part, parity] = parts[p];
        if (sign == -1)
          parts[p].second |= 1U << axis;
        if (sign != 0)
          continue;
        const Expr mirror = substitute(part,
                                       [&](const Expr &node)
                                       {
                                         return (node->op == Op::input || node->op == Op::odd) &&
                                                    symmetry(node, axis) < 0
                                                  ? -node
                                                  : nullptr;
                                       });
        parts[p].first = constant(0.5) * (part + mirror);
        parts.emplace_back(constant(0.5) * (part - mirror), parity | 1U << axis);
      }
    }
    std::vector<unsigned> numbers(parts.size());
    for (std::size_t p = 0; p < parts.size(); ++p)
      numbers[p] = quantity(parts[p].first, parts[p].second);
    return numbers;
  }

  Expr add_input(const EvaluationPlan::Input &wanted)
  {
    unsigned k = 0;
    while (k < plan.inputs.size() &&
           !(same(plan.inputs[k].origin, wanted.origin) &&
             plan.inputs[k].quantity == wanted.quantity &&
             plan.inputs[k].is_spread() == wanted.is_spread() &&
             (!wanted.gathered || same(plan.inputs[k].gathered, wanted.gathered)) &&
             plan.inputs[k].derivatives == wanted.derivatives &&
             same(plan.inputs[k].symbol, wanted.symbol) &&
             std::equal(wanted.others.begin(), wanted.others.end(), plan.inputs[k].others.begin(),
                        plan.inputs[k].others.end(),
                        [](const auto &a, const auto &b)
                        { return same(a.first, b.first) && a.second == b.second; })))
      ++k;
    if (k == plan.inputs.size())
      plan.inputs.push_back(wanted);
    return input(k, space.complex);
  }

  unsigned quantity(const Expr &e, Parity parity)
  {
    for (unsigned q = 0; q < plan.quantities.size(); ++q)
      if (plan.quantities[q].parity == parity && same(plan.quantities[q].expression, e))
        return q;
    return append_quantity(e, parity);
  }

  unsigned append_quantity(const Expr &e, Parity parity)
  {
    EvaluationPlan::Quantity &added = plan.quantities.emplace_back();
    added.expression = e;
    added.parity = parity;
    visit(e,
          [&](const Expr &node)
          {
            if (node->op == Op::input)
            {
              added.inputs.push_back(node->index);
              added.level = std::max(added.level, plan.inputs[node->index].level);
            }
          });
    return static_cast<unsigned>(plan.quantities.size() - 1);
  }

  EvaluationPlan &plan;
  const Space &space;
  const Fields &fields;
  bool repeated;
  bool joins_sums;
  Parity result_parity = 0;
};
} // namespace

EvaluationPlan::EvaluationPlan(const Space &space, const std::vector<Expr> &expressions,
                               Outcome outcome, const Fields &fields,
                               const std::vector<Parity> &parities, bool repeated)
{
  // Joining a sum gains nothing if its terms are needed anyway.
  for (const bool joins_sums : {false, true})
  {
    EvaluationPlan plan;
    Planner planner(plan, space, fields, repeated, joins_sums);
    for (unsigned result = 0; result < expressions.size(); ++result)
      if (outcome == Outcome::values)
        planner.add_values(expressions[result]);
      else
        planner.add_spectrum(result, expressions[result], parities.at(result));
    if (!joins_sums || plan.n_transforms() < n_transforms())
      *this = std::move(plan);
    if (n_transforms() <= 2)
      break;
  }
}

std::size_t EvaluationPlan::n_transforms() const
{
  std::set<unsigned> transformed;
  std::size_t n_inputs = 0;
  for (const Input &input : inputs)
  {
    n_inputs += input.is_transformed() ? 1 : 0;
    if (input.is_transformed() && input.quantity)
      transformed.insert(*input.quantity);
  }
  for (const Contribution &contribution : contributions)
    transformed.insert(contribution.quantity);
  return n_inputs + transformed.size();
}
} // namespace tgm
