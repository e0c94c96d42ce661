#pragma once

#include <filesystem>
#include <string>
#include <vector>

// Paths as parameter files spell them. All throw InputError.
namespace tgm
{
// The trimmed items between commas. A comma within double quotes is part of its item.
std::vector<std::string> split_paths(const std::string &text);

// Takes a leading "..." or '...' off `text` and returns what it encloses, in which a doubled quote
// stands for one. Without quotes, it takes all.
std::string take_path(std::string &text);

// The path as an item that the two above read back.
std::string path_item(const std::string &path);

// Where `path` leads from the folder of the first of `files` beside which it exists. Windows'
// backslashes and code page are tried too. If it exists nowhere: from the first.
std::filesystem::path locate(const std::string &path, const std::vector<std::string> &files);

// One path as an item, which is absolute. A text that is no such item is kept.
std::string with_absolute_path(const std::string &item, const std::vector<std::string> &files);

// Throws if an input is among the files that a run writes into the directory `output`.
void refuse_to_overwrite(const std::filesystem::path &path, const std::filesystem::path &output);
} // namespace tgm
