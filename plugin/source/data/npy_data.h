#pragma once

#include "data/stored_array.h"

#include <optional>
#include <string_view>

namespace tgm
{
constexpr std::string_view npy_signature = "\x93NUMPY";

// The bytes of an .npy file, or of an entry of an .npz file.
struct NpyBytes
{
  std::size_t size;
  // Is asked only for bytes within the size. Throws InputError.
  std::function<void(std::size_t first, std::size_t n, char *bytes)> read;
};

// Nothing if it holds text, objects, records or dates. Throws InputError if it is damaged.
std::optional<StoredArray> parse_npy(const NpyBytes &bytes, const std::string &label);

// A file with that one array, which must hold numbers.
ArrayFile npy_file(const NpyBytes &bytes, const std::string &path);
} // namespace tgm
