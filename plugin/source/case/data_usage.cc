#include "case/data_usage.h"

#include "case/keys.h"
#include "data/csv_cells.h"

namespace tgm
{
namespace
{
// Of the name at tokens[k]. It sees the factors in 0.001*f(1000*t) and f(t/60)/1000.
Usage usage_at(const std::vector<Token> &tokens, std::size_t k, bool has_points)
{
  const auto is = [&](std::size_t at, const char *text)
  { return at < tokens.size() && tokens[at].text == text; };
  const auto factor = [&](std::size_t number, std::size_t sign)
  {
    const bool found = number < tokens.size() && tokens[number].kind == Token::Kind::number &&
                       !is(number + 1, "^") && (number > sign || !is(number - 1, "/"));
    const double value = found ? as_number(tokens[number].text).value_or(1).real() : 1;
    return is(sign, "*") ? value : is(sign, "/") && number > sign ? 1 / value : 1;
  };
  if (is(k - 2, "points") && is(k - 1, "(") && is(k + 1, ",") && has_points)
    return {DataRequest::Use::points};
  const bool called = is(k + 1, "(");
  std::size_t end = k + 1;
  // In tokens. A search without a bound would be quadratic.
  constexpr std::size_t longest_call = 50;
  for (int depth = 0; called && end < k + longest_call && (depth > 0 || end == k + 1); ++end)
    depth += is(end, "(") ? 1 : is(end, ")") ? -1 : 0;
  return {called ? DataRequest::Use::series : DataRequest::Use::field,
          factor(k - 2, k - 1) * factor(end + 1, end),
          called ? factor(k + 2, k + 3) * factor(end - 2, end - 3) : 1};
}
} // namespace

Usage usage_of(const std::string &name, const Parameters &parameters, bool has_points)
{
  Usage all;
  for (const Parameters::Declaration &declaration : parameters.declarations())
  {
    const std::vector<Token> &tokens = parameters.lexed(declaration.key).tokens();
    for (std::size_t k = 0; declaration.key != data_key && k < tokens.size(); ++k)
    {
      if (tokens[k].text != name)
        continue;
      const Usage one = usage_at(tokens, k, has_points);
      if (all.use < one.use)
        all = one;
      else if (all.use == one.use)
        all = {one.use, one.value_factor == all.value_factor ? one.value_factor : NAN,
               one.time_factor == all.time_factor ? one.time_factor : NAN};
    }
  }
  return all;
}

bool mentions(const Parameters &parameters, const std::string &word)
{
  for (const Parameters::Declaration &declaration : parameters.declarations())
    for (const Token &token : parameters.lexed(declaration.key).tokens())
      if (declaration.key != data_key && token.text == word)
        return true;
  return false;
}
} // namespace tgm
