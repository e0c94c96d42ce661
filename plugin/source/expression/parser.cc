#include "expression/parser.h"

#include "base/text.h"
#include "expression/fourier_symbol.h"
#include "expression/functions.h"
#include "expression/mesh_names.h"
#include "expression/names.h"
#include "expression/point_sources.h"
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
constexpr double highest_bessel_order = 1000;
constexpr double highest_noise_number = 1e9;
constexpr std::size_t most_expanded_tokens = 2'000'000;

// What the parsers of a text, and of the definitions in it, share.
struct Reading
{
  bool constant_only;
  bool in_symbol = false;
  // A definition that is only checked may be meant for a symbol, or not.
  bool is_trial = false;
  bool reads_linearly = false;
  unsigned nesting = 0;
  std::size_t n_series_read = 0;
  std::size_t n_rewritten = 0; // nodes, which bounds the time that parsing takes
  std::size_t n_expanded = 0;  // tokens of definitions
  // In the second argument of `points`, its table.
  const PointSources *table = nullptr;
  // If given, unknown names are noted there and taken for fields.
  std::vector<std::string> *unknown = nullptr;
};

// It has been told which definition is at fault.
class DefinitionError : public InputError
{
public:
  using InputError::InputError;
};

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

// Precedence climbing.
class Parser : TokenStream
{
public:
  // Of a definition's body: its arguments, and its number.
  Parser(const Text &text, const Scope &scope, Reading &reading,
         std::map<std::string, Expr> bound = {}, std::size_t n_visible = SIZE_MAX)
    : TokenStream(text), scope(scope), reading(reading), bound(std::move(bound)),
      n_visible(n_visible)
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
    if (e->size > largest_tree || reading.n_rewritten > 20 * largest_tree)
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
    if (++reading.nesting > deepest_nesting)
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
    --reading.nesting;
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
    if (const auto argument = bound.find(token.text); argument != bound.end())
      return bound_argument(token, argument->second);
    if (token.kind == Token::Kind::name && scope.definitions.count(token.text) > 0)
      return expand(token);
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

  std::vector<Expr> arguments_in_parentheses()
  {
    std::vector<Expr> arguments = {expression(0)};
    while (accept(","))
      arguments.push_back(expression(0));
    if (!accept(")"))
      reject_leftover();
    return arguments;
  }

  Expr bound_argument(const Token &token, const Expr &value) const
  {
    if (reading.in_symbol && !is_constant(value) && !was_in_symbol && !reading.is_trial)
      fail(token, "in a symbol, the argument " + quote(token.text) + " must be a constant.");
    return value;
  }

  Expr expand(const Token &token)
  {
    const auto &[parameters, body, number] = scope.definitions.at(token.text);
    if (number >= n_visible)
      fail(token, "a definition may use only earlier ones, and " + quote(token.text) + " is none.");
    const std::vector<Expr> arguments =
      !parameters.empty() && accept("(") ? arguments_in_parentheses() : std::vector<Expr>();
    if (arguments.size() != parameters.size())
      fail(token, quote(token.text) + " takes " + std::to_string(parameters.size()) +
                    " argument(s), not " + std::to_string(arguments.size()) + ".");
    if ((reading.n_expanded += body.tokens().size()) > most_expanded_tokens)
      fail(token, "the definitions expand past the limit of " +
                    std::to_string(most_expanded_tokens) + " words.");
    std::map<std::string, Expr> given;
    for (std::size_t k = 0; k < arguments.size(); ++k)
      given[parameters[k]] = arguments[k];
    try
    {
      return Parser(body, scope, reading, given, number).parse();
    }
    catch (const ConsequentError &)
    {
      throw;
    }
    catch (const DefinitionError &)
    {
      throw;
    }
    catch (const InputError &error)
    {
      throw DefinitionError("In the definition of " + quote(token.text) + ": " + error.what());
    }
  }

