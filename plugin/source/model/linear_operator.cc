#include "model/linear_operator.h"

#include "base/text.h"
#include "expression/fourier_symbol.h"
#include "model/terms.h"

#include <algorithm>

namespace tgm
{
namespace
{
// Adds factor(e) to a row, multiplying out sums and derivatives.
void add_terms(LinearOperator &op, unsigned row, const Expr &e, const Derivatives &factor,
               const SymbolPointer &symbol, const std::vector<std::string> &names)
{
  const auto descend = [&](std::size_t argument, const Derivatives &inner)
  {
    add_terms(op, row, e->arguments[argument], compose(factor, inner), product(symbol, e->symbol),
              names);
  };
  if (is_zero(e) || factor.empty())
    return;
  switch (holds_fields(e) ? e->op : Op::constant)
  {
  case Op::field:
    if (((parity_of(factor.begin()->first) | (symbol ? symbol->uneven : 0)) & op.mixing_axes) != 0)
      return void(op.varying[row] = op.varying[row] + differentiate(factor, e, symbol));
    for (LinearOperator::Term &term : op.terms)
      if (term.row == row && term.field == e->index && term.time_order == e->time_order &&
          same(term.multiplier, symbol))
        return add_to(term.derivatives, factor);
    return op.terms.push_back({row, e->index, e->time_order, factor, {}, symbol});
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
    if (kind != TermKind::known && kind != TermKind::nonlinear && (e->uses & uses_time) == 0)
      return void(op.varying[row] = op.varying[row] + differentiate(factor, e, symbol));
    throw InputError("The term " + quote(to_text(e, names)) +
                     (kind == TermKind::known       ? " holds no field"
                      : kind == TermKind::nonlinear ? " is not linear in the fields"
                                                    : " has a coefficient that varies in time") +
                     ". Move it to Source, with its sign changed.");
  }
}

void check_coefficient(const Expr &c)
{
  if (c->complex || (c->uses & (uses_time | uses_fields)) != 0)
    throw InputError(quote(to_text(c)) + " must be real, and may vary in space only. Put what "
                                         "varies in time or with the fields into Source.");
}

// The same row for each field.
template <typename Row>
LinearOperator for_each_field(const Scope &scope, const Row &row)
{
  std::vector<Expr> rows;
  for (unsigned f = 0; f < scope.fields.size(); ++f)
    rows.push_back(row([&](unsigned order) { return field(f, order, scope.complex_fields); }));
  LinearOperator op;
  op.set_rows(rows, scope.fields);
  return op;
}
} // namespace

Parity LinearOperator::Term::flip(const Orders &orders) const
{
  return flip_of(orders, multiplier);
}

Expr LinearOperator::row(unsigned number, bool complex) const
{
  Expr sum = constant(0);
  for (const Term &term : terms)
  {
    // The terms of one derivative node share a parity.
    std::map<int, Derivatives> alike;
    for (const auto &part : term.row == number ? term.derivatives : Derivatives())
      alike[part.first == Orders{} ? -1 : static_cast<int>(parity_of(part.first))].insert(part);
    for (const auto &group : alike)
      sum = sum + differentiate(group.second, field(term.field, term.time_order, complex),
                                term.multiplier);
  }
  return varies() ? sum + varying[number] : sum;
}

void LinearOperator::set_rows(const std::vector<Expr> &rows, const std::vector<std::string> &names)
{
  written = rows;
  terms.clear();
  varying.assign(rows.size(), constant(0));
  for (unsigned number = 0; number < rows.size(); ++number)
    add_terms(*this, number, rows[number], no_derivative(), {}, names);
  terms.erase(std::remove_if(terms.begin(), terms.end(),
                             [](const auto &term) { return term.derivatives.empty(); }),
              terms.end());
  if (std::all_of(varying.begin(), varying.end(), is_zero))
    varying.clear();
}

Parity LinearOperator::odd_axes() const
{
  Parity axes = 0;
  for (const Term &term : terms)
    for (const auto &part : term.derivatives)
      axes |= parity_of(part.first) | (term.multiplier ? term.multiplier->uneven : 0);
  return axes;
}

LinearOperator wave_operator(const Expr &c, const Scope &scope)
{
  check_coefficient(c);
  const double value = c->value.real();
  if (is_constant(c) && (!(value > 0) || !std::isnormal(1 / (value * value))))
    throw InputError("The wave speed must be above 0, and its square finite, but it is " +
                     exact_text(value) + ".");
  LinearOperator op = for_each_field(scope,
                                     [&](const auto &u)
                                     {
                                       return u(2) / apply(Op::power, {c, constant(2)}) -
                                              differentiate(laplacian(scope.dimension), u(0));
                                     });
  op.speed = c;
  return op;
}

LinearOperator diffusion_operator(const Expr &c, const Scope &scope)
{
  check_coefficient(c);
  if (is_constant(c) && !is_finite(c->value))
    throw InputError("The diffusivity must be finite, but it is " + exact_text(c->value.real()) +
                     ".");
  const auto row = [&](const auto &u)
  {
    Expr sum = u(1);
    for (unsigned a = 0; a < scope.dimension; ++a)
      sum = sum - derivative_along(a, c * derivative_along(a, u(0)));
    return sum;
  };
  LinearOperator op = for_each_field(scope, row);
  op.conductivity = c;
  return op;
}

LinearOperator isotropic_operator(unsigned time_order, const std::function<double(double)> &symbol,
                                  const Scope &scope)
{
  if (time_order < 1 || !symbol)
    throw InputError("An isotropic operator needs a time order of at least 1, and a symbol.");
  LinearOperator op =
    for_each_field(scope, [&](const auto &u)
                   { return u(time_order) - differentiate(laplacian(scope.dimension), u(0)); });
  for (LinearOperator::Term &term : op.terms)
    term.symbol = term.time_order == 0 ? symbol : nullptr;
  return op;
}

LinearOperator parse_operator(const Text &text, const Scope &scope)
{
  LinearOperator op;
  const std::vector<Text> rows = text.split(";");
  if (rows.size() != scope.fields.size())
    throw InputError("The left-hand side has " + std::to_string(rows.size()) + " row(s) for " +
                     std::to_string(scope.fields.size()) + " field(s). Separate rows with ';'.");
  std::vector<Expr> expressions;
  expressions.reserve(rows.size());
  for (const Text &row : rows)
    expressions.push_back(parse_expression(row, scope));
  op.set_rows(expressions, scope.fields);
  for (const LinearOperator::Term &term : op.terms)
    for (const auto &part : term.derivatives)
      if (!is_finite(part.second))
        throw InputError("A coefficient of " + quote(rows[term.row].plain()) + " is not finite.");
  return op;
}

std::string to_text(const LinearOperator &op, unsigned row, const std::vector<std::string> &fields)
{
  std::vector<std::string> pieces;
  for (const LinearOperator::Term &term : op.terms)
    if (term.row == row)
      pieces.push_back(
        term.symbol
          ? "symbol(|k|^2)*" + fields[term.field]
          : to_text(differentiate(term.derivatives, field(term.field, term.time_order, false),
                                  term.multiplier),
                    fields));
  for (const Expr &term : op.varies() ? summands(op.varying[row]) : std::vector<Expr>())
    pieces.push_back(to_text(term, fields));
  std::string text;
  for (const std::string &piece : pieces)
    text += text.empty() ? piece : piece[0] == '-' ? " - " + piece.substr(1) : " + " + piece;
  return text;
}
} // namespace tgm
