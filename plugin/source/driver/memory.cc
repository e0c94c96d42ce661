#include "driver/memory.h"

#include "base/text.h"

#include <sys/resource.h>

#include <algorithm>
#include <fstream>
#include <limits>

namespace tgm
{
double available_memory()
{
  double bytes = std::numeric_limits<double>::infinity();
  std::ifstream system("/proc/meminfo");
  for (std::string word; system >> word;)
    if (double kilobytes = 0; word == "MemAvailable:" && system >> kilobytes)
      bytes = 1024 * kilobytes;
  // A container's limit, in either version of control groups.
  for (const char *path :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
    if (double limit = 0; std::ifstream(path) >> limit)
      bytes = std::min(bytes, limit);
  if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  return bytes;
}

std::string memory_text(double bytes)
{
  const char *unit = "bytes";
  for (const char *larger : {"kB", "MB", "GB", "TB", "PB"})
    if (bytes >= 999.5)
    {
      bytes /= 1000;
      unit = larger;
    }
  return rounded_text(bytes, 3) + " " + unit;
}
} // namespace tgm
