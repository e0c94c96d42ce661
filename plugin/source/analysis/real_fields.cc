#include "analysis/rewriting.h"

#include "expression/fourier_symbol.h"
#include "expression/functions.h"

#include <algorithm>

namespace tgm
{
namespace
{
// With the fields that are marked real taken as such. Null if the result may still be complex.
Expr real_form(const Expr &e, const Problem &problem)
{
  Ranges ranges(region_of(problem.grid, problem.span()));
  const auto retype = [&](const Expr &node) -> Expr
  {
    if (node->op == Op::field && problem.fields[node->index].stays_real)
      return field(node->index, node->time_order, false);
    return nullptr;
  };
  // Roots and logarithms of what may be negative must stay complex.
  const auto guard = [&](const Expr &node) -> Expr
  {
    const bool has_cut = node->op == Op::sqrt || node->op == Op::log ||
                         (node->op == Op::power && !is_whole_exponent(node->arguments[1]));
    if (node->complex && has_cut && ranges.of(substitute(node->arguments[0], retype)).low < 0)
      return node;
    return retype(node);
  };
  const Expr form = substitute(e, guard);
  return form->complex ? nullptr : form;
}

bool row_stays_real(unsigned row, const Problem &problem)
{
  const Field &field = problem.fields[row];
  for (unsigned order = 0; order < field.order; ++order)
    if (problem.initial[field.component + order]->complex)
      return false;
  for (const LinearOperator::Term &term : problem.op.terms)
  {
    const bool is_real = std::all_of(term.derivatives.begin(), term.derivatives.end(),
                                     [](const auto &part) { return part.second.imag() == 0; });
    if (term.row == row && !(is_real && (!term.multiplier || term.multiplier->keeps_real) &&
                             problem.fields[term.field].stays_real))
      return false;
    // Another row then helps to decide this field.
    if (term.field == row &&
        (term.time_order == field.order || problem.fields.n_constrained() > 0) &&
        !problem.fields[term.row].stays_real)
      return false;
  }
  return real_form(problem.source[row], problem) &&
         (!problem.op.varies() || real_form(problem.op.varying[row], problem));
}
} // namespace

void mark_real_fields(Problem &problem)
{
  const bool can_tell = problem.complex && !problem.has_legendre_axis() && !problem.array_source &&
                        problem.noise.rows.empty() && !problem.events.assign();
  for (Field &field : problem.fields)
    field.stays_real = can_tell;
  for (bool changed = can_tell; std::exchange(changed, false);)
    for (unsigned row = 0; row < problem.fields.size(); ++row)
      if (bool &stays_real = problem.fields[row].stays_real;
          stays_real && !row_stays_real(row, problem))
      {
        stays_real = false;
        changed = true;
      }
  for (unsigned row = 0; row < problem.fields.size(); ++row)
    if (problem.fields[row].stays_real)
    {
      problem.source[row] = real_form(problem.source[row], problem);
      if (problem.op.varies())
        problem.op.varying[row] = real_form(problem.op.varying[row], problem);
    }
}
} // namespace tgm
