#include "record/whole_file.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <thread>

namespace tgm
{
namespace
{
int open_lock(const std::filesystem::path &path)
{
  return open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
}

// The run that held the lock removes it as it ends. Unlike stat(), open() asks an NFS server.
bool is_still_named(int descriptor, const std::filesystem::path &path)
{
  const int named = open_lock(path);
  struct stat ours = {};
  struct stat theirs = {};
  const bool same =
    fstat(descriptor, &ours) == 0 && fstat(named, &theirs) == 0 && ours.st_ino == theirs.st_ino;
  close(named);
  return same;
}
} // namespace

// NFS shares the lock of a regular file among its clients, but not that of a directory.
OutputDirectory::OutputDirectory(const std::filesystem::path &path) : lock(path / ".lock")
{
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error)
    throw RunError("Cannot create the directory " + quote(path.string()) + ": " + error.message() +
                   ".");
  // The ranks of a killed run can take a moment to go. A file system without locks is no error.
  constexpr int most_tries = 100;
  constexpr std::chrono::milliseconds pause(100);
  for (int tries = 0; tries < most_tries; ++tries)
  {
    descriptor = open_lock(lock);
    if (flock(descriptor, LOCK_EX | LOCK_NB) == 0 ? is_still_named(descriptor, lock)
                                                  : errno != EWOULDBLOCK && errno != ESTALE)
      return;
    close(descriptor);
    std::this_thread::sleep_for(pause);
  }
  throw RunError("Another run is writing to " + quote(path.string()) +
                 ". Wait for it, or set another Output/Directory.");
}

OutputDirectory::~OutputDirectory()
{
  unlink(lock.c_str());
  close(descriptor);
}
} // namespace tgm
