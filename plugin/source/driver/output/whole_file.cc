#include "driver/output/whole_file.h"

#include "base/text.h"
#include "driver/output/output.h"

#include <tgm/exceptions.h>

#include <unistd.h>

#include <cstring>

namespace tgm
{
WholeFile::WholeFile(const std::filesystem::path &path)
  : path(path), temporary(path.string() + ".part" + std::to_string(getpid()))
{
  stream.open(temporary, std::ios::binary);
  check();
}

WholeFile::~WholeFile()
{
  std::error_code ignored;
  std::filesystem::remove(temporary, ignored);
}

void WholeFile::check() const
{
  if (stream.fail())
    throw RunError("Cannot write " + quote(path.string()) + ": " + std::strerror(errno) + ".");
}

void WholeFile::commit()
{
  stream.close();
  if (!stream.fail() && std::rename(temporary.c_str(), path.c_str()) != 0)
    stream.setstate(std::ios::failbit);
  check();
}

void write_text_file(const std::filesystem::path &path, const std::string &text)
{
  WholeFile file(path);
  file.stream << text;
  file.commit();
}
} // namespace tgm
