#include "driver/output/whole_file.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <thread>

namespace tgm
{
OutputDirectory::OutputDirectory(const std::filesystem::path &path)
{
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error)
    throw RunError("Cannot create the directory " + quote(path.string()) + ": " + error.message() +
                   ".");
  descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  // The ranks of a killed run can take a moment to go. A file system without locks is no error.
  for (int tries = 0; flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK; ++tries)
  {
    if (tries == 100)
    {
      close(descriptor);
      throw RunError("Another run is writing to " + quote(path.string()) +
                     ". Wait for it, or set another Output/Directory.");
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
}

OutputDirectory::~OutputDirectory()
{
  close(descriptor);
}
} // namespace tgm
