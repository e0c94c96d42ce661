#include "case/values.h"

#include <cmath>
#include <limits>

namespace tgm
{
namespace
{
const std::vector<std::string> boundary_names = {"periodic", "dirichlet", "neumann", "open"};
const std::vector<std::string> basis_names = {"fourier", "legendre"};
} // namespace

double parse_non_negative(const Text &text, const Scope &scope)
{
  const double value = parse_number(text, scope);
  if (value < 0)
    throw InputError("It must not be negative, but is " + exact_text(value) + ".");
  return value;
}

std::size_t parse_integer(const Text &text, const Scope &scope, std::size_t least, std::size_t most)
{
  const double value = parse_number(text, scope);
  const double nearest = std::round(value);
  // L/h is seldom a whole number to the last bit.
  if (std::abs(value - nearest) > 1e-14 * std::abs(value))
    throw InputError("It must be an integer, but is " + exact_text(value) + ".");
  if (nearest < static_cast<double>(least) || nearest > static_cast<double>(most))
    throw InputError(exact_text(nearest) + " is outside the limits " + std::to_string(least) +
                     " to " + std::to_string(most) + ".");
  return static_cast<std::size_t>(nearest);
}

bool parse_switch(const std::string &text)
{
  return choose(text, {"true", "false", "yes", "no", "on", "off"}) % 2 == 0;
}

Boundary parse_boundary(const std::string &text)
{
  return static_cast<Boundary>(choose(text, boundary_names));
}

std::string name_of(Boundary boundary)
{
  if (boundary == Boundary::open_upper || boundary == Boundary::open_lower)
    return boundary == Boundary::open_upper ? "open above" : "open below";
  return boundary_names.at(static_cast<std::size_t>(boundary));
}

Basis parse_basis(const std::string &text)
{
  return static_cast<Basis>(choose(text, basis_names));
}

std::string name_of(Basis basis)
{
  return basis_names.at(static_cast<std::size_t>(basis));
}

std::string evaluated_arguments(const std::string &arguments, const Scope &scope)
{
  std::string result;
  std::string item;
  const auto finish_item = [&]
  {
    const std::string word = fold(item);
    const bool is_number = !word.empty() && word != "true" && word != "false";
    result += is_number ? exact_text(parse_number(item, scope)) : word;
    item.clear();
  };
  int depth = 0;
  for (const char letter : arguments)
  {
    depth += letter == '(' ? 1 : letter == ')' ? -1 : 0;
    if (depth == 0 && (letter == ':' || letter == ';' || letter == ','))
    {
      finish_item();
      result += letter;
    }
    else
      item += letter;
  }
  finish_item();
  return result;
}

std::string memory_text(double bytes)
{
  const char *unit = "bytes";
  for (const char *larger : {"kB", "MB", "GB", "TB", "PB"})
    if (bytes >= 999.5)
    {
      bytes /= 1000;
      unit = larger;
    }
  return rounded_text(bytes, 3) + " " + unit;
}
} // namespace tgm
