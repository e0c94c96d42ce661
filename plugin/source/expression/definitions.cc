// What lists of constants and of fields add to a scope.

#include "base/text.h"
#include "expression/parser.h"

namespace tgm
{
namespace
{
constexpr std::size_t most_fields = 32;
constexpr std::size_t most_constants = 10000;
} // namespace

void define_constants(const Text &text, Scope &scope)
{
  for (const Text &definition : text.split(","))
  {
    if (scope.constants.size() == most_constants)
      throw InputError("There are more constants than the limit of " +
                       std::to_string(most_constants) + ".");
    const auto sides = definition.sides();
    if (!sides)
      throw InputError(quote(definition.plain()) +
                       " is not of the form name = value. Commas separate "
                       "constants; a decimal comma must be a point.");
    const std::string &name = sides->first;
    const Expr value = parse_constant(sides->second, scope);
    // Files written for deal.II often define pi.
    if ((name == "pi" || name == "\u03c0") && std::abs(value->value - pi) < 1e-14)
      continue;
    check_new_name(sides->first, scope);
    scope.constants[name] = value;
  }
}

void define_fields(const Text &text, Scope &scope)
{
  const std::vector<Text> names = text.split(",");
  if (names.empty() || names.size() > most_fields)
    throw InputError("There must be at least 1 field, and the limit is " +
                     std::to_string(most_fields) + ".");
  for (const Text &name : names)
  {
    check_new_name(name, scope);
    scope.fields.push_back(name);
  }
}

bool mentions_complex(const Text &text, const Scope &scope)
{
  for (const Token &token : text.tokens())
    for (const auto *names : {&scope.constants, &scope.data})
      if (const auto found = names->find(token.text);
          token.text == "i" || (found != names->end() && found->second->complex))
        return true;
  return false;
}
} // namespace tgm
