#pragma once

#include "data/data_file.h"

// The value of the key Data, as text.
namespace tgm
{
constexpr std::size_t most_data_items = 256;

// name = path:column:selection
struct DataItem
{
  std::string name;
  std::string path;
  std::string column;
  std::optional<StoredArray> array = {}; // in place of a file
  Selection selection = {};
  std::string selection_text = {}; // as the user spelled it, for messages and parameters.prm
};

// What stands before the item's '='.
std::string name_of_item(const std::string &text);

// Its path is absolute, and starts beside one of `files`. Throws InputError.
DataItem parse_data_item(const std::string &text, const std::vector<std::string> &files);

// The value of Data with absolute paths. Items that make no sense are kept, for read_data() to
// refuse.
std::string with_absolute_paths(const std::string &data, const std::vector<std::string> &files);
} // namespace tgm
