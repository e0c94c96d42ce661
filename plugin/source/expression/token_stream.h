#pragma once

#include "expression/lexer.h"

#include <string_view>

namespace tgm
{
// A reader's place among the tokens of a text, and the messages that point into that text.
class TokenStream
{
public:
  explicit TokenStream(const std::string &text);

  // After the last token comes one of the kind `end`.
  const Token &peek() const { return tokens[at]; }
  const Token &take() { return tokens[at++]; }
  // Takes the next token if it is this one.
  bool accept(std::string_view symbol);

  // These throw InputError, with the column.
  [[noreturn]] void fail(const Token &token, const std::string &cause) const;
  void reject_foreign_character(const Token &token) const;
  // Tells why the next token cannot follow a whole expression.
  [[noreturn]] void reject_leftover() const;

private:
  std::string text;
  std::vector<Token> tokens;
  std::size_t at = 0;
};
} // namespace tgm
