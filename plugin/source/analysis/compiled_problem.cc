#include "analysis/compiled_problem.h"

#include "analysis/lifting.h"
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

Expr rewritten(const Expr &e, const Problem &problem, const TimeSpan &span, Parity odd_walls)
{
  const Expr smooth =
    with_exact_derivatives(without_impulses(e, problem, span), problem.grid, span);
  const Expr on_grid = without_deltas(
    with_wall_fluxes(with_wall_symbols(smooth, odd_walls, problem.grid), odd_walls, problem),
    problem, odd_walls);
  return problem.lifting ? problem.lifting->whole(on_grid) : on_grid;
}

CompiledProblem::CompiledProblem(Problem problem)
  : Problem(problem), given(std::move(problem)), switches(array_source)
{
  for (unsigned c = 0; c < initial.size() && initial.size() == fields.n_components(); ++c)
    initial[c] = blame(part::initial_values,
                       [&]
                       {
                         return rewritten(initial[c], given, {start_time, start_time},
                                          fields.of_component(c).odd_walls);
                       });
  // The formula for a delta has switches that make no jumps.
  for (const Expr &drive : drives())
    visit(blame(part::source, [&] { return without_impulses(drive, given, span()); }),
          [&](const Expr &node)
          { switches = switches || can_jump(node) || node->op == Op::callback; });
  for (unsigned row = 0; row < source.size(); ++row)
  {
    const auto rewrite = [&](Expr &e, Part part)
    { e = blame(part, [&] { return rewritten(e, given, span(), fields[row].row_walls); }); };
    rewrite(source[row], part::source);
    if (op.varies())
      rewrite(op.varying[row], part::left_hand_side);
  }
  if (source.size() != fields.size() || initial.size() != fields.n_components())
    return;
  for (unsigned f = 0; f < fields.size(); ++f)
  {
    const std::vector<Expr> terms = summands(source[f]);
    const auto first = initial.begin() + (fields[f].order > 0 ? fields[f].component : 0);
    const bool is_driven =
      array_source || std::any_of(terms.begin(), terms.end(),
                                  [](const Expr &e) { return kind_of(e) == TermKind::known; });
    given.fields[f].is_passive = fields[f].is_passive =
      std::all_of(first, first + fields[f].order, is_zero) &&
      (!is_driven || fields.n_constrained() > 0);
  }
  if (!wall_values.empty())
    lift();
  if (op.varies() && fields.n_constrained() > 0)
    throw ProblemError(
      part::left_hand_side,
      "With a field that has no time derivative, all coefficients must be constant. "
      "In a row with a time derivative, keep a constant part of each term on the left, and move "
      "the rest to Source. "
      "Give a row without one a time derivative, and run it to its steady state.");
  make_leading_terms_constant(*this);
  mark_real_fields(*this);
  classify();
  if (!sampled_terms(true).empty() && end_time > start_time)
    pulses = find_pulses(*this);
}

void CompiledProblem::lift()
{
  lifting = std::make_shared<const Lifting>(given);
  wall_values.clear();
  const auto at_start = [&](const Expr &e)
  { return e->op == Op::time ? constant(start_time) : nullptr; };
  for (unsigned f = 0; f < fields.size(); ++f)
  {
    const Expr whole = blame(part::source, [&] { return lifting->whole(source[f]); });
    source[f] = blame(part::left_hand_side, [&] { return lifting->source_of(op, f, whole); });
    for (unsigned order = 0; order < fields[f].order; ++order)
    {
      Expr &value = initial[fields[f].component + order];
      value = value - substitute(lifting->offset(f, order), at_start);
    }
    fields[f].wall_size = root_mean_square(lifting->offset(f, 0), grid, span());
    given.fields[f].is_passive = fields[f].is_passive &= !lifting->has_values(f);
  }
}

void CompiledProblem::add_to_source(unsigned row, const Expr &term)
{
  source[row] = source[row] + term;
  classify();
}

void CompiledProblem::move_variation_to_source()
{
  for (std::size_t row = 0; row < op.varying.size(); ++row)
    source[row] = source[row] - op.varying[row];
  op.varying.clear();
  classify();
}

void CompiledProblem::forget_initial_values()
{
  for (Problem *problem : {static_cast<Problem *>(this), &given})
  {
    problem->initial.clear();
    problem->state_with_layers.clear();
  }
}

void CompiledProblem::classify()
{
  needs_stages =
    array_source || std::any_of(source.begin(), source.end(),
                                [](const Expr &row) { return kind_of(row) != TermKind::known; });
  inputs.clear();
  for (unsigned row = 0; row < source.size(); ++row)
    if (array_source || !is_zero(source[row]) || op.varies())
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
