// What lists of constants and of fields add to a scope.

#include "base/characters.h"
#include "base/text.h"
#include "expression/lexer.h"
#include "expression/parser.h"

namespace tgm
{
namespace
{
constexpr std::size_t most_fields = 32;
constexpr std::size_t most_constants = 10000;
} // namespace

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
