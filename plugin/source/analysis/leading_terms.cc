#include "analysis/rewriting.h"

#include "base/text.h"
#include "model/terms.h"

#include <algorithm>

namespace tgm
{
namespace
{
// sum over f of leading[f] * (the highest time derivative of field f) + rest = source
struct Row
{
  unsigned number;
  std::vector<Expr> leading;
  Expr rest, source;

  template <typename Change>
  void change(const Row &other, const Change &combined)
  {
    for (std::size_t f = 0; f < leading.size(); ++f)
      leading[f] = combined(leading[f], other.leading[f]);
    rest = combined(rest, other.rest);
    source = combined(source, other.source);
  }
};

bool is_leading(const Expr &e, const Fields &fields)
{
  return e->op == Op::field && e->time_order == fields[e->index].order;
}

bool holds_leading(const Expr &e, const Fields &fields)
{
  return holds_node(e, [&](const Expr &node) { return is_leading(node, fields); });
}

[[noreturn]] void refuse(const Problem &problem, unsigned row)
{
  throw ProblemError(part::linear_operator,
                     "In " + quote(to_text(problem.op, row, problem.fields.names())) +
                       ", the highest time derivatives have both a coefficient that varies and a "
                       "space derivative. They can have either.");
}

// Nothing if a highest time derivative is differentiated in space.
std::optional<Row> pointwise_row(const Problem &problem, unsigned number)
{
  const Expr whole = problem.op.row(number, problem.complex);
  bool is_pointwise = true;
  visit(whole,
        [&](const Expr &e)
        {
          is_pointwise &= (e->op != Op::derivative && e->op != Op::reduction) ||
                          !holds_leading(e, problem.fields);
        });
  if (!is_pointwise)
    return {};
  Row row{number, {}, {}, problem.source[number]};
  for (unsigned f = 0; f < problem.fields.size(); ++f)
    row.leading.push_back(substitute(whole,
                                     [&](const Expr &e) -> Expr
                                     {
                                       if (e->op != Op::field)
                                         return nullptr;
                                       return constant(is_leading(e, problem.fields) &&
                                                       e->index == f);
                                     }));
  row.rest = substitute(whole, [&](const Expr &e)
                        { return is_leading(e, problem.fields) ? constant(0) : nullptr; });
  return row;
}

Expr times_each_term(const Expr &factor, const Expr &e)
{
  Expr sum = constant(0);
  for (const Expr &term : summands(e))
    sum = sum + factor * term;
  return sum;
}
} // namespace

std::vector<Expr> make_leading_terms_constant(Problem &problem)
{
  const auto n = static_cast<unsigned>(problem.fields.size());
  std::vector<Row> rows;
  bool varies = false;
  for (unsigned number = 0; number < problem.op.varying.size(); ++number)
  {
    const bool own_varies = holds_leading(problem.op.varying[number], problem.fields);
    if (std::optional<Row> row = pointwise_row(problem, number))
      rows.push_back(*row);
    else if (own_varies)
      refuse(problem, number);
    varies = varies || own_varies;
  }
  if (!varies)
    return {};
  std::vector<Expr> row_factors(n, constant(1));

  // Gauss-Jordan elimination, in expressions.
  for (Row &row : rows)
  {
    unsigned pivot = row.number;
    for (unsigned f = 0; is_zero(row.leading[pivot]) && f < n; ++f)
      pivot = f;
    if (is_zero(row.leading[pivot]))
      throw ProblemError(part::linear_operator,
                         "The highest time derivatives cannot be solved for.");
    // A row with constant coefficients stays as it is.
    if (const Expr inverse = constant(1) / row.leading[pivot]; !is_constant(inverse))
    {
      const Expr source = times_each_term(inverse, row.source);
      row.change(row, [&](const Expr &own, const Expr & /*same*/) { return inverse * own; });
      row.source = source;
      row.leading[pivot] = constant(1);
      row_factors[row.number] = inverse;
    }
    for (Row &other : rows)
      if (const Expr factor = other.leading[pivot] / row.leading[pivot];
          &other != &row && !is_zero(factor))
      {
        if (problem.array_source)
          throw ProblemError(part::source, "A callback cannot be added to rows whose highest time "
                                           "derivatives are coupled and vary. Give it as text.");
        if (!problem.noise.rows.empty())
          throw ProblemError(part::source,
                             "With noise, highest time derivatives whose coefficients "
                             "vary must each stand in a row of their own.");
        other.change(row, [&](const Expr &own, const Expr &pivots_own)
                     { return own - times_each_term(factor, pivots_own); });
        other.leading[pivot] = constant(0);
      }
  }

  std::vector<Expr> left(n);
  for (unsigned number = 0; number < n; ++number)
    left[number] = problem.op.row(number, problem.complex);
  for (const Row &row : rows)
  {
    left[row.number] = row.rest;
    problem.source[row.number] = row.source;
    for (unsigned f = 0; f < n; ++f)
    {
      if (!is_constant(row.leading[f]))
        refuse(problem, row.number);
      left[row.number] =
        left[row.number] + row.leading[f] * field(f, problem.fields[f].order, problem.complex);
    }
  }
  problem.op.set_rows(left, problem.fields.names());
  return row_factors;
}
} // namespace tgm
