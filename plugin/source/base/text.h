#pragma once

#include <tgm/detail/export.h>

#include <string>
#include <string_view>
#include <vector>

namespace tgm
{
TGM_EXPORT std::string trim(std::string_view text);

// The form in which keys and choices are compared: lower case, no spaces, hyphens or underscores.
TGM_EXPORT std::string fold(std::string_view text);

// The trimmed pieces between separators outside parentheses. A trailing separator adds no piece.
TGM_EXPORT std::vector<std::string> split(std::string_view text, char separator);

TGM_EXPORT std::string join(const std::vector<std::string> &pieces, std::string_view separator);

// `text` in single quotes, shortened if it is long. Bytes that cannot be printed become \xE9.
TGM_EXPORT std::string quote(std::string_view text);

// The shortest text that reads back as `value`.
TGM_EXPORT std::string exact_text(double value);

TGM_EXPORT std::string rounded_text(double value, int digits = 6);

// The candidate that `word` is most likely a misspelling of, or "" if none is close.
TGM_EXPORT std::string nearest_word(std::string_view word,
                                    const std::vector<std::string> &candidates);

// " Did you mean '...'?", or "" if no candidate is close.
TGM_EXPORT std::string suggestion(std::string_view word,
                                  const std::vector<std::string> &candidates);

// The index of `word` among `choices`. Otherwise throws an InputError that lists them.
TGM_EXPORT std::size_t choose(std::string_view word, const std::vector<std::string> &choices);

// The entry whose `name` choose() picks.
template <typename Entry>
const Entry &choose_entry(std::string_view word, const std::vector<Entry> &entries)
{
  std::vector<std::string> names(entries.size());
  for (std::size_t k = 0; k < names.size(); ++k)
    names[k] = entries[k].name;
  return entries[choose(word, names)];
}
} // namespace tgm
