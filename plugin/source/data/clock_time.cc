#include "data/clock_time.h"

#include <array>

namespace tgm
{
namespace
{
class ClockScanner
{
public:
  explicit ClockScanner(std::string_view text) : text(text) {}

  bool done() const { return text.empty(); }

  bool skip(std::string_view word)
  {
    const bool found = text.substr(0, word.size()) == word;
    text.remove_prefix(found ? word.size() : 0);
    return found;
  }

  // From `least` to `most` digits, whose value is below `bound`.
  bool number(long &value, std::size_t least, std::size_t most, long bound)
  {
    std::size_t n = 0;
    for (value = 0; n < most && n < text.size() && text[n] >= '0' && text[n] <= '9'; ++n)
      value = 10 * value + (text[n] - '0');
    text.remove_prefix(n);
    return n >= least && value < bound;
  }

private:
  std::string_view text;
};

// Since the start of year 0. The scanner moves only past a whole date.
std::optional<long> scan_days(ClockScanner &scanner)
{
  long year = 0;
  long month = 0;
  long day = 0;
  if (ClockScanner ahead = scanner; ahead.number(day, 1, 6, 1000000) && ahead.skip(" days"))
  {
    scanner = ahead;
    return day;
  }
  ClockScanner ahead = scanner;
  const auto dash = [&] { return ahead.skip("-") || ahead.skip("/"); };
  if (!(ahead.number(year, 4, 4, 10000) && dash() && ahead.number(month, 2, 2, 13) && dash() &&
        ahead.number(day, 2, 2, 32)))
    return {};
  const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  const std::array<long, 12> lengths = {31, leap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  if (month == 0 || day == 0 || day > lengths[month - 1])
    return {};
  for (long earlier = 1; earlier < month; ++earlier)
    day += lengths[earlier - 1];
  scanner = ahead;
  return day + 365 * year + (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400;
}
} // namespace

std::optional<ClockTime> as_clock_time(std::string_view cell)
{
  ClockScanner scanner(cell);
  const std::optional<long> days = scan_days(scanner);
  ClockTime time{86400. * days.value_or(0), 0, days.has_value()};
  if (days && scanner.done())
    return time;
  long hours = 0;
  long minutes = 0;
  long seconds = 0;
  if ((days && !scanner.skip(" ") && !scanner.skip("T")) || !scanner.number(hours, 1, 3, 1000) ||
      !scanner.skip(":") || !scanner.number(minutes, 2, 2, 60))
    return {};
  const bool has_seconds = scanner.skip(":");
  if (has_seconds && !scanner.number(seconds, 2, 2, 61))
    return {};
  time.is_short = !has_seconds && !time.dated;
  time.whole_seconds +=
    static_cast<double>(3600 * hours + 60 * minutes + seconds) / (time.is_short ? 60 : 1);
  if (scanner.skip(".") || scanner.skip(","))
  {
    double scale = 1;
    for (long digit = 0; scale < 1e15 && scanner.number(digit, 1, 1, 10); scale *= 10)
      time.fraction = 10 * time.fraction + static_cast<double>(digit);
    time.fraction /= scale;
  }
  if (const bool east = scanner.skip("+"); east || scanner.skip("-"))
  {
    if (!scanner.number(hours, 2, 2, 24))
      return {};
    scanner.skip(":");
    if (!scanner.number(minutes, 0, 2, 60))
      return {};
    time.whole_seconds += (east ? -60. : 60.) * static_cast<double>(60 * hours + minutes);
  }
  scanner.skip("Z");
  return scanner.done() ? std::optional(time) : std::nullopt;
}
} // namespace tgm