  // Null for any other name.
  Expr wavenumber(const Token &token) const
  {
    const std::string &name = token.text;
    if (!(reading.in_symbol || reading.is_trial) ||
        (name != "k" && name != "kx" && name != "ky" && name != "kz"))
      return nullptr;
    if (const char *owner = owner_of(name, scope); owner != nullptr && reading.in_symbol)
      fail(token, quote(name) + " is ambiguous: it is a wavenumber here, but also " + owner +
                    ". Rename that.");
    else if (owner != nullptr)
      return nullptr;
    if (name != "k" && static_cast<unsigned>(name[1] - 'x') >= scope.dimension)
      fail(token,
           "a grid of dimension " + std::to_string(scope.dimension) + " has no " + name + ".");
    if (name != "k" && (scope.legendre_axes >> (name[1] - 'x') & 1U) != 0)
      fail(token,
           "'fourier' acts along Fourier axes only, and a Legendre axis has no " + name + ".");
    if (name == "k" && scope.legendre_axes + 1 == 1U << scope.dimension)
      fail(token, "'fourier' acts along Fourier axes only, and this grid has none.");
    Expr square = constant(0);
    for (unsigned a = 0; a < scope.dimension; ++a)
      if ((scope.legendre_axes >> a & 1U) == 0)
        square = square + coordinate(a) * coordinate(a);
    return name != "k" ? coordinate(name[1] - 'x') : apply(Op::sqrt, {square});
  }

  Expr fourier(const Token &token)
  {
    refuse_in_constant(token);
    const Expr argument = expression(0);
    if (!accept(","))
      fail(peek(), "'fourier' takes an expression and a symbol, as in fourier(u, k^1.5).");
    reading.in_symbol = true;
    const Expr formula = expression(0);
    reading.in_symbol = false;
    if (!accept(")"))
      reject_leftover();
    return checked(token,
                   [&]
                   {
                     return differentiate(no_derivative(), argument,
                                          std::make_shared<const FourierSymbol>(formula));
                   });
  }

  Expr special(const Token &token, Op op, const std::vector<Expr> &arguments) const
  {
    if (const Expr &order = arguments[0];
        is_bessel(op) && !(is_constant(order) && std::abs(order->value) <= highest_bessel_order))
      fail(token, "the order of a Bessel function is a constant of at most " +
                    rounded_text(highest_bessel_order) + ".");
    return applied(token, op, arguments);
  }

  Expr white_noise(const Token &token, const Expr &number) const
  {
    if (!scope.admits_white && !reading.is_trial)
      fail(token, quote(token.text) + " may stand only in Source or Equations. For random values "
                                      "in space, use noise(seed).");
    if (!is_small_integer(number, highest_noise_number))
      fail(token, "the argument of " + quote(token.text) + " is a whole number of at most " +
                    rounded_text(highest_noise_number) + ".");
    return white(number->value.real() + 0., token.text == "wiener");
  }

  Expr value_at(const Token &token, const std::vector<Expr> &arguments) const
  {
    std::array<double, 3> place{};
    for (unsigned a = 0; a < scope.dimension; ++a)
    {
      const Expr &given = arguments[a + 1];
      if (!is_constant(given) || given->complex || !is_finite(given->value))
        fail(token, "the coordinates of 'at' must be real constants.");
      place[a] = given->value.real();
    }
    return checked(token, [&] { return reduce(ReductionKind::point, arguments[0], place); });
  }

  Expr points(const Token &token)
  {
    refuse_in_constant(token);
    const Token &name = peek();
    if (scope.refused.count(name.text) > 0)
      variable(name);
    const auto table = scope.data.find(name.text);
    if (table == scope.data.end() || !table->second->points || reading.table != nullptr ||
        !accept(name.text.c_str()) || !accept(","))
      fail(token, "'points' takes the name of a table of Data and an amplitude, as in "
                  "points(array, gain*sin(t)).");
    reading.table = table->second->points.get();
    const Expr amplitude = expression(0);
    reading.table = nullptr;
    if (!accept(")"))
      reject_leftover();
    return checked(token, [&] { return points_of_table(*table->second->points, amplitude); });
  }

  // A name that means nothing else may be that of one column in another case.
  Expr column(const Token &token) const
  {
    if (reading.table == nullptr)
      return nullptr;
    const auto &columns = reading.table->columns;
    const char *owner = owner_of(token.text, scope);
    auto found = columns.find(token.text);
    if (found != columns.end() && owner != nullptr)
      fail(token, quote(token.text) + " is ambiguous: it is a column of " +
                    quote(reading.table->name) + ", but also " + owner + ". Rename one.");
    const auto is_alike = [&](const auto &entry) { return fold(entry.first) == fold(token.text); };
    if (owner == nullptr && std::count_if(columns.begin(), columns.end(), is_alike) == 1)
      found = std::find_if(columns.begin(), columns.end(), is_alike);
    return found == columns.end()
             ? nullptr
             : input(static_cast<unsigned>(std::distance(columns.begin(), found)), false);
  }

