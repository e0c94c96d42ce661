#pragma once

#include <tgm/detail/export.h>

#include <string>
#include <string_view>

namespace tgm
{
// Stands for a byte that is no part of a UTF-8 character.
constexpr char32_t stray_byte = 0xFFFFFFFF;

// Decodes the UTF-8 character that starts at text[at], and moves past it.
TGM_EXPORT char32_t next_character(std::string_view text, std::size_t &at);

// Appends it in UTF-8, or U+FFFD if no character has this number.
TGM_EXPORT void append_character(std::string &text, char32_t character);

// A space of any width, a line end, or a mark that is not printed.
TGM_EXPORT bool is_blank(char32_t character);

// Spells in ASCII what comes with text pasted from a typeset page: spaces, dashes, quotes,
// ligatures, signs of arithmetic, italic letters and superscripts. All else is kept.
TGM_EXPORT std::string plain_text(std::string_view text);
} // namespace tgm
