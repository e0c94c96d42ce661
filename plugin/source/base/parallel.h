#pragma once

#include <tgm/detail/export.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace tgm
{
// A bit for each core that this process may run on. Where the system cannot tell, that is all.
TGM_EXPORT std::vector<std::uint64_t> core_mask();
TGM_EXPORT unsigned available_cores();

// In bytes, and infinite if unknown.
TGM_EXPORT double physical_memory();

// Calls job(context, 0) ... job(context, n_jobs - 1) on the process's thread pool, and rethrows
// the first exception. While the pool serves another caller, they run on this thread.
void run_jobs(unsigned n_jobs, void (*job)(const void *, unsigned), const void *context);

// Calls body(begin, end, worker) on equal parts of [0, n), with worker < threads. An item takes
// about `cost` nanoseconds; work too small to repay a wake-up stays on this thread.
template <typename Body>
void parallel_for(unsigned threads, std::size_t n, std::size_t cost, const Body &body)
{
  constexpr std::size_t least_work = 15000;
  const auto workers =
    static_cast<unsigned>(std::min({std::size_t(threads), n, n * cost / least_work}));
  if (workers <= 1)
  {
    body(std::size_t(0), n, 0U);
    return;
  }
  const auto part = [&](unsigned worker)
  { body(n * worker / workers, n * (worker + 1) / workers, worker); };
  run_jobs(
    workers,
    [](const void *context, unsigned worker) { (*static_cast<decltype(&part)>(context))(worker); },
    &part);
}
} // namespace tgm
