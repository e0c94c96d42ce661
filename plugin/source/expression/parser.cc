#include "expression/parser.h"

#include "base/text.h"
#include "expression/functions.h"
#include "expression/names.h"
#include "expression/ranges.h"
#include "expression/time_series.h"

#include <algorithm>
#include <charconv>

namespace tgm
{
namespace
{
constexpr unsigned deepest_nesting = 200;
constexpr std::size_t largest_tree = 200000;
constexpr unsigned highest_derivative = 32;

bool is_series(const Expr &data)
{
  return (data->uses & uses_time) != 0;
}

// Tells the series in a branch when they are needed, since arrays are evaluated in both branches.
Expr only_if(const Expr &condition, const Expr &branch)
{
  const auto in_space = [](const Expr &e) { return (e->uses & (uses_space | uses_grid)) != 0; };
  const auto in_time = [](const Expr &e) { return (e->uses & (uses_time | uses_fields)) != 0; };
  return substitute(
    branch,
    [&](const Expr &e) -> Expr
    {
      // A derivative needs its argument everywhere.
      if (e->op == Op::derivative && in_space(condition))
        return e;
      // Where the condition cannot narrow the argument's range, it would only spoil a separation.
      if (e->op != Op::series ||
          !((in_space(condition) && in_space(e)) || (in_time(condition) && in_time(e))))
        return nullptr;
      const Expr &needed = e->arguments[1];
      return with_arguments(
        e, {only_if(condition, e->arguments[0]),
            is_constant(needed) ? condition : apply(Op::logical_and, {condition, needed})});
    });
}

// Whether a jump lies within the run is not known yet, so it leaves a mark.
Expr time_derivative(const Expr &e)
{
  bool may_jump = false;
  visit(e, [&](const Expr &node) { may_jump = may_jump || can_jump(node); });
  return partial_derivative(e, variable_t) + (may_jump ? impulses_of(e) : constant(0));
}

// Precedence climbing.
class Parser : TokenStream
{
public:
  Parser(const Text &text, const Scope &scope, bool constant_only)
    : TokenStream(text), scope(scope), constant_only(constant_only)
  {
  }

  Expr parse()
  {
    if (peek().kind == Token::Kind::end)
      throw InputError("A value is missing.");
    Expr e = expression(0);
    if (peek().kind != Token::Kind::end)
      reject_leftover();
    return e;
  }

private:
  // What `make` builds for the token, if that is within the limits.
  template <typename Make>
  Expr checked(const Token &token, const Make &make) const
  {
    Expr e;
    try
    {
      e = make();
    }
    catch (const InputError &error)
    {
      fail(token, error.what());
    }
    catch (const RunError &error)
    {
      fail(token, error.what());
    }
    if (e->size > largest_tree || n_rewritten > 20 * largest_tree)
      fail(token, "the expression grows past the limit of " + std::to_string(largest_tree) +
                    " operations.");
    if (e->space_order > highest_derivative)
      fail(token, "the orders of nested derivatives add up past the limit of " +
                    std::to_string(highest_derivative) + ".");
    return e;
  }

  Expr applied(const Token &token, Op op, const std::vector<Expr> &arguments) const
  {
    return checked(token, [&] { return apply(op, arguments); });
  }

  Expr expression(int least_precedence)
  {
    if (++nesting > deepest_nesting)
      fail(peek(), "the nesting is past the limit of " + std::to_string(deepest_nesting) + ".");
    Expr left = operand();
    for (int previous = 0;;)
    {
      const auto *infix =
        std::find_if(infixes.begin(), infixes.end(),
                     [&](const Infix &candidate) { return candidate.symbol == peek().text; });
      if (infix == infixes.end() || infix->precedence < least_precedence)
        break;
      if (previous == comparison_precedence && infix->precedence == previous)
        fail(peek(), "comparisons do not chain. Write a < x && x < b.");
      previous = infix->precedence;
      const Token &token = take();
      const Expr right = expression(infix->precedence + (infix->op == Op::power ? 0 : 1));
      left = infix->swapped ? applied(token, infix->op, {right, left})
                            : applied(token, infix->op, {left, right});
    }
    --nesting;
    return left;
  }

