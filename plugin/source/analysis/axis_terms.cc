#include "analysis/axis_terms.h"

#include "analysis/rewriting.h"
#include "base/text.h"
#include "expression/fourier_symbol.h"

namespace tgm
{
namespace
{
AxisTerms joined(AxisTerms terms, const AxisTerms &more)
{
  terms.insert(terms.end(), more.begin(), more.end());
  return terms;
}

class Expander
{
public:
  explicit Expander(const Problem &problem) : problem(problem) {}

  AxisTerms expand(const Expr &e) const
  {
    if (is_zero(e))
      return {};
    const auto argument = [&](std::size_t k) { return expand(e->arguments[k]); };
    const auto is_known = [&](std::size_t k) { return !holds_fields(e->arguments[k]); };
    switch (e->op)
    {
    case Op::field:
      return {{e->index, e->time_order}};
    case Op::odd:
      return argument(0);
    case Op::negate:
      return scaled(argument(0), constant(-1));
    case Op::add:
    case Op::subtract:
      return joined(argument(0), scaled(argument(1), constant(e->op == Op::add ? 1 : -1)));
    case Op::multiply:
      return is_known(0) ? scaled(argument(1), e->arguments[0])
                         : scaled(argument(0), e->arguments[1]);
    case Op::divide:
      return scaled(argument(0), constant(1) / e->arguments[1]);
    case Op::select:
      return joined(
        scaled(argument(1), with_arguments(e, {e->arguments[0], constant(1), constant(0)})),
        scaled(argument(2), with_arguments(e, {e->arguments[0], constant(0), constant(1)})));
    case Op::derivative:
      return differentiated(argument(0), *e);
    default:
      throw InputError("With a Legendre axis, " + quote(to_text(e, problem.fields.names())) +
                       " cannot stand on the left. Move it to Source.");
    }
  }

private:
  bool may_jump(const Expr &coefficient) const
  {
    Ranges ranges(region_of(problem.grid, problem.span()));
    return (coefficient->uses & uses_grid) != 0 ||
           holds_node(coefficient,
                      [&](const Expr &e) { return is_switch(e) && ranges.may_break(e); });
  }

  [[noreturn]] static void refuse_jump(const Expr &coefficient)
  {
    throw InputError(
      "The coefficient " + quote(to_text(coefficient)) +
      " may jump, or comes from Data. Along a Legendre axis, a term may have such a coefficient "
      "outside its derivatives or inside one, as in c*dt(u) - dx(k*dx(u)). Write it so, or use a "
      "smooth formula.");
  }

  AxisTerms scaled(const AxisTerms &terms, const Expr &by) const
  {
    if (const unsigned others = axes_of(by, problem.grid) & ~legendre_axes(problem.grid);
        others != 0)
      throw InputError(
        "The coefficient " + quote(to_text(by)) + " varies along " +
        "xyz"[(others & 1U) != 0   ? 0
              : (others & 2U) != 0 ? 1
                                   : 2] +
        ", but with a Legendre axis those on the left may vary only along it. Keep a part of "
        "that kind on the left, and move the rest to Source.");
    AxisTerms all;
    for (AxisTerm term : terms)
    {
      if (is_constant(by))
        term.factor *= by->value;
      else if (const Expr inner = std::exchange(term.coefficient, by * term.coefficient);
               term.flux_axis)
      {
        // a dx(q) = dx(a q) - dx(a) q
        if (may_jump(by))
          refuse_jump(by);
        AxisTerm rest = term;
        rest.flux_axis.reset();
        rest.coefficient = inner;
        all = joined(all, scaled({rest}, -partial_derivative(by, *term.flux_axis)));
      }
      if (term.factor != 0.)
        all.push_back(term);
    }
    return all;
  }

  AxisTerms differentiated(const AxisTerms &terms, unsigned axis) const
  {
    AxisTerms all;
    for (AxisTerm term : terms)
    {
      const bool varies = (axes_of(term.coefficient, problem.grid) >> axis & 1U) != 0;
      if (varies && term.flux_axis)
        refuse_jump(term.coefficient);
      if (varies && may_jump(term.coefficient))
        term.flux_axis = axis;
      else
      {
        AxisTerm bare = term;
        bare.coefficient = constant(1);
        if (varies)
          all = joined(all, scaled({bare}, partial_derivative(term.coefficient, axis)));
        ++term.orders[axis];
      }
      all.push_back(term);
    }
    // Each derivative of a product doubles them.
    if (constexpr std::size_t most_terms = 4096; all.size() > most_terms)
      throw InputError("Multiplied out, a row is past the limit of " + std::to_string(most_terms) +
                       " terms.");
    return all;
  }

  AxisTerms differentiated(const AxisTerms &terms, const Node &node) const
  {
    AxisTerms all;
    for (const auto &[orders, factor] : node.derivatives)
    {
      AxisTerms own = scaled(terms, constant(factor));
      for (unsigned a = 0; a < 3; ++a)
        for (unsigned k = 0; k < orders[a]; ++k)
          own = differentiated(own, a);
      all = joined(all, own);
    }
    for (AxisTerm &term : all)
      term.symbol = product(term.symbol, node.symbol);
    return all;
  }

  const Problem &problem;
};
} // namespace

AxisTerms axis_terms(const Expr &e, const Problem &problem)
{
  return Expander(problem).expand(e);
}

unsigned axes_of(const Expr &coefficient, const Grid &grid)
{
  return (coefficient->uses & uses_space) |
         ((coefficient->uses & uses_grid) != 0 ? legendre_axes(grid) : 0);
}
} // namespace tgm
