#include "expression/lexer.h"

#include "base/characters.h"

#include <algorithm>
#include <array>
#include <utility>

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
    return {Token::Kind::number, number};
  }
  if (is_letter(text[at]))
  {
    skip([](char c) { return is_letter(c) || is_digit(c); });
    return {Token::Kind::name, text.substr(start, at - start)};
  }
  for (const auto &[spelling, meaning] : spellings)
    if (text.compare(at, spelling.size(), spelling) == 0)
    {
      at += spelling.size();
      return {is_letter(meaning[0]) ? Token::Kind::name : Token::Kind::symbol,
              std::string(meaning)};
    }
  next_character(text, at);
  return {Token::Kind::symbol, text.substr(start, at - start)};
}
} // namespace

Text::Text(const std::string &written) : written(written), plain_(plain_text(written))
{
  for (std::size_t at = 0; at < plain_.size();)
  {
    const std::size_t begin = at;
    if (Token token = read_token(plain_, at);
        token.text.find_first_not_of(" \t\r\n") != std::string::npos)
      tokens_.push_back({token.kind, std::move(token.text), begin, at});
  }
  tokens_.push_back({Token::Kind::end, "", plain_.size(), plain_.size()});
}

Text Text::piece(std::size_t first_token, std::size_t end_token) const
{
  Text part;
  if (first_token == end_token)
    return part;
  const std::size_t begin = tokens_[first_token].begin;
  const std::size_t end = tokens_[end_token - 1].end;
  part.written = part.plain_ = plain_.substr(begin, end - begin);
  part.tokens_.assign(&tokens_[first_token], &tokens_[end_token]);
  part.tokens_.push_back({Token::Kind::end, "", end, end});
  for (Token &token : part.tokens_)
    token.begin -= begin, token.end -= begin;
  return part;
}

std::vector<Text> Text::split(std::string_view separators) const
{
  std::vector<Text> pieces;
  std::size_t first = 0;
  long depth = 0;
  for (std::size_t k = 0; k < tokens_.size(); ++k)
  {
    const std::string &word = tokens_[k].text;
    depth += word == "(" ? 1 : word == ")" ? -1 : 0;
    if (word.empty() ? k > first : depth <= 0 && separators.find(word) != std::string_view::npos)
      pieces.push_back(piece(std::exchange(first, k + 1), k));
  }
  return pieces;
}

std::optional<std::pair<Text, Text>> Text::sides() const
{
  for (std::size_t k = 0; k < tokens_.size(); ++k)
    if (tokens_[k].text == "=")
      return std::pair(piece(0, k), piece(k + 1, tokens_.size() - 1));
  return {};
}
} // namespace tgm
