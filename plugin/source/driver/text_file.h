#pragma once

#include <string>

namespace tgm
{
// A UTF-8 or UTF-16 file as UTF-8 without a byte-order mark, each line ending in \n alone.
// Throws InputError.
std::string read_text_file(const std::string &path);
} // namespace tgm
