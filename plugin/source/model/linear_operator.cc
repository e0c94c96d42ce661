#include "model/linear_operator.h"

#include "base/text.h"
#include "model/terms.h"

#include <algorithm>

namespace tgm
{
namespace
{
// Adds factor(e) to a row, multiplying out sums and derivatives.
void add_terms(LinearOperator &op, unsigned row, const Expr &e, const Derivatives &factor,
               const Scope &scope)
{
  const auto descend = [&](std::size_t argument, const Derivatives &inner)
  { add_terms(op, row, e->arguments[argument], compose(factor, inner), scope); };
  if (is_zero(e))
    return;
  switch ((e->uses & uses_fields) != 0 ? e->op : Op::constant)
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
    [[fallthrough]];
  default:
    const TermKind kind = kind_of(e);
    throw InputError("The term " + quote(to_text(e, scope.fields)) +
                     (kind == TermKind::known       ? " holds no field"
                      : kind == TermKind::nonlinear ? " is not linear in the fields"
                                                    : " has a coefficient that varies") +
                     ". Move it to Source, with its sign changed.");
  }
}

// time_factor dt(u, time_order) - space_factor lap(u), for each field.
LinearOperator preset(unsigned time_order, double time_factor, double space_factor,
                      const Scope &scope, const std::function<double(double)> &symbol = {})
{
  LinearOperator op;
  for (unsigned f = 0; f < scope.fields.size(); ++f)
  {
    op.terms.push_back({f, f, time_order, no_derivative(time_factor)});
    if (space_factor != 0)
      op.terms.push_back({f, f, 0, laplacian(scope.dimension, -space_factor), symbol});
  }
  return op;
}
} // namespace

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
  return preset(2, 1 / (c * c), 1, scope);
}

LinearOperator diffusion_operator(double c, const Scope &scope)
{
  if (!std::isfinite(c))
    throw InputError("The diffusivity must be finite, but it is " + exact_text(c) + ".");
  return preset(1, 1, c, scope);
}

LinearOperator isotropic_operator(unsigned time_order, const std::function<double(double)> &symbol,
                                  const Scope &scope)
{
  if (time_order < 1 || !symbol)
    throw InputError("An isotropic operator needs a time order of at least 1, and a symbol.");
  return preset(time_order, 1, 1, scope, symbol);
}

LinearOperator parse_operator(const Text &text, const Scope &scope)
{
  LinearOperator op;
  const std::vector<Text> rows = text.split(";");
  if (rows.size() != scope.fields.size())
    throw InputError("The left-hand side has " + std::to_string(rows.size()) + " row(s) for " +
                     std::to_string(scope.fields.size()) + " field(s). Separate rows with ';'.");
  for (unsigned row = 0; row < rows.size(); ++row)
    add_terms(op, row, parse_expression(rows[row], scope), no_derivative(), scope);
  op.terms.erase(std::remove_if(op.terms.begin(), op.terms.end(),
                                [](const auto &term) { return term.derivatives.empty(); }),
                 op.terms.end());
  for (const LinearOperator::Term &term : op.terms)
    for (const auto &part : term.derivatives)
      if (!is_finite(part.second))
        throw InputError("A coefficient of " + quote(rows[term.row].plain()) + " is not finite.");
  return op;
}

std::string to_text(const LinearOperator &op, unsigned row, const std::vector<std::string> &fields)
{
  std::string text;
  for (const LinearOperator::Term &term : op.terms)
    if (term.row == row)
    {
      const std::string piece =
        term.symbol
          ? "symbol(|k|^2)*" + fields[term.field]
          : to_text(differentiate(term.derivatives, field(term.field, term.time_order, false)),
                    fields);
      text += text.empty() ? piece : piece[0] == '-' ? " - " + piece.substr(1) : " + " + piece;
    }
  return text;
}
} // namespace tgm
