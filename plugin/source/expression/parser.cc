#include "expression/parser.h"

#include "base/characters.h"
#include "base/text.h"
#include "expression/functions.h"
#include "expression/lexer.h"
#include "expression/names.h"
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
constexpr std::size_t most_fields = 32;
constexpr std::size_t most_constants = 10000;

struct Infix
{
  std::string_view symbol;
  Op op;
  int precedence;
  bool swapped = false;
};

constexpr int comparison = 3;
constexpr int sign_precedence = 6;
constexpr std::array<Infix, 13> infixes = {{{"||", Op::logical_or, 1},
                                            {"&&", Op::logical_and, 2},
                                            {"<", Op::less, comparison},
                                            {"<=", Op::less_equal, comparison},
                                            {">", Op::less, comparison, true},
                                            {">=", Op::less_equal, comparison, true},
                                            {"==", Op::equal, comparison},
                                            {"!=", Op::not_equal, comparison},
                                            {"+", Op::add, 4},
                                            {"-", Op::subtract, 4},
                                            {"*", Op::multiply, 5},
                                            {"/", Op::divide, 5},
                                            {"^", Op::power, 7}}};

bool is_series(const Expr &data)
{
  return (data->uses & uses_time) != 0;
}

// The text around a column, and a mark under it.
std::string pointer_to(const std::string &text, std::size_t column)
{
  constexpr std::size_t reach = 40;
  const std::size_t first = column > reach ? column - reach : 1;
  std::string line;
  for (std::size_t at = 0, n = 1; at < text.size() && n < column + reach; ++n)
  {
    const std::size_t start = at;
    const char32_t character = next_character(text, at);
    if (n >= first)
      line += character == stray_byte ? "?"
              : character < ' '       ? " "
                                      : text.substr(start, at - start);
  }
  return "\n    " + line + "\n    " + std::string(column - first, ' ') + "^";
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

// Precedence climbing.
class Parser
{
public:
  Parser(const std::string &text, const Scope &scope, bool constant_only)
    : text(plain_text(text)), scope(scope), constant_only(constant_only), tokens(tokenize(text))
  {
  }

  Expr parse()
  {
    if (tokens.size() == 1)
      throw InputError("A value is missing.");
    Expr e = expression(0);
    if (tokens[at].kind != Token::Kind::end)
      reject_leftover();
    return e;
  }

private:
  [[noreturn]] void fail(const Token &token, const std::string &cause) const
  {
    throw InputError("At column " + std::to_string(token.column) + " of " + quote(text) + ": " +
                     cause + pointer_to(text, token.column));
  }

  void reject_foreign_character(const Token &token) const
  {
    if (std::size_t first = 0;
        !token.text.empty() && next_character(token.text, first) == stray_byte)
      fail(token,
           "the byte " + quote(token.text) + " is from another code page. Save the file as UTF-8.");
    if (token.text == "[" || token.text == "{")
      fail(token, quote(token.text) +
                    " cannot stand here. Only round parentheses group, and a list needs none.");
    if (token.kind == Token::Kind::symbol && token.text.size() > 1 &&
        static_cast<unsigned char>(token.text[0]) >= 0x80)
      fail(token, quote(token.text) + " is no part of the language. Spell it out in ASCII.");
  }

  [[noreturn]] void reject_leftover() const
  {
    const Token &token = tokens[at];
    reject_foreign_character(token);
    if (token.text == "," && tokens[at + 1].kind == Token::Kind::name)
      fail(token, "a comma cannot stand here. Rows and assignments are separated by ';'.");
    if (token.text == ",")
      fail(token, "a comma cannot stand here. If it is a decimal comma, write a point, as in 0.5.");
    if (token.text == "=")
      fail(token, "'=' cannot stand here. A comparison is written ==, and an equation's two sides "
                  "have keys of their own.");
    if (token.text == ")")
      fail(token, "this parenthesis closes none that is open.");
    if (token.kind == Token::Kind::end)
      fail(token, "a closing parenthesis is missing.");
    if (token.kind != Token::Kind::symbol || token.text == "(")
      fail(token, "an operator is missing before " + quote(token.text) +
                    ". A product needs its *, as in 2*x.");
    fail(token, quote(token.text) + " cannot stand here.");
  }

  bool accept(std::string_view symbol)
  {
    const bool found = tokens[at].text == symbol;
    at += found ? 1 : 0;
    return found;
  }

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
      fail(tokens[at], "the nesting is past the limit of " + std::to_string(deepest_nesting) + ".");
    Expr left = operand();
    for (int previous = 0;;)
    {
      const auto *infix =
        std::find_if(infixes.begin(), infixes.end(),
                     [&](const Infix &candidate) { return candidate.symbol == tokens[at].text; });
      if (infix == infixes.end() || infix->precedence < least_precedence)
        break;
      if (previous == comparison && infix->precedence == comparison)
        fail(tokens[at], "comparisons do not chain. Write a < x && x < b.");
      previous = infix->precedence;
      const Token &token = tokens[at++];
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
    const Token &token = tokens[at++];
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

  unsigned axis_of(const Token &token, char letter) const
  {
    if (constant_only)
      fail(token, "this value must be a constant, so it cannot use " + quote(token.text) + ".");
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
        axis_of(token, 't');
        return field(f, 0, scope.complex_fields);
      }
    if (const auto found = scope.data.find(name); found != scope.data.end())
    {
      axis_of(token, 't');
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
              node->series ? TimeSeries::highest_derivative : highest_derivative;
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
    axis_of(token, 't');
    ++n_series_read;
    return checked(token,
                   [&] {
                     return substitute(series, [&](const Expr &e)
                                       { return e->op == Op::time ? time : nullptr; });
                   });
  }

  Expr laplacian(const Token &token, const Expr &argument) const
  {
    Derivatives sum;
    for (unsigned axis = axis_of(token, 'x'); axis < scope.dimension; ++axis)
    {
      Orders orders{};
      orders[axis] = 2;
      sum[orders] = 1;
    }
    return checked(token, [&] { return differentiate(sum, argument); });
  }

  Expr call(const Token &token)
  {
    const std::string &name = token.text;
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
    if (name == "lap")
      return laplacian(token, arguments[0]);
    if (name == "sech")
      return constant(1) / apply(Op::cosh, arguments);
    axis_of(token, 'x');
    if (!is_constant(arguments[0]) || arguments[0]->complex)
      fail(token, "the seed of noise must be a real constant.");
    return noise(arguments[0]->value.real());
  }

  std::string text;
  const Scope &scope;
  bool constant_only;
  std::vector<Token> tokens;
  std::size_t at = 0;
  unsigned nesting = 0;
  std::size_t n_series_read = 0;
  std::size_t n_rewritten = 0; // nodes, which bounds the time that parsing takes
};

Expr parse_constant(const std::string &text, const Scope &scope)
{
  Expr e = Parser(text, scope, true).parse();
  if (!is_finite(e->value))
    throw InputError("The value of " + quote(text) + " is not finite.");
  return e;
}
} // namespace

Expr parse_expression(const std::string &text, const Scope &scope)
{
  return Parser(text, scope, scope.dimension == 0).parse();
}

double parse_number(const std::string &text, const Scope &scope)
{
  const Expr e = parse_constant(text, scope);
  if (e->complex)
    throw InputError("The value of " + quote(text) + " is complex, but must be real.");
  return e->value.real();
}

void define_constants(const std::string &text, Scope &scope)
{
  for (const std::string &definition : split(plain_text(text), ','))
  {
    if (scope.constants.size() == most_constants)
      throw InputError("There are more constants than the limit of " +
                       std::to_string(most_constants) + ".");
    const std::size_t sign = definition.find('=');
    if (sign == std::string::npos)
      throw InputError(quote(definition) + " is not of the form name = value. Commas separate "
                                           "constants; a decimal comma must be a point.");
    const std::string name = trim(definition.substr(0, sign));
    const Expr value = parse_constant(trim(definition.substr(sign + 1)), scope);
    // Files written for deal.II often define pi.
    if ((name == "pi" || name == "\u03c0") && std::abs(value->value - pi) < 1e-14)
      continue;
    check_new_name(name, scope);
    scope.constants[name] = value;
  }
}

void define_fields(const std::string &text, Scope &scope)
{
  const std::vector<std::string> names = split(plain_text(text), ',');
  if (names.empty() || names.size() > most_fields)
    throw InputError("There must be at least 1 field, and the limit is " +
                     std::to_string(most_fields) + ".");
  for (const std::string &name : names)
  {
    check_new_name(name, scope);
    scope.fields.push_back(name);
  }
}

bool mentions_complex(const std::string &text, const Scope &scope)
{
  const std::vector<Token> tokens = tokenize(text);
  for (const Token &token : tokens)
    for (const auto *names : {&scope.constants, &scope.data})
      if (const auto found = names->find(token.text);
          token.text == "i" || (found != names->end() && found->second->complex))
        return true;
  return false;
}
} // namespace tgm
