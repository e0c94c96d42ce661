#include "base/text.h"

#include "base/characters.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <array>
#include <charconv>

namespace tgm
{
namespace
{
// Insertions, deletions, substitutions and swaps of neighbours.
std::size_t edit_distance(const std::string &a, const std::string &b)
{
  std::vector<std::size_t> table((a.size() + 1) * (b.size() + 1));
  const auto d = [&](std::size_t i, std::size_t j) -> std::size_t &
  { return table[i * (b.size() + 1) + j]; };
  for (std::size_t i = 0; i <= a.size(); ++i)
    for (std::size_t j = 0; j <= b.size(); ++j)
    {
      if (i == 0 || j == 0)
      {
        d(i, j) = i + j;
        continue;
      }
      d(i, j) = std::min(
        {d(i - 1, j) + 1, d(i, j - 1) + 1, d(i - 1, j - 1) + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        d(i, j) = std::min(d(i, j), d(i - 2, j - 2) + 1);
    }
  return d(a.size(), b.size());
}
} // namespace

std::string trim(std::string_view text)
{
  std::size_t first = text.size();
  std::size_t end = first;
  for (std::size_t at = 0; at < text.size();)
    if (const std::size_t start = at; !is_blank(next_character(text, at)))
    {
      first = std::min(first, start);
      end = at;
    }
  return std::string(text.substr(first, end - first));
}

std::string fold(std::string_view text)
{
  std::string folded;
  for (const char c : plain_text(text))
    if (c != ' ' && c != '\t' && c != '-' && c != '_')
      folded += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return folded;
}

std::vector<std::string> split(std::string_view text, char separator)
{
  std::vector<std::string> pieces;
  std::size_t start = 0;
  long depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i)
    if (text[i] == '(')
      ++depth;
    else if (text[i] == ')')
      --depth;
    else if (text[i] == separator && depth <= 0)
    {
      pieces.push_back(trim(text.substr(start, i - start)));
      start = i + 1;
    }
  if (std::string last = trim(text.substr(start)); !last.empty())
    pieces.push_back(std::move(last));
  return pieces;
}

std::string join(const std::vector<std::string> &pieces, std::string_view separator)
{
  std::string text;
  for (std::size_t i = 0; i < pieces.size(); ++i)
    text.append(i > 0 ? separator : "").append(pieces[i]);
  return text;
}

std::string quote(std::string_view text)
{
  constexpr std::size_t longest = 200;
  std::string quoted = "'";
  std::size_t at = 0;
  while (at < std::min(text.size(), longest))
  {
    const std::size_t start = at;
    const char32_t character = next_character(text, at);
    const auto byte = static_cast<unsigned char>(text[start]);
    constexpr std::string_view digits = "0123456789ABCDEF";
    if (character == stray_byte || (character < ' ' && character != '\t'))
      quoted += {'\\', 'x', digits[byte / 16], digits[byte % 16]};
    else
      quoted += text.substr(start, at - start);
  }
  return quoted + (at < text.size() ? "...'" : "'");
}

std::string exact_text(double value)
{
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.begin(), buffer.end(), value).ptr};
}

std::string rounded_text(double value, int digits)
{
  std::array<char, 32> buffer{};
  return {
    buffer.data(),
    std::to_chars(buffer.begin(), buffer.end(), value, std::chars_format::general, digits).ptr};
}

std::string nearest_word(std::string_view word, const std::vector<std::string> &candidates)
{
  const std::string folded = fold(word.substr(0, 80));
  std::string nearest;
  // Twice the edit distance; a word that is part of a candidate counts as 1.5 edits away.
  std::size_t least = 2 * ((folded.size() + 1) / 3) + 1;
  for (const std::string &candidate : candidates)
  {
    const std::string other = fold(candidate.substr(0, 80));
    const std::size_t gap =
      std::max(folded.size(), other.size()) - std::min(folded.size(), other.size());
    std::size_t distance = 2 * gap >= least ? least : 2 * edit_distance(folded, other);
    if (std::min(folded.size(), other.size()) >= 3 &&
        (other.find(folded) != std::string::npos || folded.find(other) != std::string::npos))
      distance = std::min<std::size_t>({distance, 3, 2 * ((folded.size() + 1) / 3)});
    if (distance < least)
    {
      least = distance;
      nearest = candidate;
    }
  }
  return nearest;
}

std::string suggestion(std::string_view word, const std::vector<std::string> &candidates)
{
  const std::string nearest = nearest_word(word, candidates);
  return nearest.empty() ? "" : " Did you mean " + quote(nearest) + "?";
}

std::size_t choose(std::string_view word, const std::vector<std::string> &choices)
{
  for (std::size_t i = 0; i < choices.size(); ++i)
    if (fold(choices[i]) == fold(word))
      return i;
  throw InputError(quote(word) + " is not a choice here." + suggestion(word, choices) +
                   " The choices are: " + join(choices, ", ") + ".");
}
} // namespace tgm
