#pragma once

#include "data/data_file.h"

namespace tgm
{
// Tells the file's format from its first bytes, and calls that format's reader.
Expr read_data_file(const std::string &path, const DataRequest &request);
} // namespace tgm
