#include "expression/lexer.h"

#include "base/characters.h"
#include "base/text.h"

#include <tgm/exceptions.h>

namespace tgm
{
namespace
{
// The text around a column, and a mark under it.
std::string pointer_to(const std::string &text, std::size_t column)
{
  constexpr std::size_t reach = 40;
  const std::size_t first = column > reach ? column - reach : 1;
  std::string line;
  for (std::size_t at = 0, n = 1; at < text.size() && n < column + reach; ++n)
  {
    const std::size_t start = at;
    const char32_t character = next_character(text, at);
    if (n >= first)
      line += character == stray_byte ? "?"
              : character < ' '       ? " "
                                      : text.substr(start, at - start);
  }
  return "\n    " + line + "\n    " + std::string(column - first, ' ') + "^";
}
} // namespace

void TokenStream::fail(const Token &token, const std::string &cause) const
{
  std::size_t column = 1;
  for (std::size_t byte = 0; byte < token.begin; ++column)
    next_character(text, byte);
  throw InputError("At column " + std::to_string(column) + " of " + quote(text) + ": " + cause +
                   pointer_to(text, column));
}

void TokenStream::reject_foreign_character(const Token &token) const
{
  if (std::size_t first = 0; !token.text.empty() && next_character(token.text, first) == stray_byte)
    fail(token,
         "the byte " + quote(token.text) + " is from another code page. Save the file as UTF-8.");
  if (token.text == "[" || token.text == "{")
    fail(token, quote(token.text) +
                  " cannot stand here. Only round parentheses group, and a list needs none.");
  if (token.kind == Token::Kind::symbol && token.text.size() > 1 &&
      static_cast<unsigned char>(token.text[0]) >= 0x80)
    fail(token, quote(token.text) + " is no part of the language. Spell it out in ASCII.");
}

void TokenStream::reject_leftover() const
{
  const Token &token = tokens[at];
  reject_foreign_character(token);
  if (token.text == "," && tokens[at + 1].kind == Token::Kind::name)
    fail(token, "a comma cannot stand here. Rows and assignments are separated by ';'.");
  if (token.text == ",")
    fail(token, "a comma cannot stand here. If it is a decimal comma, write a point, as in 0.5.");
  if (token.text == "=")
    fail(token, "'=' cannot stand here. A comparison is written ==, and an equation's two sides "
                "have keys of their own.");
  if (token.text == ")")
    fail(token, "this parenthesis closes none that is open.");
  if (token.kind == Token::Kind::end)
    fail(token, "a closing parenthesis is missing.");
  if (token.kind != Token::Kind::symbol || token.text == "(")
    fail(token, "an operator is missing before " + quote(token.text) +
                  ". A product needs its *, as in 2*x.");
  fail(token, quote(token.text) + " cannot stand here.");
}

bool TokenStream::accept(std::string_view symbol)
{
  const bool found = tokens[at].text == symbol;
  at += found ? 1 : 0;
  return found;
}
} // namespace tgm
