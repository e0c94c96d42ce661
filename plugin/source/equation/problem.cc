#include "equation/problem.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm
{
namespace
{
// One expression per component, null where none is given.
std::vector<Expr> parse_assignments(const std::string &text, const LinearOperator &op,
                                    const Scope &scope)
{
  std::vector<Expr> values(op.n_components());
  for (const std::string &assignment : split(text, ';'))
  {
    if (assignment == "0" && trim(text) == assignment)
      break;
    const std::size_t sign = assignment.find('=');
    const bool assigns = sign != std::string::npos && sign > 0 && assignment[sign + 1] != '=' &&
                         assignment.find_first_of("<>!") > sign;
    const Expr target = assigns ? parse_expression(assignment.substr(0, sign), scope) : nullptr;
    if (!target || target->op != Op::field)
      throw InputError(quote(assignment) + " is not of the form '" + op.fields[0] + " = ...'.");
    check_time_orders(target, op);
    Expr &value = values[op.component(target->index, target->time_order)];
    if (value)
      throw InputError(quote(to_text(target, op.fields)) + " is given twice.");
    value = parse_expression(trim(assignment.substr(sign + 1)), scope);
    if ((value->uses & uses_fields) != 0)
      throw InputError("The right side of " + quote(assignment) + " cannot use the fields.");
    if (value->complex && !scope.complex_fields)
      throw InputError(quote(assignment) + " is complex, but the equation is real.");
  }
  return values;
}
} // namespace

void check_time_orders(const Expr &e, const LinearOperator &op)
{
  visit(e,
        [&](const Expr &node)
        {
          if (node->op == Op::field && node->time_order >= op.order(node->index))
            throw InputError(quote(to_text(node, op.fields)) +
                             " cannot be used here: only time derivatives below the "
                             "equation's highest are part of the state.");
        });
}

bool Problem::is_nonlinear() const
{
  return array_source ||
         std::any_of(source.begin(), source.end(),
                     [](const Expr &row) { return (row->uses & uses_fields) != 0; });
}

std::vector<Expr> parse_source(const std::string &text, const LinearOperator &op,
                               const Scope &scope)
{
  std::vector<Expr> rows;
  for (const std::string &row : split(text, ';'))
  {
    rows.push_back(parse_expression(row, scope));
    check_time_orders(rows.back(), op);
  }
  if (rows.empty() || (rows.size() == 1 && is_zero(rows[0])))
    rows.assign(op.n_fields(), constant(0));
  if (rows.size() != op.n_fields())
    throw InputError("The source has " + std::to_string(rows.size()) + " row(s) for " +
                     std::to_string(op.n_fields()) + " field(s). Separate rows with ';'.");
  return rows;
}

std::vector<Expr> parse_initial_values(const std::string &text, const LinearOperator &op,
                                       const Scope &scope)
{
  std::vector<Expr> values = parse_assignments(text, op, scope);
  std::replace(values.begin(), values.end(), Expr(), constant(0));
  return values;
}

std::vector<Expr> parse_exact_solution(const std::string &text, const LinearOperator &op,
                                       const Scope &scope)
{
  std::vector<Expr> values = parse_assignments(text, op, scope);
  std::vector<Expr> fields(op.n_fields());
  for (unsigned f = 0; f < op.n_fields(); ++f)
    std::swap(fields[f], values[op.component(f)]);
  if (std::any_of(values.begin(), values.end(), [](const Expr &e) { return e != nullptr; }))
    throw InputError("An exact solution gives the fields only, not their time derivatives.");
  return fields;
}

void check_walls(const LinearOperator &op, const Grid &grid)
{
  for (const LinearOperator::Term &term : op.terms)
    for (const auto &part : term.derivatives)
      for (unsigned axis = 0; axis < 3; ++axis)
        if (part.first[axis] % 2 == 1 && grid.axis(axis).boundary != Boundary::periodic)
          throw InputError(std::string("The left-hand side has an odd derivative along ") +
                           "xyz"[axis] +
                           ", which turns the sines or cosines of that axis's walls into each "
                           "other. Make the axis periodic, or move the term to Source.");
}
} // namespace tgm
