#include "equation/linear_operator.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm
{
namespace
{
// A step costs their square in each mode, and its weights their cube.
constexpr unsigned most_components = 64;

// Adds factor(e) to a row, multiplying out sums and derivatives.
void add_terms(LinearOperator &op, unsigned row, const Expr &e, const Derivatives &factor)
{
  const auto descend = [&](std::size_t argument, const Derivatives &inner)
  { add_terms(op, row, e->arguments[argument], compose(factor, inner)); };
  const auto refuse = [&](const std::string &cause)
  {
    throw InputError("The term " + quote(to_text(e, op.fields)) + " " + cause +
                     ". Move it to Source, with its sign changed.");
  };
  if (is_zero(e))
    return;
  if ((e->uses & uses_fields) == 0)
    refuse("holds no field");
  switch (e->op)
  {
  case Op::field:
    for (LinearOperator::Term &term : op.terms)
      if (term.row == row && term.field == e->index && term.time_order == e->time_order)
        return add_to(term.derivatives, factor);
    return op.terms.push_back({row, e->index, e->time_order, factor});
  case Op::derivative:
    return descend(0, e->derivatives);
  case Op::negate:
    return descend(0, no_derivative(-1));
  case Op::add:
  case Op::subtract:
    descend(0, no_derivative());
    return descend(1, no_derivative(e->op == Op::add ? 1 : -1));
  case Op::multiply:
  case Op::divide:
    if (const Expr &right = e->arguments[1]; is_constant(right))
      return descend(0, no_derivative(e->op == Op::multiply ? right->value : 1. / right->value));
    if (e->op == Op::multiply && is_constant(e->arguments[0]))
      return descend(1, no_derivative(e->arguments[0]->value));
    if ((e->arguments[0]->uses & e->arguments[1]->uses & uses_fields) == 0)
      refuse("has a coefficient that varies");
    [[fallthrough]];
  default:
    refuse("is not linear in the fields");
  }
}

LinearOperator preset(const std::string &in_time, double time_factor, double space_factor,
                      const Scope &scope)
{
  std::string rows;
  for (const std::string &name : scope.fields)
    rows.append(exact_text(time_factor))
      .append("*dt(")
      .append(name)
      .append(in_time)
      .append(") - ")
      .append(exact_text(space_factor))
      .append("*lap(")
      .append(name)
      .append(");");
  return parse_operator(rows, scope);
}
} // namespace

unsigned LinearOperator::order(unsigned field) const
{
  unsigned highest = 0;
  for (const Term &term : terms)
    if (term.field == field)
      highest = std::max(highest, term.time_order);
  return highest;
}

unsigned LinearOperator::component(unsigned field, unsigned time_order) const
{
  for (unsigned earlier = 0; earlier < field; ++earlier)
    time_order += order(earlier);
  return time_order;
}

unsigned LinearOperator::field_of(unsigned index) const
{
  unsigned field = 0;
  while (component(field + 1) <= index)
    ++field;
  return field;
}

std::vector<unsigned> LinearOperator::field_components() const
{
  std::vector<unsigned> components(n_fields());
  for (unsigned field = 0; field < n_fields(); ++field)
    components[field] = component(field);
  return components;
}

Parity LinearOperator::odd_axes() const
{
  Parity axes = 0;
  for (const Term &term : terms)
    for (const auto &part : term.derivatives)
      axes |= parity_of(part.first);
  return axes;
}

LinearOperator wave_operator(double c, const Scope &scope)
{
  if (!(c > 0) || !std::isnormal(1 / (c * c)))
    throw InputError("The wave speed must be above 0, and its square finite, but it is " +
                     exact_text(c) + ".");
  return preset(",2", 1 / (c * c), 1, scope);
}

LinearOperator diffusion_operator(double c, const Scope &scope)
{
  if (!std::isfinite(c))
    throw InputError("The diffusivity must be finite, but it is " + exact_text(c) + ".");
  return preset("", 1, c, scope);
}

LinearOperator isotropic_operator(unsigned time_order, const std::function<double(double)> &symbol,
                                  const Scope &scope)
{
  if (time_order < 1 || !symbol)
    throw InputError("An isotropic operator needs a time order of at least 1, and a symbol.");
  LinearOperator op = preset("," + std::to_string(time_order), 1, 1, scope);
  for (LinearOperator::Term &term : op.terms)
    if (term.time_order == 0)
      term.symbol = symbol;
  return op;
}

LinearOperator parse_operator(const std::string &text, const Scope &scope)
{
  LinearOperator op{scope.fields, {}};
  const std::vector<std::string> rows = split(text, ';');
  if (rows.size() != op.n_fields())
    throw InputError("The left-hand side has " + std::to_string(rows.size()) + " row(s) for " +
                     std::to_string(op.n_fields()) + " field(s). Separate rows with ';'.");
  for (unsigned row = 0; row < rows.size(); ++row)
    add_terms(op, row, parse_expression(rows[row], scope), no_derivative());
  op.terms.erase(std::remove_if(op.terms.begin(), op.terms.end(),
                                [](const auto &term) { return term.derivatives.empty(); }),
                 op.terms.end());
  for (const LinearOperator::Term &term : op.terms)
    for (const auto &part : term.derivatives)
      if (!is_finite(part.second))
        throw InputError("A coefficient of " + quote(rows[term.row]) + " is not finite.");
  for (unsigned f = 0; f < op.n_fields(); ++f)
    if (op.order(f) == 0)
      throw InputError("The left-hand side has no time derivative of " + quote(op.fields[f]) +
                       ". That makes a constraint, which cannot be stepped in time.");
  if (op.n_components() > most_components)
    throw InputError("The fields' orders in time add up to " + std::to_string(op.n_components()) +
                     ", past the limit of " + std::to_string(most_components) + ".");
  return op;
}

std::string to_text(const LinearOperator &op, unsigned row)
{
  std::string text;
  for (const LinearOperator::Term &term : op.terms)
    if (term.row == row)
    {
      const std::string piece =
        term.symbol
          ? "symbol(|k|^2)*" + op.fields[term.field]
          : to_text(differentiate(term.derivatives, field(term.field, term.time_order, false)),
                    op.fields);
      text += text.empty() ? piece : piece[0] == '-' ? " - " + piece.substr(1) : " + " + piece;
    }
  return text;
}
} // namespace tgm
