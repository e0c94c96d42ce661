#pragma once

#include <string>
#include <string_view>

namespace tgm
{
// Stands for a byte that is no part of a UTF-8 character.
constexpr char32_t stray_byte = 0xFFFFFFFF;

// Decodes the UTF-8 character that starts at text[at], and moves past it.
char32_t next_character(std::string_view text, std::size_t &at);

// A space of any width, a line end, or a mark that is not printed.
bool is_blank(char32_t character);

// Spells in ASCII what comes with text pasted from a typeset page: spaces, dashes, quotes,
// ligatures, signs of arithmetic, italic letters and superscripts. All else is kept.
std::string plain_text(std::string_view text);
} // namespace tgm