  Expr operand()
  {
    if (accept("-"))
      return -expression(sign_precedence);
    if (accept("+"))
      return expression(sign_precedence);
    if (accept("("))
    {
      Expr inner = expression(0);
      if (!accept(")"))
        reject_leftover();
      return inner;
    }
    const Token &token = take();
    if (token.kind == Token::Kind::name && scope.refused.count(token.text) > 0)
      throw ConsequentError("The definition of " + quote(token.text) + " was refused.");
    if (token.kind == Token::Kind::name)
      return accept("(") ? call(token) : variable(token);
    reject_foreign_character(token);
    if (token.kind != Token::Kind::number)
      fail(token, "a number, a name or '(' is needed" +
                    (token.text.empty() ? "." : ", not " + quote(token.text) + "."));
    double value = 0;
    if (std::from_chars(token.text.data(), token.text.data() + token.text.size(), value).ec !=
        std::errc())
      fail(token, quote(token.text) + " is outside the range of double precision.");
    return constant(value);
  }

  void refuse_in_constant(const Token &token) const
  {
    if (constant_only)
      fail(token, "this value must be a constant, so it cannot use " + quote(token.text) + ".");
  }

  unsigned axis_of(const Token &token, char letter) const
  {
    refuse_in_constant(token);
    const unsigned axis = letter == 't' ? 0 : letter - 'x';
    if (axis >= scope.dimension)
      fail(token, "a grid of dimension " + std::to_string(scope.dimension) + " has no " + letter +
                    " axis.");
    return axis;
  }

  Expr variable(const Token &token) const
  {
    const std::string &name = token.text;
    if (const auto found = scope.constants.find(name); found != scope.constants.end())
      return found->second;
    for (unsigned f = 0; f < scope.fields.size(); ++f)
      if (scope.fields[f] == name)
      {
        refuse_in_constant(token);
        return field(f, 0, scope.complex_fields);
      }
    if (const auto found = scope.data.find(name); found != scope.data.end())
    {
      refuse_in_constant(token);
      if (is_series(found->second))
        fail(token, quote(name) + " is a time series. Write " + name + "(t).");
      return found->second;
    }
    if (name == "pi" || name == "i")
      return constant(name == "pi" ? Complex(pi) : Complex(0, 1));
    if (is_variable_name(name))
    {
      const unsigned axis = axis_of(token, name[0]);
      return name == "t" ? time_variable() : coordinate(axis);
    }
    if (is_function_name(name))
      fail(token, quote(name) + " is a function, and needs an argument in parentheses.");
    fail(token, "the name " + quote(name) + " is unknown." + hint_for_variable(name, scope));
  }

  Expr derivative(const Token &token, const std::vector<Expr> &arguments)
  {
    const char letter = token.text[1];
    const unsigned axis = axis_of(token, letter);
    const Expr order = arguments.size() > 1 ? arguments[1] : constant(1);
    if (!is_small_integer(order, highest_derivative) || order->value.real() < 0)
      fail(token, "the order of a derivative is a whole number from 0 to the limit of " +
                    std::to_string(highest_derivative) + ".");
    Orders orders{};
    orders[axis] = static_cast<unsigned>(order->value.real());
    if (letter != 't')
      return checked(token, [&] { return differentiate({{orders, 1}}, arguments[0]); });
    Expr e = arguments[0];
    for (unsigned k = 0; k < orders[0]; ++k)
    {
      n_rewritten += e->size;
      e = checked(token, [&] { return time_derivative(e); });
    }
    visit(e,
          [&](const Expr &node)
          {
            const unsigned limit =
              node->series ? node->series->highest_derivative() : highest_derivative;
            if (node->time_order > limit)
              fail(token, "the time derivative of " + quote(to_text(node, scope.fields)) +
                            " is past the limit of order " + std::to_string(limit) + ".");
          });
    return e;
  }

  Expr conditional(const Token &token, std::vector<Expr> arguments)
  {
    const Expr &condition = arguments[0];
    if (n_series_read > 0 && !is_constant(condition) && !condition->complex)
    {
      n_rewritten += arguments[1]->size + arguments[2]->size;
      arguments[1] = only_if(condition, arguments[1]);
      arguments[2] = only_if(apply(Op::equal, {condition, constant(0)}), arguments[2]);
    }
    return applied(token, Op::select, arguments);
  }

