#pragma once

#include "data/stored_array.h"

#include <optional>

namespace tgm
{
// How an array's numbers are stored, as far as its attributes' meaning depends on that.
struct StoredType
{
  bool integer = false;
  std::size_t bytes = 8;
  bool misses_sign = false;           // signed integers that stand for unsigned ones
  std::optional<double> default_fill; // what an unwritten cell holds
};

// Empty if the array has none of that name.
struct StoredAttribute
{
  std::vector<double> numbers;
  bool integer = false;
  std::string text;
};

using Attributes = std::function<StoredAttribute(const char *name)>;

// Makes the array obey scale_factor and add_offset, and give NaN for what _FillValue,
// missing_value and the valid range mark as missing.
void unpack(StoredArray &array, const StoredType &type, const Attributes &attributes);
} // namespace tgm
