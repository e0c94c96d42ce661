#pragma once

#include <tgm/detail/export.h>

#include <string>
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
  std::size_t column; // from 1, in characters of the plain_text()
};

// Accepts any text. Other spellings (1d-3, **, a typographic minus) come out in the plain one.
TGM_EXPORT std::vector<Token> tokenize(const std::string &text);
} // namespace tgm
