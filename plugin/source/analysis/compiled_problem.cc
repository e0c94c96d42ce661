#include "analysis/compiled_problem.h"

#include "analysis/rewriting.h"

#include <algorithm>

namespace tgm
{
namespace
{
SourceProduct classed(const Product &given, const TimeSpan &span)
{
  SourceProduct product{given, constant(0), constant(0), {}};
  for (const Expr &term : summands(given.factor))
    if (const auto form = exponential_form(term, span))
    {
      product.exponentials.insert(product.exponentials.end(), form->begin(), form->end());
      product.exact = product.exact + term;
    }
    else
      product.sampled = product.sampled + term;
  return product;
}
} // namespace

std::string SourceProduct::text(const Expr &part) const
{
  const bool is_whole = part == factor || is_zero(exact) || is_zero(sampled);
  return to_text(written && is_whole ? written : shape * part);
}

CompiledProblem::CompiledProblem(Problem problem)
  : Problem(std::move(problem)), written_source(source), switches(array_source),
    needs_stages(array_source)
{
  const auto rewrite = [&](Expr &e, Part part, const TimeSpan &times)
  {
    e = with_exact_derivatives(blame(part, [&] { return without_impulses(e, *this, times); }), grid,
                               times);
  };
  for (Expr &e : initial)
    rewrite(e, part::initial_values, {start_time, start_time});
  for (unsigned row = 0; row < source.size(); ++row)
  {
    rewrite(source[row], part::source, span());
    source[row] = with_wall_fluxes(source[row], fields[row].odd_walls, *this);
    needs_stages = needs_stages || kind_of(source[row]) != TermKind::known;
    visit(source[row], [&](const Expr &node)
          { switches = switches || can_jump(node) || node->op == Op::callback; });
  }
  mark_real_fields(*this);
  for (unsigned row = 0; row < source.size(); ++row)
    if (array_source || !is_zero(source[row]))
    {
      const Separation parts =
        needs_stages ? Separation{{}, source[row]}
                     : blame(part::source, [&] { return separate(source[row], grid, span()); });
      SourceRow &input = inputs.emplace_back(SourceRow{row, {}, parts.rest, {}});
      for (const Product &product : parts.products)
        input.products.push_back(classed(product, span()));
      for (const Expr &term : summands(parts.rest))
        input.terms_of_rest.emplace_back(term, kind_of(term));
    }
}

bool CompiledProblem::calls_back() const
{
  return array_source || std::any_of(source.begin(), source.end(),
                                     [](const Expr &row) { return holds(row, Op::callback); });
}

std::vector<std::string> CompiledProblem::sampled_terms(bool with_exact_rule) const
{
  std::vector<std::string> terms;
  for (const SourceRow &input : inputs)
  {
    for (const SourceProduct &product : input.products)
      if (const Expr &part = with_exact_rule ? product.sampled : product.factor; !is_zero(part))
        terms.push_back(product.text(part));
    if (!is_zero(input.rest))
      terms.push_back(to_text(input.rest, fields.names()));
  }
  if (array_source)
    terms.emplace_back("the callback");
  return terms;
}
} // namespace tgm
