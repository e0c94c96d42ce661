#pragma once

#include <istream>
#include <map>
#include <optional>
#include <string>

// A history is a list of headings, each with some bytes behind it. They replace one part of a named
// text, from the byte `first` on.
namespace tgm
{
std::string part_heading(const std::string &name, std::size_t index, std::size_t first,
                         std::size_t size);

// The texts that the first `length` bytes give. Nothing if they are no such list.
std::optional<std::map<std::string, std::string>> parse_history(std::istream &file,
                                                                std::size_t length);
} // namespace tgm
