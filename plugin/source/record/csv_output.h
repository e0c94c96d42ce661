#pragma once

#include "record/sink.h"

namespace tgm
{
// With 17 digits, and the line's end.
std::string csv_line(const Row &numbers);

// A checkpoint keeps the file's text.
std::unique_ptr<Table> make_csv_table(const std::filesystem::path &path,
                                      const std::vector<std::string> &columns, Table::Kind kind);
} // namespace tgm
