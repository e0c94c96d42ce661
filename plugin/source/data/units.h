#pragma once

#include <optional>
#include <string>

// Units as files spell them.
namespace tgm
{
// A unit that is `size` times its base.
struct Unit
{
  std::string base; // "s", "V"
  double size = 1;
  bool prefixed = false; // as ms is, but not min
};

// Knows "ms", "[mV]", "Volt" and "days since 2000-01-01". Of "km/h" it takes the first factor.
std::optional<Unit> parse_unit(const std::string &text);

bool is_time_unit(const std::string &text);

// The unit in "Time (ms)", "t/ms", "in s" or "time_ms", or in "second", which is nothing else. Or
// "".
std::string unit_in_name(const std::string &name);
} // namespace tgm
