#include "expression/lexer.h"

#include "base/characters.h"

#include <algorithm>
#include <array>
#include <string_view>

namespace tgm
{
namespace
{
bool is_digit(char c)
{
  return c >= '0' && c <= '9';
}

bool is_letter(char c)
{
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

constexpr std::array<std::pair<std::string_view, std::string_view>, 8> spellings = {
  {{"**", "^"},
   {"<=", "<="},
   {">=", ">="},
   {"==", "=="},
   {"!=", "!="},
   {"&&", "&&"},
   {"||", "||"},
   {"\u03c0", "pi"}}};

// Reads the token that starts at text[at], and moves past it.
Token read_token(const std::string &text, std::size_t &at)
{
  const std::size_t start = at;
  const auto skip = [&](const auto &condition)
  {
    while (at < text.size() && condition(text[at]))
      ++at;
  };
  if (is_digit(text[at]) || (text[at] == '.' && is_digit(text[at + 1])))
  {
    skip(is_digit);
    at += text[at] == '.' ? 1 : 0;
    skip(is_digit);
    std::string number = text.substr(start, at - start);
    if (std::string_view("eEdD").find(text[at]) != std::string_view::npos)
    {
      const std::size_t exponent = at + 1;
      const std::size_t digits =
        exponent + (text[exponent] == '+' || text[exponent] == '-' ? 1 : 0);
      if (is_digit(text[digits]))
      {
        at = digits;
        skip(is_digit);
        number += "e" + text.substr(exponent, at - exponent);
      }
    }
    return {Token::Kind::number, number, 0};
  }
  if (is_letter(text[at]))
  {
    skip([](char c) { return is_letter(c) || is_digit(c); });
    return {Token::Kind::name, text.substr(start, at - start), 0};
  }
  for (const auto &[spelling, meaning] : spellings)
    if (text.compare(at, spelling.size(), spelling) == 0)
    {
      at += spelling.size();
      return {is_letter(meaning[0]) ? Token::Kind::name : Token::Kind::symbol, std::string(meaning),
              0};
    }
  next_character(text, at);
  return {Token::Kind::symbol, text.substr(start, at - start), 0};
}
} // namespace

std::vector<Token> tokenize(const std::string &written)
{
  const std::string text = plain_text(written);
  std::vector<Token> tokens;
  std::size_t column = 1;
  for (std::size_t at = 0; at < text.size();)
  {
    const std::size_t start = at;
    Token token = read_token(text, at);
    token.column = column;
    for (std::size_t k = start; k < at; ++column)
      next_character(text, k);
    if (token.text.find_first_not_of(" \t\r\n") != std::string::npos)
      tokens.push_back(std::move(token));
  }
  tokens.push_back({Token::Kind::end, "", column});
  return tokens;
}
} // namespace tgm
