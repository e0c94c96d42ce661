#pragma once

#include "base/array.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace tgm
{
// Numbers the distinct tuples that it is shown.
class TupleIndex
{
public:
  explicit TupleIndex(std::size_t length) : length(length) {}

  std::size_t size() const { return n_tuples; }
  const Complex *tuple(std::size_t index) const { return &tuples[index * length]; }

  std::uint32_t insert(const Complex *values)
  {
    std::uint32_t &slot = find(values);
    if (slot != vacant)
      return slot;
    if (n_tuples == vacant)
      throw InputError("A rank has 2^32 modes whose equations differ, or more. Use more ranks.");
    slot = n_tuples++;
    tuples.insert(tuples.end(), values, values + length);
    if (2 * std::size_t(n_tuples) > slots.size())
    {
      slots.assign(4 * slots.size(), vacant);
      for (std::uint32_t index = 0; index < n_tuples; ++index)
        find(tuple(index)) = index;
    }
    return n_tuples - 1;
  }

private:
  static constexpr std::uint32_t vacant = ~0U;

  std::uint32_t &find(const Complex *values)
  {
    std::uint64_t hash = 0;
    for (std::size_t k = 0; k < 2 * length; ++k)
    {
      std::uint64_t bits = 0;
      std::memcpy(&bits, as_doubles(values) + k, sizeof bits);
      bits = bits << 1U == 0 ? 0 : bits; // -0 is 0
      hash = (hash ^ bits) * 0x9E3779B97F4A7C15U;
      hash ^= hash >> 32U;
    }
    for (;; ++hash)
      if (std::uint32_t &slot = slots[hash & (slots.size() - 1)];
          slot == vacant || std::equal(values, values + length, tuple(slot)))
        return slot;
  }

  std::size_t length;
  std::uint32_t n_tuples = 0;
  Array<Complex> tuples;
  std::vector<std::uint32_t> slots = std::vector<std::uint32_t>(1024, vacant);
};
} // namespace tgm
