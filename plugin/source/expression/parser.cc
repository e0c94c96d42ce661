#include "expression/parser.h"

#include "base/text.h"
#include "expression/functions.h"
#include "expression/lexer.h"

#include <tgm/exceptions.h>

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

const std::vector<std::string> variable_names = {"x", "y", "z", "t", "i", "pi"};

std::vector<std::string> function_names()
{
  std::vector<std::string> names = {"sech", "noise", "dx", "dy", "dz", "dt", "lap"};
  for (const NamedFunction &function : named_functions)
    names.emplace_back(function.name);
  return names;
}

bool contains(const std::vector<std::string> &names, const std::string &name)
{
  return std::find(names.begin(), names.end(), name) != names.end();
}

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

// Precedence climbing.
class Parser
{
public:
  Parser(const std::string &text, const Scope &scope, bool constant_only)
    : text(text), scope(scope), constant_only(constant_only), tokens(tokenize(text))
  {
  }

  Expr parse()
  {
    Expr e = expression(0);
    if (tokens[at].kind != Token::Kind::end)
      reject_leftover();
    return e;
  }

private:
  [[noreturn]] void fail(const Token &token, const std::string &cause) const
  {
    throw InputError("At column " + std::to_string(token.column) + " of " + quote(text) + ": " +
                     cause);
  }

  [[noreturn]] void reject_leftover() const
  {
    const Token &token = tokens[at];
    if (token.text == ",")
      fail(token, "a comma cannot stand here. If it is a decimal comma, write a point, as in 0.5.");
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

  Expr checked(Expr e) const
  {
    if (e->size > largest_tree)
      fail(tokens[at], "the expression grows past the limit of " + std::to_string(largest_tree) +
                         " operations.");
    return e;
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
      ++at;
      const Expr right = expression(infix->precedence + (infix->op == Op::power ? 0 : 1));
      left =
        checked(infix->swapped ? apply(infix->op, {right, left}) : apply(infix->op, {left, right}));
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
    if (token.kind == Token::Kind::name)
      return accept("(") ? call(token) : variable(token);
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
    if (name == "pi" || name == "i")
      return constant(name == "pi" ? Complex(pi) : Complex(0, 1));
    if (contains(variable_names, name))
    {
      const unsigned axis = axis_of(token, name[0]);
      return name == "t" ? time_variable() : coordinate(axis);
    }
    if (contains(function_names(), name))
      fail(token, quote(name) + " is a function, and needs an argument in parentheses.");
    std::vector<std::string> known = scope.fields;
    known.insert(known.end(), variable_names.begin(), variable_names.end());
    for (const auto &entry : scope.constants)
      known.push_back(entry.first);
    fail(token, "the name " + quote(name) + " is unknown." + suggestion(name, known) +
                  " Names of your own are defined in Constants.");
  }

  Expr derivative(const Token &token, const std::vector<Expr> &arguments) const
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
      return differentiate({{orders, 1}}, arguments[0]);
    Expr e = arguments[0];
    for (unsigned k = 0; k < orders[0]; ++k)
      e = checked(time_derivative(e));
    return e;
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
    return differentiate(sum, argument);
  }

  Expr call(const Token &token)
  {
    const std::string &name = token.text;
    if (scope.constants.count(name) > 0 || contains(scope.fields, name) ||
        contains(variable_names, name))
      fail(token, quote(name) + " is not a function. A product needs its *, as in 2*x.");
    if (!contains(function_names(), name))
      fail(token,
           "the function " + quote(name) + " is unknown." + suggestion(name, function_names()));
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
        return checked(apply(function.op, arguments));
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

  const std::string &text;
  const Scope &scope;
  bool constant_only;
  std::vector<Token> tokens;
  std::size_t at = 0;
  unsigned nesting = 0;
};

Expr parse_constant(const std::string &text, const Scope &scope)
{
  Expr e = Parser(text, scope, true).parse();
  if (!is_finite(e->value))
    throw InputError("The value of " + quote(text) + " is not finite.");
  return e;
}

void check_new_name(const std::string &name, const Scope &scope)
{
  const std::vector<Token> tokens = tokenize(name);
  if (tokens.size() != 2 || tokens[0].kind != Token::Kind::name || tokens[0].text != name)
    throw InputError(quote(name) + " is not a name. Use letters, digits and underscores.");
  const char *owner = scope.constants.count(name) > 0    ? "a constant"
                      : contains(scope.fields, name)     ? "a field"
                      : contains(function_names(), name) ? "a function"
                      : contains(variable_names, name)   ? "a built-in variable"
                                                         : nullptr;
  if (owner != nullptr)
    throw InputError(quote(name) + " is already the name of " + owner + ". Choose another.");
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
  for (const std::string &definition : split(text, ','))
  {
    const std::size_t sign = definition.find('=');
    if (sign == std::string::npos)
      throw InputError(quote(definition) + " is not of the form name = value. Commas separate "
                                           "constants; a decimal comma must be a point.");
    const std::string name = trim(definition.substr(0, sign));
    const Expr value = parse_constant(trim(definition.substr(sign + 1)), scope);
    // Files written for deal.II often define pi.
    if (name == "pi" && std::abs(value->value - pi) < 1e-14)
      continue;
    check_new_name(name, scope);
    scope.constants[name] = value;
  }
}

void define_fields(const std::string &text, Scope &scope)
{
  const std::vector<std::string> names = split(text, ',');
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
  return std::any_of(tokens.begin(), tokens.end(),
                     [&](const Token &token)
                     {
                       const auto found = scope.constants.find(token.text);
                       return token.text == "i" ||
                              (found != scope.constants.end() && found->second->complex);
                     });
}
} // namespace tgm
