#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tgm
{
std::string trim(std::string_view text);

// The form in which keys and choices are compared: lower case, no spaces, hyphens or underscores.
std::string fold(std::string_view text);

// The trimmed pieces between separators outside parentheses. A trailing separator adds no piece.
std::vector<std::string> split(std::string_view text, char separator);

std::string join(const std::vector<std::string> &pieces, std::string_view separator);

// `text` in single quotes, shortened if it is long. Bytes that cannot be printed become \xE9.
std::string quote(std::string_view text);

// The shortest text that reads back as `value`.
std::string exact_text(double value);

std::string rounded_text(double value, int digits = 6);

// The candidate that `word` is most likely a misspelling of, or "" if none is close.
std::string nearest_word(std::string_view word, const std::vector<std::string> &candidates);

// " Did you mean '...'?", or "" if no candidate is close.
std::string suggestion(std::string_view word, const std::vector<std::string> &candidates);

// The index of `word` among `choices`. Otherwise throws an InputError that lists them.
std::size_t choose(std::string_view word, const std::vector<std::string> &choices);
} // namespace tgm
