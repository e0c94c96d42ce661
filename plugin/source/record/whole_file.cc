#include "record/whole_file.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <fcntl.h>
#include <unistd.h>

#include <cstring>

namespace tgm
{
namespace
{
[[noreturn]] void cannot_write(const std::filesystem::path &path, const std::string &cause)
{
  throw RunError("Cannot write " + quote(path.string()) + ": " + cause + ".");
}
} // namespace

WholeFile::WholeFile(std::filesystem::path name)
  : path(std::move(name)), location_(temporary_name(path))
{
  // An NFS client may remember the temporary name for a file that has its real one by now.
  unlink(location_.c_str());
  descriptor = open(location_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0)
    fail();
}

WholeFile::~WholeFile()
{
  close(descriptor);
  if (location_ != path)
    unlink(location_.c_str());
}

void WholeFile::append(std::string_view bytes)
{
  write_at(size_, bytes);
  size_ += bytes.size();
}

void WholeFile::write_at(std::size_t offset, std::string_view bytes)
{
  for (std::size_t done = 0; done < bytes.size();)
    if (const ssize_t n =
          pwrite(descriptor, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done));
        n >= 0)
      done += n;
    else if (errno != EINTR)
      fail();
}

void WholeFile::flush()
{
  if (close(dup(descriptor)) != 0)
    fail();
}

void WholeFile::sync()
{
  if (fsync(descriptor) != 0 && errno != EINVAL)
    fail();
}

void WholeFile::forget_cache()
{
  fsync(descriptor);
#ifdef POSIX_FADV_DONTNEED
  posix_fadvise(descriptor, 0, 0, POSIX_FADV_DONTNEED);
#endif
}

void WholeFile::commit()
{
  flush();
  if (location_ == path)
    return;
  if (std::rename(location_.c_str(), path.c_str()) != 0)
    fail();
  location_ = path;
}

void WholeFile::fail() const
{
  fail(std::strerror(errno));
}

void WholeFile::fail(const std::string &cause) const
{
  cannot_write(path, cause);
}

std::filesystem::path temporary_name(const std::filesystem::path &path)
{
  return path.parent_path() / ("." + path.filename().string() + ".part");
}

std::size_t size_on_disk(const std::filesystem::path &path)
{
  std::error_code absent;
  const std::size_t size = std::filesystem::file_size(path, absent);
  return absent ? 0 : size;
}

void write_text_file(const std::filesystem::path &path, std::string_view text)
{
  WholeFile file(path);
  file.append(text);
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
    cannot_write(path, std::strerror(error));
}
} // namespace tgm
