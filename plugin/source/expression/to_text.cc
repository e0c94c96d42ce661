#include "base/text.h"
#include "expression/functions.h"
#include "expression/point_sources.h"
#include "expression/time_series.h"

#include "expression/fourier_symbol.h"

namespace tgm
{
namespace
{
std::string number_text(Complex value)
{
  if (value.imag() == 0)
    return rounded_text(value.real());
  const std::string imaginary = value.imag() == 1    ? "i"
                                : value.imag() == -1 ? "-i"
                                                     : rounded_text(value.imag()) + "*i";
  return value.real() == 0 ? imaginary : "(" + rounded_text(value.real()) + " + " + imaginary + ")";
}

std::string derivative_text(char variable, unsigned order, const std::string &argument)
{
  if (order == 0)
    return argument;
  return std::string("d") + variable + "(" + argument +
         (order > 1 ? "," + std::to_string(order) : "") + ")";
}

std::string text_of(const Expr &e, const std::vector<std::string> &fields, int context,
                    long &budget);

std::string symbol_text(const FourierSymbol &symbol, long &budget)
{
  const auto as_name = [](const Expr &e)
  { return e->op == Op::coordinate ? field(e->index, 0, false) : nullptr; };
  return text_of(substitute(symbol.formula, as_name), {"kx", "ky", "kz"}, 0, budget);
}

// `context` is the least precedence that needs no parentheses. `budget` counts the nodes that may
// still be written.
std::string text_of(const Expr &e, const std::vector<std::string> &fields, int context,
                    long &budget)
{
  if (--budget < 0)
    return "...";
  const auto enclosed = [&](const std::string &text, int precedence)
  { return precedence < context ? "(" + text + ")" : text; };
  const auto argument = [&](std::size_t k, int inner)
  { return text_of(e->arguments[k], fields, inner, budget); };
  if (e->op == Op::odd || e->op == Op::trace ||
      (e->op == Op::add && e->arguments[1]->op == Op::impulses))
    return argument(0, context);
  if (e->op == Op::pair_fluxes)
  {
    const std::string derivative = std::string("d") + "xyz"[e->index];
    return derivative + "((" + e->data->name + ")*" + derivative + "(" + argument(0, 0) + "))";
  }
  if (e->op == Op::add && e->arguments[1]->op == Op::negate)
    return text_of(e->arguments[0] - e->arguments[1]->arguments[0], fields, context, budget);
  for (const Infix &infix : infixes)
    if (infix.op == e->op && !infix.swapped)
    {
      const std::string left = argument(0, infix.precedence + (e->op == Op::power ? 1 : 0));
      const char *gap =
        e->op == Op::multiply || e->op == Op::divide || e->op == Op::power ? "" : " ";
      return enclosed(left + gap + std::string(infix.symbol) + gap +
                        argument(1, infix.precedence + 1),
                      infix.precedence);
    }
  std::vector<std::string> pieces;
  const auto call = [&](std::string_view name)
  {
    for (std::size_t k = 0; k < e->arguments.size(); ++k)
      pieces.push_back(argument(k, 0));
    for (std::size_t a = 0; a < 3 && is_reduction(e, ReductionKind::point); ++a)
      if (a == 0 || e->place[a] != 0 || e->place[2] != 0)
        pieces.push_back(rounded_text(e->place[a]));
    return std::string(name) + "(" + join(pieces, ", ") + ")";
  };
  for (const NamedFunction &function : named_functions)
    if (function.op == e->op)
      return call(function.name);
  for (const NamedFunction &function : special_functions)
    if (function.op == e->op)
      return call(function.name);
  switch (e->op)
  {
  case Op::constant:
    return enclosed(number_text(e->value), e->value.real() < 0 ? 5 : 8);
  case Op::coordinate:
    return {"xyz"[e->index]};
  case Op::time:
    return "t";
  case Op::callback:
    return "callback";
  case Op::reduction:
    return call(std::array{"mean", "integral", "at", "maximum"}[e->index]);
  case Op::delta:
    return call("delta");
  case Op::impulses:
    return "0";
  case Op::points:
    return "points(" + e->points->name + ", ...)";
  case Op::data:
    return e->data->name;
  case Op::series:
    return e->series->name() + std::string(e->time_order, '\'') + "(" + argument(0, 0) + ")";
  case Op::noise:
    return "noise(" + number_text(e->value) + ")";
  case Op::white:
    return (e->index == 1 ? "wiener(" : "white(") + number_text(e->value) + ")";
  case Op::negate:
    return enclosed("-" + argument(0, 5), 5);
  case Op::derivative:
    for (auto term = e->derivatives.rbegin(); term != e->derivatives.rend(); ++term)
    {
      std::string piece = argument(0, 0);
      if (e->symbol)
        piece = join({"fourier(", piece, ", ", symbol_text(*e->symbol, budget), ")"}, "");
      for (unsigned axis = 0; axis < 3; ++axis)
        piece = derivative_text("xyz"[axis], term -> first[axis], piece);
      if (term->second != 1.)
        piece.insert(0, term->second == -1. ? "-" : number_text(term->second) + "*");
      if (!pieces.empty())
        piece = piece[0] == '-' ? " - " + piece.substr(1) : piece.insert(0, " + ");
      pieces.push_back(piece);
    }
    return enclosed(join(pieces, ""), pieces.size() > 1                      ? 4
                                      : e->derivatives.begin()->second == 1. ? 8
                                                                             : 5);
  default:
    return derivative_text('t', e->time_order, e->index < fields.size() ? fields[e->index] : "u");
  }
}
} // namespace

std::string to_text(const Expr &e, const std::vector<std::string> &fields)
{
  long budget = 10000;
  return text_of(e, fields, 0, budget);
}
} // namespace tgm
