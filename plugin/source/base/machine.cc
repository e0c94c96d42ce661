#include "base/parallel.h"

#ifdef TGM_HAVE_SCHED_GETAFFINITY
#include <sched.h>
#endif
#include <unistd.h>

#include <bitset>
#include <limits>
#include <thread>

namespace tgm
{
std::vector<std::uint64_t> core_mask()
{
  std::vector<std::uint64_t> mask;
  const auto add = [&](unsigned core)
  {
    mask.resize(core / 64 + 1);
    mask.back() |= std::uint64_t(1) << core % 64;
  };
#ifdef TGM_HAVE_SCHED_GETAFFINITY
  if (cpu_set_t cores; sched_getaffinity(0, sizeof cores, &cores) == 0)
    for (unsigned core = 0; core < CPU_SETSIZE; ++core)
      if (CPU_ISSET(core, &cores))
        add(core);
#endif
  if (mask.empty())
    for (unsigned core = 0, n = std::max(1U, std::thread::hardware_concurrency()); core < n; ++core)
      add(core);
  return mask;
}

unsigned available_cores()
{
  unsigned n = 0;
  for (const std::uint64_t word : core_mask())
    n += std::bitset<64>(word).count();
  return n;
}

double physical_memory()
{
#ifdef TGM_HAVE_SC_PHYS_PAGES
  if (const long pages = sysconf(_SC_PHYS_PAGES); pages > 0)
    return static_cast<double>(pages) * static_cast<double>(sysconf(_SC_PAGESIZE));
#endif
  return std::numeric_limits<double>::infinity();
}
} // namespace tgm
