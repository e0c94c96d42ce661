#include "expression/names.h"

#include "base/text.h"
#include "expression/functions.h"

#include <algorithm>

namespace tgm
{
namespace
{
const std::vector<std::string> &variable_names()
{
  static const std::vector<std::string> names = {"x", "y", "z", "t", "i", "pi"};
  return names;
}

const std::vector<std::string> &function_names()
{
  static const std::vector<std::string> all = []
  {
    std::vector<std::string> names = {"sech", "noise", "dx", "dy", "dz", "dt", "lap"};
    for (const NamedFunction &function : named_functions)
      names.insert(names.end() - 7, std::string(function.name));
    return names;
  }();
  return all;
}

const std::vector<std::string> &newer_function_names()
{
  static const std::vector<std::string> all = []
  {
    std::vector<std::string> names = {"delta",   "fourier", "integral", "linear", "mean",
                                      "maximum", "minimum", "at",       "white",  "wiener",
                                      "coth",    "mod",     "points"};
    for (const NamedFunction &function : special_functions)
      names.emplace_back(function.name);
    return names;
  }();
  return all;
}

// Other languages' names, and how this one spells them.
constexpr std::array<std::pair<std::string_view, std::string_view>, 15> translations = {
  {{"ln", "log(a)"},
   {"arcsin", "asin(a)"},
   {"arccos", "acos(a)"},
   {"arctan", "atan(a)"},
   {"arctan2", "atan2(a, b)"},
   {"ceil", "-floor(-a)"},
   {"heaviside", "(a > 0)"},
   {"step", "(a > 0)"},
   {"where", "if(condition, a, b)"},
   {"rand", "noise(seed)"},
   {"random", "noise(seed)"},
   {"laplacian", "lap(a)"},
   {"diff", "dx(a)"},
   {"re", "real(a)"},
   {"im", "imag(a)"}}};

bool contains(const std::vector<std::string> &names, const std::string &name)
{
  return std::find(names.begin(), names.end(), name) != names.end();
}
} // namespace

bool is_function_name(const std::string &name)
{
  return contains(function_names(), name);
}

bool is_newer_function_name(const std::string &name)
{
  return contains(newer_function_names(), name);
}

bool is_variable_name(const std::string &name)
{
  return contains(variable_names(), name);
}

const char *owner_of(const std::string &name, const Scope &scope)
{
  return scope.constants.count(name) > 0     ? "a constant"
         : scope.data.count(name) > 0        ? "an item of Data"
         : scope.definitions.count(name) > 0 ? "a definition"
         : contains(scope.fields, name)      ? "a field"
         : is_function_name(name)            ? "a function"
         : is_variable_name(name)            ? "a built-in variable"
                                             : nullptr;
}

void check_new_name(const Text &text, const Scope &scope)
{
  const std::string &name = text;
  const std::vector<Token> &tokens = text.tokens();
  if (tokens.size() != 2 || tokens[0].kind != Token::Kind::name || tokens[0].text != name)
    throw InputError(quote(name) + " is not a name. Use the letters a to z and A to Z, digits and "
                                   "underscores, and put commas between names.");
  if (constexpr std::size_t longest = 100; name.size() > longest)
    throw InputError(quote(name) + " is longer than the limit of " + std::to_string(longest) + ".");
  if (const char *owner = owner_of(name, scope))
    throw InputError(quote(name) + " is already the name of " + owner + ". Choose another.");
}

void refuse_name(const std::string &name, Scope &scope)
{
  if (owner_of(name, scope) == nullptr)
    scope.refused.insert(name);
}

std::string hint_for_function(const std::string &name, const Scope &scope)
{
  for (const auto &[foreign, ours] : translations)
    if (fold(name) == foreign)
      return " Write " + quote(ours) + ".";
  std::vector<std::string> known = function_names();
  known.insert(known.end(), newer_function_names().begin(), newer_function_names().end());
  for (const auto &entry : scope.definitions)
    known.push_back(entry.first);
  for (const auto &entry : scope.data)
    known.push_back(entry.first);
  return suggestion(name, known);
}

std::string hint_for_variable(const std::string &name, const Scope &scope)
{
  if (const std::size_t bar = name.rfind('_');
      bar != std::string::npos && contains(scope.fields, name.substr(0, bar)) &&
      name.find_first_not_of("xyzt", bar + 1) == std::string::npos)
    return " Derivatives are written as in dt(u) and dx(u,2).";
  if (name == "material")
    return " It exists only on a mesh.";
  if (name == "e")
    return " The exponential function is exp().";
  std::vector<std::string> known = scope.fields;
  for (const auto *names : {&scope.constants, &scope.data})
    for (const auto &entry : *names)
      known.push_back(entry.first);
  for (const auto &entry : scope.definitions)
    known.push_back(entry.first);
  known.insert(known.end(), variable_names().begin(), variable_names().end());
  return suggestion(name, known) + " Names of your own are defined in Constants or Definitions.";
}
} // namespace tgm
