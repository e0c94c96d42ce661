#include "record/table_file.h"

#include <tgm/exceptions.h>

#include <fstream>
#include <utility>

namespace tgm
{
namespace
{
// Pages that a file server has refused read as zeros.
std::size_t length_of_whole_rows(const std::filesystem::path &path)
{
  std::ifstream file(path, std::ios::binary);
  std::size_t length = 0;
  for (std::string row; std::getline(file, row).good() && row.find('\0') == std::string::npos;)
    length += row.size() + 1;
  return length;
}
} // namespace

TableFile::TableFile(const std::filesystem::path &path, std::string_view first_rows) : file(path)
{
  file.append(first_rows);
  file.flush();
}

void TableFile::add(std::string_view row)
{
  constexpr std::size_t most_waiting_bytes = 1 << 16;
  if (waiting.append(row).size() >= most_waiting_bytes)
    write();
}

std::string TableFile::read(std::size_t first)
{
  write();
  keep_whole_rows_if_fails([&] { file.flush(); });
  std::string text(file.size() - first, 0);
  if (!std::ifstream(file.location(), std::ios::binary)
         .seekg(static_cast<std::streamoff>(first))
         .read(text.data(), static_cast<std::streamsize>(text.size())))
    file.fail("It was removed or cut short during the run");
  return text;
}

void TableFile::write()
{
  keep_whole_rows_if_fails([&] { file.append(std::exchange(waiting, {})); });
}

void TableFile::commit()
{
  write();
  keep_whole_rows_if_fails([&] { file.commit(); });
}

void TableFile::keep_whole_rows_if_fails(const std::function<void()> &work)
try
{
  work();
}
catch (const RunError &)
{
  file.forget_cache();
  std::error_code ignored;
  std::filesystem::resize_file(file.location(), length_of_whole_rows(file.location()), ignored);
  file.commit();
  throw;
}
} // namespace tgm