  Expr newer_function(const Token &token)
  {
    const std::string &name = token.text;
    if (name == "linear")
      return linearly(token);
    if (name == "fourier")
      return fourier(token);
    if (name == "points")
      return points(token);
    const std::vector<Expr> arguments = arguments_in_parentheses();
    const Expr &a = arguments[0];
    const auto expect = [&](std::size_t n)
    {
      if (arguments.size() != n)
        fail(token,
             quote(name) + " takes " + std::to_string(n) + (n == 1 ? " argument." : " arguments."));
    };
    for (const NamedFunction &function : special_functions)
      if (function.name == name)
      {
        expect(function.n_arguments);
        return special(token, function.op, arguments);
      }
    expect(name == "mod" ? 2 : name == "at" ? 1 + scope.dimension : 1);
    if (name == "coth")
      return constant(1) / applied(token, Op::tanh, arguments);
    if (const Expr &b = arguments.back(); name == "mod")
      return checked(token, [&] { return a - b * apply(Op::floor, {a / b}); });
    refuse_in_constant(token);
    if (name == "white" || name == "wiener")
      return white_noise(token, a);
    if (name == "at")
      return value_at(token, arguments);
    return checked(token,
                   [&]
                   {
                     if (name == "delta")
                       return delta(a);
                     if (name == "minimum")
                       return -reduce(ReductionKind::maximum, -a);
                     return reduce(name == "mean"       ? ReductionKind::mean
                                   : name == "integral" ? ReductionKind::integral
                                                        : ReductionKind::maximum,
                                   a);
                   });
  }