  Expr read_series(const Token &token, const Expr &series, const Expr &time)
  {
    refuse_in_constant(token);
    ++n_series_read;
    const auto at_time = [&](const Expr &e) -> Expr
    {
      if (e->op != Op::series)
        return nullptr;
      return series_at(reads_linearly ? e->series->linear() : e->series, time);
    };
    return checked(token, [&] { return substitute(series, at_time); });
  }

  Expr linearly(const Token &token)
  {
    const bool outer = std::exchange(reads_linearly, true);
    const std::size_t n_before = n_series_read;
    Expr e = expression(0);
    reads_linearly = outer;
    if (!accept(")"))
      reject_leftover();
    if (n_series_read == n_before)
      fail(token, "'linear' needs a time series, as in linear(drive(t)).");
    return e;
  }

  Expr impulse(const Token &token)
  {
    refuse_in_constant(token);
    const Expr argument = expression(0);
    if (!accept(")"))
      reject_leftover();
    return checked(token, [&] { return delta(argument); });
  }

  Expr call(const Token &token)
  {
    const std::string &name = token.text;
    // These are newer than some users' own names, which win.
    if (name == "linear" && owner_of(name, scope) == nullptr)
      return linearly(token);
    if (name == "delta" && owner_of(name, scope) == nullptr)
      return impulse(token);
    const auto data = scope.data.find(name);
    if (data != scope.data.end() && !is_series(data->second))
      fail(token, quote(name) + " is a field on the grid, and takes no argument. A time series has "
                                "the columns t,value.");
    if (const char *owner = owner_of(name, scope); owner == nullptr)
      fail(token, "the function " + quote(name) + " is unknown." + hint_for_function(name, scope));
    else if (data == scope.data.end() && !is_function_name(name))
      fail(token,
           quote(name) + " is " + owner + ", not a function. A product needs its *, as in 2*x.");
    std::vector<Expr> arguments = {expression(0)};
    while (accept(","))
      arguments.push_back(expression(0));
    if (!accept(")"))
      reject_leftover();
    const auto expect = [&](std::size_t least, std::size_t most)
    {
      if (arguments.size() < least || arguments.size() > most)
        fail(token, quote(name) + " takes " + std::to_string(most) + " argument(s), not " +
                      std::to_string(arguments.size()) +
                      (arguments.size() > most ? ". Is there a decimal comma?" : "."));
    };
    for (const NamedFunction &function : named_functions)
      if (function.name == name)
      {
        expect(function.n_arguments, function.n_arguments);
        return function.op == Op::select ? conditional(token, arguments)
                                         : applied(token, function.op, arguments);
      }
    if (data != scope.data.end())
    {
      expect(1, 1);
      return read_series(token, data->second, arguments[0]);
    }
    expect(1, name[0] == 'd' ? 2 : 1);
    if (name[0] == 'd')
      return derivative(token, arguments);
    if (name == "sech")
      return constant(1) / apply(Op::cosh, arguments);
    refuse_in_constant(token);
    if (name == "lap")
      return checked(token,
                     [&] { return differentiate(laplacian(scope.dimension), arguments[0]); });
    if (!is_constant(arguments[0]) || arguments[0]->complex)
      fail(token, "the seed of noise must be a real constant.");
    return noise(arguments[0]->value.real());
  }

  const Scope &scope;
  bool constant_only;
  bool reads_linearly = false;
  unsigned nesting = 0;
  std::size_t n_series_read = 0;
  std::size_t n_rewritten = 0; // nodes, which bounds the time that parsing takes
};
} // namespace

Expr parse_constant(const Text &text, const Scope &scope)
{
  Expr e = Parser(text, scope, true).parse();
  if (!is_finite(e->value))
    throw InputError("The value of " + quote(text.plain()) + " is not finite.");
  return e;
}

Expr parse_expression(const Text &text, const Scope &scope)
{
  return Parser(text, scope, scope.dimension == 0).parse();
}

double parse_number(const Text &text, const Scope &scope)
{
  const Expr e = parse_constant(text, scope);
  if (e->complex)
    throw InputError("The value of " + quote(text.plain()) + " is complex, but must be real.");
  return e->value.real();
}
} // namespace tgm
