#pragma once

#include "base/text.h"
#include "expression/parser.h"

#include <tgm/grid.h>

// Conversions of a parameter's text. All throw InputError.
namespace tgm
{
double parse_non_negative(const Text &text, const Scope &scope);

std::size_t parse_integer(const Text &text, const Scope &scope, std::size_t least,
                          std::size_t most);

// Along one axis.
inline std::size_t parse_points(const Text &text, const Scope &scope)
{
  return parse_integer(text, scope, 1, 1U << 29);
}

bool parse_switch(const std::string &text);

Boundary parse_boundary(const std::string &text);
std::string name_of(Boundary boundary);
Basis parse_basis(const std::string &text);
std::string name_of(Basis basis);

// Mesh/Arguments with a number for each expression, since deal.II reads none. Only separators
// outside of parentheses count.
std::string evaluated_arguments(const std::string &arguments, const Scope &scope);

// "1.5 GB"
std::string memory_text(double bytes);

// Converts each item of a list.
template <typename Convert>
auto parse_list(const std::string &text, char separator, const Convert &convert)
{
  const std::vector<std::string> items = split(text, separator);
  std::vector<decltype(convert(text))> values;
  values.reserve(items.size());
  for (const std::string &item : items)
    values.push_back(convert(item));
  return values;
}
} // namespace tgm
