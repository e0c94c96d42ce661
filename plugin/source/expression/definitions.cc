// What lists of constants, of expressions and of fields add to a scope.

#include "base/text.h"
#include "expression/fourier_symbol.h"
#include "expression/parser.h"

#include <algorithm>

namespace tgm
{
namespace
{
constexpr std::size_t most_fields = 32;
constexpr std::size_t most_constants = 10000;
constexpr std::size_t most_definitions = 1000;
constexpr std::size_t most_parameters = 16;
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

void define_expressions(const Text &text, Scope &scope)
{
  for (const Text &written : text.split(";"))
  {
    if (scope.definitions.size() == most_definitions)
      throw InputError("There are more definitions than the limit of " +
                       std::to_string(most_definitions) + ".");
    const auto sides = written.sides();
    const std::vector<Token> head = sides ? sides->first.tokens() : std::vector<Token>();
    // A name, or a name with names and commas in parentheses.
    bool is_sound = head.size() == 2 || (head.size() >= 5 && head.size() % 2 == 1);
    Definition definition{{}, sides ? sides->second : Text(), scope.definitions.size()};
    for (std::size_t k = 0; is_sound && k + 1 < head.size(); ++k)
    {
      is_sound = k % 2 == 0 ? head[k].kind == Token::Kind::name
                            : head[k].text == (k == 1                 ? "("
                                               : k + 2 == head.size() ? ")"
                                                                      : ",");
      if (k > 0 && k % 2 == 0)
        definition.parameters.push_back(head[k].text);
    }
    const std::set<std::string> distinct(definition.parameters.begin(),
                                         definition.parameters.end());
    if (!is_sound || distinct.size() < definition.parameters.size() ||
        distinct.size() > most_parameters)
      throw InputError(quote(written.plain()) +
                       " is not of the form name = expression, or name(a, b) = expression with up "
                       "to 16 distinct arguments. Semicolons separate definitions.");
    check_new_name(head[0].text, scope);
    scope.definitions[head[0].text] = definition;
  }
}

std::set<std::string> definitions_in(const Text &text, const Scope &scope)
{
  std::set<std::string> found;
  for (std::vector<const Text *> unread = {&text}; !unread.empty();)
  {
    const Text *own = unread.back();
    unread.pop_back();
    for (const Token &token : own->tokens())
      if (const auto definition = scope.definitions.find(token.text);
          definition != scope.definitions.end() && found.insert(token.text).second)
        unread.push_back(&definition->second.body);
  }
  return found;
}

bool mentions_complex(const Text &text, const Scope &scope)
{
  std::set<std::string> seen;
  for (std::vector<const Text *> unread = {&text}; !unread.empty();)
  {
    const Text &own = *unread.back();
    unread.pop_back();
    const std::vector<Token> &tokens = own.tokens();
    // For each open parenthesis, whether it is that of `fourier`.
    std::vector<bool> open;
    for (std::size_t k = 0; k < tokens.size(); ++k)
    {
      const std::string &word = tokens[k].text;
      if (word == "(")
        open.push_back(k > 0 && tokens[k - 1].text == "fourier");
      else if (word == ")" && !open.empty())
        open.pop_back();
      else if (word == "," && !open.empty() && open.back())
      {
        std::size_t end = k + 1;
        for (int depth = 0; end + 1 < tokens.size() && (depth > 0 || tokens[end].text != ")");
             ++end)
          depth += tokens[end].text == "(" ? 1 : tokens[end].text == ")" ? -1 : 0;
        try
        {
          const std::size_t first = tokens[k].end;
          if (!parse_symbol(own.plain().substr(first, tokens[end].begin - first), scope)
                 ->keeps_real)
            return true;
          k = end - 1;
        }
        catch (
          const InputError &) // it may hold an argument of a definition, and counts by its words
        {
        }
      }
      else if (const auto definition = scope.definitions.find(word);
               definition != scope.definitions.end() && seen.insert(word).second)
        unread.push_back(&definition->second.body);
      for (const auto *names : {&scope.constants, &scope.data})
        if (const auto found = names->find(word);
            word == "i" || (found != names->end() && found->second->complex))
          return true;
    }
  }
  return false;
}
} // namespace tgm
