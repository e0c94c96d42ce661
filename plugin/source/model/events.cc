#include "model/events.h"

#include "base/text.h"

#include <map>

namespace tgm
{
namespace
{
constexpr std::size_t most_assignments = 10000;

std::vector<Text> assignments_in(const Text &text)
{
  std::vector<Text> pieces = text.split(";");
  if (pieces.size() > most_assignments)
    throw InputError("There are more assignments than the limit of " +
                     std::to_string(most_assignments) + ".");
  return pieces;
}

FieldAssignment parse_assignment(const Text &text, const Fields &fields, const Scope &scope)
{
  const Expr target = parse_target(text, fields, scope);
  const Field &field = fields[target->index];
  if (field.order == 0)
    throw InputError(quote(field.name) +
                     " has no time derivative, so the equations give its values.");
  const Expr value = parse_expression(text.sides()->second, scope);
  check_time_orders(value, fields);
  if (value->complex && !scope.complex_fields)
    throw InputError(quote(text.plain()) + " is complex, but the equation is real.");
  return {field.component + target->time_order, value};
}
} // namespace

FieldAssignments parse_assignments_in_turn(const Text &text, const Fields &fields,
                                           const Scope &scope)
{
  FieldAssignments all;
  for (const Text &piece : assignments_in(text))
    all.push_back(parse_assignment(piece, fields, scope));
  return all;
}

std::vector<std::pair<double, FieldAssignments>>
parse_timed_assignments(const Text &text, const Fields &fields, const Scope &scope, double start)
{
  std::map<double, FieldAssignments> all;
  std::optional<double> time;
  for (const Text &piece : assignments_in(text))
  {
    const std::vector<Text> parts = piece.split(":");
    if (parts.size() == 2)
      time = parse_number(parts[0], scope);
    if (!time || parts.empty() || parts.size() > 2)
      throw InputError(quote(piece.plain()) + " is not of the form '0.5: " + fields[0].name +
                       " = ...'.");
    if (*time < start)
      throw InputError("The time " + exact_text(*time) + " lies before the start time " +
                       exact_text(start) + ".");
    all[*time].push_back(parse_assignment(parts.back(), fields, scope));
  }
  return {all.begin(), all.end()};
}

Expr parse_stop_condition(const Text &text, const Fields &fields, const Scope &scope)
{
  if (text.plain().empty())
    return nullptr;
  Expr condition = parse_expression(text, scope);
  visit(condition,
        [&](const Expr &e)
        {
          if (e->op == Op::field && e->time_order > fields[e->index].order)
            throw InputError(quote(to_text(e, fields.names())) +
                             " is above the equation's highest time derivative.");
        });
  const auto as_number = [](const Expr &e)
  { return e->op == Op::reduction ? apply(Op::exp, {time_variable()}) : nullptr; };
  if ((substitute(condition, as_number)->uses & (uses_space | uses_grid)) != 0)
    throw InputError("The condition varies in space. Make one number of it with maximum, minimum, "
                     "mean, integral or at, as in maximum(" +
                     fields[0].name + ") > 1.");
  if (!is_constant(condition) && (condition->op < Op::less || condition->op > Op::select))
    throw InputError(quote(text.plain()) + " is no condition. Compare it with a number.");
  return condition;
}
} // namespace tgm
