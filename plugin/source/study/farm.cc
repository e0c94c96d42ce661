#include "study/farm.h"

#include "base/limits.h"

#include <algorithm>
#include <future>
#include <utility>

namespace tgm
{
void Worker::pass_on(Host &host, bool with_warnings)
{
  for (const auto &[kind, text] : std::exchange(told, {}))
    if (kind == Message::report)
      host.report(text);
    else if (kind == Message::note)
      host.note(text);
    else if (with_warnings)
      host.warn(text);
}

Farm::Farm(Host &host, unsigned threads, double bytes_per_job)
  : host(host), n_threads(static_cast<unsigned>(host.ranks.min(threads)))
{
  // The other half is for results and estimates.
  const double n_fitting = host.ranks.min(memory_share(host.neighbours)) / (2 * bytes_per_job + 1);
  n_at_once = static_cast<unsigned>(std::clamp<double>(n_fitting, 1, n_threads));
}

bool Farm::run(std::size_t first, std::size_t end, std::size_t total,
               const std::function<void(std::size_t, Worker &)> &work)
{
  constexpr std::chrono::milliseconds watch_interval(20);
  const auto n_ranks = static_cast<std::size_t>(host.ranks.size());
  const auto n_workers = static_cast<unsigned>(
    std::clamp<std::size_t>((end - first + n_ranks - 1) / n_ranks, 1, n_at_once));
  std::atomic<std::size_t> next = first + host.ranks.rank();
  std::atomic<std::size_t> done = first;
  std::atomic<bool> stop = false;
  const WallTime wall_time = host.wall_time;
  const auto serve = [&]
  {
    for (std::size_t job = next.fetch_add(n_ranks); job < end && !stop;
         job = next.fetch_add(n_ranks))
    {
      Worker worker(n_threads / n_workers, &stop);
      worker.wall_time = wall_time;
      try
      {
        work(job, worker);
        done += n_ranks;
      }
      catch (const std::exception &)
      {
        // The others then fail only because they are stopped.
        if (!worker.must_stop() && !stop.exchange(true))
          throw;
      }
      if (worker.must_stop())
        stop = true;
    }
  };
  // The host is this thread's alone, as MPI and Python want it.
  const auto watch = [&]
  {
    std::vector<std::future<void>> workers(n_workers);
    for (std::future<void> &worker : workers)
      worker = std::async(std::launch::async, serve);
    for (std::future<void> &worker : workers)
      do
      {
        host.show_progress("runs", std::min(1., double(done) / double(total)));
        if (host.must_stop())
          stop = true;
      } while (worker.wait_for(watch_interval) == std::future_status::timeout);
    for (std::future<void> &worker : workers)
      worker.get();
  };
  host.ranks.together(watch);
  return !host.ranks.any(stop);
}
} // namespace tgm
