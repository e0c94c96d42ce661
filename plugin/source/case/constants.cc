#include "case/constants.h"

#include "case/keys.h"

namespace tgm
{
std::vector<std::string> constant_names(const Text &constants)
{
  std::vector<std::string> names;
  for (const Text &definition : constants.split(",;"))
    names.push_back(definition.tokens()[0].text);
  return names;
}

std::string with_constant(const Text &constants, const std::string &name, const Text &value)
{
  const std::vector<std::string> names = constant_names(constants);
  if (std::count(names.begin(), names.end(), name) == 0)
    throw InputError("There is no constant " + quote(name) + "." + suggestion(name, names) +
                     (names.empty() ? " Define it in Constants first."
                                    : " Constants defines " + join(names, ", ") + "."));
  if (value.split(",;").size() != 1)
    throw InputError(quote(value.plain()) + " is not one value for " + quote(name) +
                     ". A decimal comma must be a point.");
  std::vector<std::string> definitions;
  for (const Text &definition : constants.split(",;"))
    definitions.push_back(definition.tokens()[0].text == name ? name + " = " + value.plain()
                                                              : trim(definition.plain()));
  return join(definitions, ", ");
}

Scope scope_of_constants(const Parameters &parameters)
{
  Scope scope;
  parameters.parse(definitions_key, [&](const Text &text) { define_expressions(text, scope); });
  for (const Text &definition : parameters.lexed(constants_key).split(",;"))
    parameters.parse(constants_key,
                     [&](const Text & /*all*/) { define_constants(definition, scope); });
  return scope;
}
} // namespace tgm