  void refuse_in_constant(const Token &token) const
  {
    if (reading.in_symbol)
      fail(token, "a symbol may hold only kx, ky, kz, k and constants, and not " +
                    quote(token.text) + ".");
    if (reading.constant_only)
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
    if (Expr k = wavenumber(token))
      return k;
    if (Expr values = column(token))
      return values;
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
      if (found->second->points)
        fail(token, quote(name) + " is a table of points. Write points(" + name + ", amplitude).");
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
    if (name == "material" && scope.is_on_mesh)
    {
      refuse_in_constant(token);
      return material_id();
    }
    if (std::vector<std::string> *unknown = reading.unknown)
    {
      const auto index = std::find(unknown->begin(), unknown->end(), name) - unknown->begin();
      if (index == std::ptrdiff_t(unknown->size()))
        unknown->push_back(name);
      return field(static_cast<unsigned>(index), 0, false);
    }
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
    const auto n = static_cast<unsigned>(order->value.real());
    if (letter != 't' && scope.is_on_mesh)
      return checked(token, [&] { return differentiate_in_order(axis, n, arguments[0]); });
    if (letter != 't')
      return checked(token,
                     [&] {
                       return differentiate({{orders_along(axis, n), 1}}, arguments[0]);
                     });
    Expr e = arguments[0];
    for (unsigned k = 0; k < n; ++k)
    {
      reading.n_rewritten += e->size;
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

  Expr normal_derivative(const Token &token)
  {
    refuse_in_constant(token);
    const std::vector<Expr> arguments = arguments_in_parentheses();
    const Expr &e = arguments[0];
    if (!scope.is_on_boundary && !reading.is_trial)
      fail(token, "'dn' may stand only in Mesh/Conditions.");
    if (arguments.size() == 1 && e->op == Op::field && e->time_order == 0)
      return input(e->index, e->complex);
    if (arguments.size() != 1 || holds_fields(e))
      fail(token, "'dn' takes one field, or a function without the fields.");
    Expr sum = constant(0);
    for (unsigned a = 0; a < scope.dimension; ++a)
      sum = sum + normal_along(a) * derivative_along(a, e);
    return sum;
  }

  Expr conditional(const Token &token, std::vector<Expr> arguments)
  {
    const Expr &condition = arguments[0];
    if (reading.n_series_read > 0 && !is_constant(condition) && !condition->complex)
    {
      reading.n_rewritten += arguments[1]->size + arguments[2]->size;
      arguments[1] = only_if(condition, arguments[1]);
      arguments[2] = only_if(apply(Op::equal, {condition, constant(0)}), arguments[2]);
    }
    return applied(token, Op::select, arguments);
  }

  Expr read_series(const Token &token, const Expr &series, const Expr &time)
  {
    refuse_in_constant(token);
    ++reading.n_series_read;
    const auto at_time = [&](const Expr &e) -> Expr
    {
      if (e->op != Op::series)
        return nullptr;
      return series_at(reading.reads_linearly ? e->series->linear() : e->series, time);
    };
    return checked(token, [&] { return substitute(series, at_time); });
  }

  Expr linearly(const Token &token)
  {
    const bool outer = std::exchange(reading.reads_linearly, true);
    const std::size_t n_before = reading.n_series_read;
    Expr e = expression(0);
    reading.reads_linearly = outer;
    if (!accept(")"))
      reject_leftover();
    if (reading.n_series_read == n_before)
      fail(token, "'linear' needs a time series, as in linear(drive(t)).");
    return e;
  }

  Expr call(const Token &token)
  {
    const std::string &name = token.text;
    if (is_newer_function_name(name) && owner_of(name, scope) == nullptr)
      return newer_function(token);
    if (name == "dn" && scope.is_on_mesh && owner_of(name, scope) == nullptr)
      return normal_derivative(token);
    const auto data = scope.data.find(name);
    if (data != scope.data.end() && !is_series(data->second))
      fail(token, quote(name) + " is a field on the grid, and takes no argument. A time series has "
                                "the columns t,value.");
    if (const char *owner = owner_of(name, scope); owner == nullptr)
      fail(token, "the function " + quote(name) + " is unknown." + hint_for_function(name, scope));
    else if (data == scope.data.end() && !is_function_name(name))
      fail(token,
           quote(name) + " is " + owner + ", not a function. A product needs its *, as in 2*x.");
    const std::vector<Expr> arguments = arguments_in_parentheses();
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
      if (data->second->series && !data->second->series->columns().empty() &&
          reading.table == nullptr && !reading.is_trial)
        fail(token, quote(name) + " has several columns, which only 'points' takes. Pick one by "
                                  "writing its name after the file's, as in file.csv:u_0.");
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
  Reading &reading;
  std::map<std::string, Expr> bound;
  std::size_t n_visible;
  bool was_in_symbol = reading.in_symbol; // when the arguments were read
};
} // namespace

Expr parse_constant(const Text &text, const Scope &scope)
{
  Reading reading{true};
  Expr e = Parser(text, scope, reading).parse();
  if (!is_finite(e->value))
    throw InputError("The value of " + quote(text.plain()) + " is not finite.");
  return e;
}

Expr parse_expression(const Text &text, const Scope &scope)
{
  Reading reading{scope.dimension == 0};
  return Parser(text, scope, reading).parse();
}

void add_unknown_names(const Text &text, const Scope &scope, std::vector<std::string> &names)
{
  Reading reading{false};
  reading.unknown = &names;
  Parser(text, scope, reading).parse();
}

SymbolPointer parse_symbol(const Text &text, const Scope &scope)
{
  Reading reading{false, true};
  return std::make_shared<const FourierSymbol>(Parser(text, scope, reading).parse());
}

// What the arguments will be is not known, so a number and a coordinate are tried.
void check_definition(const std::string &name, const Scope &scope)
{
  const Definition &definition = scope.definitions.at(name);
  std::string complaint;
  for (const Expr &stand_in : {constant(1), coordinate(0)})
    try
    {
      std::map<std::string, Expr> bound;
      for (const std::string &parameter : definition.parameters)
        bound[parameter] = stand_in;
      Reading reading{false, false, true};
      Parser(definition.body, scope, reading, bound, definition.number).parse();
      return;
    }
    catch (const ConsequentError &)
    {
      throw;
    }
    catch (const InputError &error)
    {
      complaint = complaint.empty() ? error.what() : complaint;
    }
  throw InputError("In the definition of " + quote(name) + ": " + complaint);
}

double parse_number(const Text &text, const Scope &scope)
{
  const Expr e = parse_constant(text, scope);
  if (e->complex)
    throw InputError("The value of " + quote(text.plain()) + " is complex, but must be real.");
  return e->value.real();
}
} // namespace tgm
