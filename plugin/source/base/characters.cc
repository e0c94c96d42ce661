#include "base/characters.h"

#include <array>

namespace tgm
{
namespace
{
struct Spelling
{
  std::u32string_view characters;
  std::string_view plain;
};

constexpr std::u32string_view spaces = U"\f\v\u00a0\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007"
                                       U"\u2008\u2009\u200a\u202f\u205f\u3000";
constexpr std::u32string_view unprinted = U"\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\u2061\ufeff";

constexpr std::array<Spelling, 18> spellings = {{{spaces, " "},
                                                 {unprinted, ""},
                                                 {U"\u2010\u2011\u2012\u2013\u2014\u2212", "-"},
                                                 {U"\u00b7\u00d7\u2062\u2217\u2219\u22c5", "*"},
                                                 {U"\u00f7\u2044\u2215", "/"},
                                                 {U"\u02c6", "^"},
                                                 {U"\u2264\u2a7d", "<="},
                                                 {U"\u2265\u2a7e", ">="},
                                                 {U"\u2260", "!="},
                                                 {U"\u2018\u2019", "'"},
                                                 {U"\u201c\u201d\u201e", "\""},
                                                 {U"\ufb00", "ff"},
                                                 {U"\ufb01", "fi"},
                                                 {U"\ufb02", "fl"},
                                                 {U"\ufb03", "ffi"},
                                                 {U"\ufb04", "ffl"},
                                                 {U"\u210e", "h"},
                                                 {U"\U0001d70b", "\u03c0"}}};

// Halves of UTF-16's surrogate pairs are none.
bool is_character(char32_t number)
{
  return number <= 0x10FFFF && number >> 11U != 0x1B;
}

// The digit or sign that a superscript stands for, or 0.
char lowered(char32_t character)
{
  const std::size_t k =
    std::u32string_view(U"\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079\u207b")
      .find(character);
  return k == std::u32string_view::npos ? '\0' : "0123456789-"[k];
}

void append_plain(std::string &text, char32_t character, std::string_view bytes)
{
  for (const Spelling &spelling : spellings)
    if (spelling.characters.find(character) != std::u32string_view::npos)
    {
      text += spelling.plain;
      return;
    }
  if (character >= 0xFF01 && character <= 0xFF5E) // full width
    text += static_cast<char>(character - 0xFF01 + '!');
  else if (character >= 0x1D434 && character <= 0x1D44D) // mathematical italics
    text += static_cast<char>(character - 0x1D434 + 'A');
  else if (character >= 0x1D44E && character <= 0x1D467)
    text += static_cast<char>(character - 0x1D44E + 'a');
  else
    text += bytes;
}
} // namespace

char32_t next_character(std::string_view text, std::size_t &at)
{
  const auto lead = static_cast<unsigned char>(text[at++]);
  if (lead < 0x80)
    return lead;
  const unsigned n_more = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
  if (lead < 0xC2 || lead > 0xF4 || at + n_more > text.size())
    return stray_byte;
  char32_t character = lead & 0x3FU >> n_more;
  for (unsigned k = 0; k < n_more; ++k)
  {
    const auto byte = static_cast<unsigned char>(text[at + k]);
    if ((byte & 0xC0U) != 0x80)
      return stray_byte;
    character = character << 6U | (byte & 0x3FU);
  }
  constexpr std::array<char32_t, 3> least = {0x80, 0x800, 0x10000};
  if (character < least[n_more - 1] || !is_character(character))
    return stray_byte;
  at += n_more;
  return character;
}

void append_character(std::string &text, char32_t character)
{
  if (!is_character(character))
    character = 0xFFFD;
  const unsigned n_more = character < 0x80      ? 0
                          : character < 0x800   ? 1
                          : character < 0x10000 ? 2
                                                : 3;
  constexpr std::array<char32_t, 4> lead = {0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[n_more] | character >> 6 * n_more);
  for (unsigned k = n_more; k-- > 0;)
    text += static_cast<char>(0x80U | (character >> 6 * k & 0x3FU));
}

bool is_blank(char32_t character)
{
  if (character < 0x80)
    return character == ' ' || (character >= '\t' && character <= '\r');
  return spaces.find(character) != std::u32string_view::npos ||
         unprinted.find(character) != std::u32string_view::npos;
}

std::string plain_text(std::string_view text)
{
  std::string plain;
  plain.reserve(text.size());
  bool raised = false;
  for (std::size_t at = 0; at < text.size();)
  {
    const std::size_t start = at;
    const char32_t character = next_character(text, at);
    const char exponent = character < 0x80 ? '\0' : lowered(character);
    // The parentheses keep a digit that follows out of the exponent.
    if (raised != (exponent != '\0'))
      plain += raised ? ")" : "^(";
    raised = exponent != '\0';
    if (raised)
      plain += exponent;
    else if (character >= ' ' && character < 0x80)
      plain += text[start];
    else
      append_plain(plain, character, text.substr(start, at - start));
  }
  return raised ? plain + ")" : plain;
}
} // namespace tgm
