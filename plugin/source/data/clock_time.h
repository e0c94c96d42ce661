#pragma once

#include <optional>
#include <string_view>

namespace tgm
{
// The two parts are apart, since one double would lose a date's microseconds.
struct ClockTime
{
  double whole_seconds;
  double fraction;
  bool dated;
  // 12:30 alone is given as minutes and seconds, but may be hours and minutes.
  bool is_short = false;

  double since(const ClockTime &other) const
  {
    return (whole_seconds - other.whole_seconds) + (fraction - other.fraction);
  }
};

// Reads 2024-03-01, 12:30:00.25, both with a space or T and a zone, and pandas's "1 days 00:00:05".
std::optional<ClockTime> as_clock_time(std::string_view cell);
} // namespace tgm
