#pragma once

#include <tgm/detail/export.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tgm
{
struct Token
{
  enum class Kind
  {
    number,
    name,
    symbol, // an operator, or any other character
    end
  };

  Kind kind;
  std::string text;
  std::size_t begin = 0, end = 0; // the bytes of Text::plain() that spell it
};

// Any text, with its tokens. Other spellings (1d-3, **, a typographic minus) come out in the plain
// one.
class TGM_EXPORT Text
{
public:
  Text(const std::string &written);
  Text(const char *written = "") : Text(std::string(written)) {}

  operator const std::string &() const { return written; }
  const std::string &plain() const { return plain_; }
  // The last is of the kind `end`.
  const std::vector<Token> &tokens() const { return tokens_; }

  // The pieces between separators outside parentheses. A trailing separator adds no piece.
  std::vector<Text> split(std::string_view separators) const;
  // What stands before and after the first '='.
  std::optional<std::pair<Text, Text>> sides() const;

private:
  Text piece(std::size_t first_token, std::size_t end_token) const;

  std::string written, plain_;
  std::vector<Token> tokens_;
};

// A reader's place among the tokens of a text, and the messages that point into that text.
class TokenStream
{
public:
  explicit TokenStream(const Text &text) : text(text.plain()), tokens(text.tokens()) {}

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
  const std::string &text;
  const std::vector<Token> &tokens;
  std::size_t at = 0;
};
} // namespace tgm
