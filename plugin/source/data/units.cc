#include "data/units.h"

#include "base/text.h"

#include <map>

namespace tgm
{
namespace
{
struct Prefix
{
  const char *symbol;
  const char *word;
  double size;
};

// Micro comes as u, as two Unicode letters, and in Latin-1.
const std::initializer_list<Prefix> prefixes = {
  {"", "", 1},          {"f", "femto", 1e-15},     {"p", "pico", 1e-12},
  {"n", "nano", 1e-9},  {"u", "micro", 1e-6},      {"\u00b5", "micro", 1e-6},
  {"m", "milli", 1e-3}, {"\u03bc", "micro", 1e-6}, {"\xB5", "micro", 1e-6},
  {"c", "centi", 1e-2}, {"h", "hecto", 1e2},       {"k", "kilo", 1e3},
  {"M", "mega", 1e6},   {"G", "giga", 1e9}};

const std::initializer_list<std::pair<const char *, const char *>> bases = {
  {"s", "second"},   {"s", "sec"},     {"V", "volt"},    {"A", "ampere"}, {"m", "metre"},
  {"m", "meter"},    {"Hz", "hertz"},  {"Pa", "pascal"}, {"bar", "bar"},  {"W", "watt"},
  {"N", "newton"},   {"J", "joule"},   {"K", "kelvin"},  {"T", "tesla"},  {"Ohm", "ohm"},
  {"rad", "radian"}, {"Sa", "sample"}, {"S", "siemens"}};

const std::initializer_list<std::pair<const char *, double>> long_times = {
  {"min", 60}, {"minute", 60}, {"hr", 3600}, {"hour", 3600}, {"day", 86400}};

// Symbols keep their case, and words are folded.
struct Spellings
{
  std::map<std::string, Unit> symbols = {{"h", {"s", 3600, false}}};
  std::map<std::string, Unit> words;

  Spellings()
  {
    for (const auto &[word, size] : long_times)
      add_word(word, {"s", size, false});
    for (const Prefix &prefix : prefixes)
      for (const auto &[base, word] : bases)
      {
        const Unit unit{base, prefix.size, prefix.size != 1};
        symbols.emplace(prefix.symbol + std::string(base), unit);
        symbols.emplace(prefix.symbol + std::string(word), unit);
        add_word(prefix.word + std::string(word), unit);
      }
  }

  void add_word(const std::string &word, const Unit &unit)
  {
    words.emplace(word, unit);
    words.emplace(word + "s", unit);
  }
};

std::string unbracketed(const std::string &text)
{
  const std::size_t first = text.find_first_not_of("([ ");
  return first == std::string::npos ? ""
                                    : text.substr(first, text.find_first_of(")]", first) - first);
}
} // namespace

std::optional<Unit> parse_unit(const std::string &text)
{
  std::string symbol = unbracketed(text);
  symbol = symbol.substr(0, symbol.find_first_of("/* "));
  static const Spellings known;
  if (const auto found = known.symbols.find(symbol); found != known.symbols.end())
    return found->second;
  if (const auto found = known.words.find(fold(symbol)); found != known.words.end())
    return found->second;
  return {};
}

bool is_time_unit(const std::string &text)
{
  const std::optional<Unit> unit = parse_unit(text);
  const std::string plain = trim(unbracketed(text));
  const std::size_t end = plain.find_first_of("/* ");
  return unit && unit->base == "s" && (end == std::string::npos || plain.find(" since ") == end);
}

std::string unit_in_name(const std::string &name)
{
  if (const std::size_t mark = name.find_first_of("(["); mark != std::string::npos)
    return trim(unbracketed(name.substr(mark)));
  if (const std::size_t mark = name.find('/'); mark != std::string::npos)
    return trim(name.substr(mark + 1));
  // Elsewhere, a short word is more likely a name, as in u_s, h or min.
  const std::size_t start = name.find_last_of("_ ") + 1;
  const std::string last = name.substr(start);
  const std::optional<Unit> unit = parse_unit(last);
  const std::string stem = fold(name.substr(0, start));
  const bool is_announced = stem == "t" || stem.find("time") != std::string::npos ||
                            (start >= 3 && (" " + name).compare(start - 3, 4, " in ") == 0);
  return unit && (unit->prefixed || is_announced || last.size() > 3 || last == "sec") ? last : "";
}
} // namespace tgm
