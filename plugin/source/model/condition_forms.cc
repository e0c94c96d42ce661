#include "model/condition_forms.h"

#include "base/text.h"
#include "model/terms.h"

#include <set>

namespace tgm
{
namespace
{
std::optional<std::pair<Text, Text>> both_sides(const Text &written)
{
  auto sides = written.sides();
  return sides && !sides->first.plain().empty() ? sides : std::nullopt;
}

bool is_plain_field(const Expr &e)
{
  return e->op == Op::field && e->time_order == 0;
}

// The factor c if it is c times a field's slope along the axis, and else 0.
Complex slope_factor(const Expr &e, unsigned axis)
{
  const Orders once = orders_along(axis);
  const bool is_slope = e->op == Op::derivative && !e->symbol && is_plain_field(e->arguments[0]) &&
                        e->derivatives.size() == 1 && e->derivatives.count(once) > 0;
  return is_slope ? e->derivatives.at(once) : 0;
}

// Solves residual = 0 for the one slope that it holds, or without any for its one field.
std::optional<SolvedCondition> solved(const Expr &residual, unsigned axis)
{
  std::set<unsigned> with_slope;
  std::set<unsigned> held;
  visit(residual,
        [&](const Expr &e)
        {
          if (slope_factor(e, axis) != 0.)
            with_slope.insert(e->arguments[0]->index);
          if (e->op == Op::field)
            held.insert(e->index);
        });
  const bool gives_value = with_slope.empty();
  const std::set<unsigned> &candidates = gives_value ? held : with_slope;
  const auto mark = [&](const Expr &e) -> Expr
  {
    if (gives_value)
      return is_plain_field(e) ? input(0, false) : nullptr;
    return slope_factor(e, axis) != 0. ? constant(slope_factor(e, axis)) * input(0, false)
                                       : nullptr;
  };
  const auto holds_mark = [](const Expr &e) { return holds(e, Op::input); };
  const SplitTerms parts = split_terms(substitute(residual, mark), holds_mark,
                                       [](const Expr &e, const Surroundings &around)
                                       { return e->op == Op::input && !around.is_differentiated; });
  const Expr factor = substitute(parts.taken, [](const Expr &e)
                                 { return e->op == Op::input ? constant(1) : nullptr; });
  if (candidates.size() != 1 || holds_mark(parts.rest) || is_zero(factor))
    return {};
  return SolvedCondition{*candidates.begin(), gives_value,
                         [value = -parts.rest / factor] { return value; }};
}

[[noreturn]] void refuse_form(const Text &written, const Expr &residual, unsigned axis,
                              const Scope &scope)
{
  std::string name = scope.fields[0];
  visit(residual,
        [&](const Expr &e) { name = e->op == Op::field ? scope.fields[e->index] : name; });
  const std::string slope = left_side(name, false, axis);
  throw InputError(
    join({quote(written.plain()), " is not of the form '", name, " = ...' or '", slope, " = ...'. ",
          residual->space_order > 1
            ? "Higher derivatives need no condition: with a value the even ones vanish, as on a "
              "simply supported beam, and with a slope the odd ones."
            : "A Robin wall is written like '" + slope + " = -2*" + name + "'.",
          holds_fields(residual) ? legendre_remedy(axis) : ""},
         ""));
}
} // namespace

std::string left_side(const std::string &name, bool gives_value, unsigned axis)
{
  return gives_value ? name : join({"d", {"xyz"[axis]}, "(", name, ")"}, "");
}

std::string legendre_remedy(unsigned axis)
{
  return std::string(" With Grid/Basis = legendre along ") + "xyz"[axis] +
         ", the walls take any linear conditions.";
}

SolvedCondition solve_condition(const Text &written, unsigned axis, const Scope &scope)
{
  const auto sides = both_sides(written);
  if (!sides)
    refuse_form(written, constant(0), axis, scope);
  const Expr left = parse_expression(sides->first, scope);
  const auto right = [text = sides->second, &scope] { return parse_expression(text, scope); };
  if (slope_factor(left, axis) == 1.)
    return {left->arguments[0]->index, false, right};

  const std::vector<Token> &tokens = sides->second.tokens();
  const auto is_slope = [&](const Token &token) {
    return token.text == std::string{'d', "xyz"[axis]};
  };
  if (is_plain_field(left) && std::none_of(tokens.begin(), tokens.end(), is_slope))
    return {left->index, true, right};
  if (const std::optional<SolvedCondition> condition = solved(left - right(), axis))
    return *condition;
  refuse_form(written, left - right(), axis, scope);
}

WallCondition legendre_condition(const Text &written, Wall wall, const Fields &fields,
                                 const Scope &scope)
{
  const auto sides = both_sides(written);
  const std::string text = trim(written.plain());
  if (!sides)
    throw InputError(quote(text) +
                     " is not of the form left = right. Semicolons separate conditions.");
  const Expr residual =
    parse_expression(sides->first, scope) - parse_expression(sides->second, scope);
  if (residual->complex && !scope.complex_fields)
    throw InputError(quote(text) + " is complex, but the equation is real.");

  const auto linear_part = [&](const Expr &e)
  {
    return split_terms(e, holds_fields,
                       [&](const Expr &part, const Surroundings &around) {
                         return part->op == Op::field && (around.uses & ~(1U << wall.axis)) == 0;
                       });
  };
  const auto holds_slope = [&](const Expr &e)
  { return holds_node(e, [&](const Expr &node) { return slope_factor(node, wall.axis) != 0.; }); };
  SplitTerms parts = linear_part(residual);
  if (holds_fields(parts.rest) && !holds_slope(parts.taken))
  {
    const std::optional<SolvedCondition> condition = solved(residual, wall.axis);
    if (!condition || (condition->gives_value && holds_fields(condition->value())))
      throw InputError(
        "In " + quote(text) + ", " + quote(to_text(parts.rest, scope.fields)) +
        " is not linear in the fields, or has a coefficient that varies along the wall or in time. "
        "Such a condition must give a slope, as '" +
        left_side(scope.fields[0], false, wall.axis) + " = ...' does.");
    const Expr u = field(condition->field, 0, scope.complex_fields);
    parts = linear_part((condition->gives_value ? u : derivative_along(wall.axis, u)) -
                        condition->value());
  }
  check_time_orders(parts.rest, fields);
  if (!holds_fields(parts.taken))
    throw InputError(quote(text) + " holds no field.");
  visit(parts.taken,
        [&](const Expr &e)
        {
          if (e->op == Op::field && e->time_order > fields[e->index].order)
            throw InputError(quote(text) + " holds " + quote(to_text(e, scope.fields)) +
                             ", a higher time derivative than the equations have.");
        });
  return {wall, parts.taken, -parts.rest, text};
}
} // namespace tgm
