#pragma once

#include "record/whole_file.h"

#include <functional>

namespace tgm
{
// A text file that grows by rows. After a write has failed, it keeps the whole rows that it has.
class TableFile
{
public:
  // Throws if it cannot hold its first rows, and then any older file stays.
  TableFile(const std::filesystem::path &path, std::string_view first_rows);

  void add(std::string_view row);

  // All bytes from `first` on.
  std::string read(std::size_t first);

  // Writes the rows that wait. The first call gives the file its name.
  void commit();

private:
  void write();
  void keep_whole_rows_if_fails(const std::function<void()> &work);

  WholeFile file;
  std::string waiting;
};
} // namespace tgm
