#include "driver/output/whole_file.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <fcntl.h>
#include <unistd.h>

#include <cstring>

namespace tgm
{
namespace
{
[[noreturn]] void cannot_write(const std::filesystem::path &path, int error)
{
  throw RunError("Cannot write " + quote(path.string()) + ": " + std::strerror(error) + ".");
}
} // namespace

WholeFile::WholeFile(std::filesystem::path name, const Communicator &ranks,
                     const std::function<bool(const std::filesystem::path &)> &create)
  : path(std::move(name)), temporary_(temporary_name(path)), ranks(ranks)
{
  ranks.on_first(
    [&]
    {
      if (create ? create(temporary_) : std::ofstream(temporary_).good())
        return;
      error = errno;
      unlink(temporary_.c_str());
      cannot_write(path, error);
    });
  ranks.together(
    [&]
    {
      stream.open(temporary_, std::ios::binary | std::ios::in);
      check();
    });
}

WholeFile::~WholeFile()
{
  if (ranks.rank() == 0)
    unlink(temporary_.c_str());
}

void WholeFile::note_failure()
{
  if (stream.fail() && error == 0)
    error = errno;
}

void WholeFile::check()
{
  note_failure();
  if (stream.fail())
    cannot_write(path, error);
}

void WholeFile::fail() const
{
  cannot_write(path, errno);
}

void WholeFile::close()
{
  ranks.together(
    [&]
    {
      if (stream.is_open())
        stream.close();
      check();
    });
}

void WholeFile::commit()
{
  close();
  ranks.on_first(
    [&]
    {
      if (std::rename(temporary_.c_str(), path.c_str()) != 0)
        fail();
    });
}

std::filesystem::path temporary_name(const std::filesystem::path &path)
{
  return path.parent_path() / ("." + path.filename().string() + ".part");
}

void write_text_file(const std::filesystem::path &path, const std::string &text)
{
  WholeFile file(path);
  file.stream << text;
  file.commit();
}

void sync_to_disk(const std::filesystem::path &path)
{
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0)
    return;
  // Some file systems cannot sync a directory.
  const int error = fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
  close(descriptor);
  if (error != 0)
    cannot_write(path, error);
}
} // namespace tgm
