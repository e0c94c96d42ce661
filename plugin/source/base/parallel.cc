#include "base/parallel.h"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>

namespace tgm
{
namespace
{
// Each job has its own thread, and so its own cache. But on a busy machine that thread may not run
// for long, so the caller takes every job that has not begun when its own is done.
class ThreadPool
{
public:
  ~ThreadPool()
  {
    announce([&] { stopping = true; });
    for (std::thread &thread : threads)
      thread.join();
  }

  bool try_run(unsigned n, void (*function)(const void *, unsigned), const void *argument)
  {
    if (busy.exchange(true))
      return false;
    while (threads.size() + 1 < n)
      threads.emplace_back([this, index = unsigned(threads.size() + 1),
                            &open = open_jobs.emplace_back(false)] { serve(index, open); });
    announce(
      [&]
      {
        job = function;
        context = argument;
        unfinished = n - 1;
        for (unsigned index = 1; index < n; ++index)
          open_jobs[index - 1] = true;
        ++round;
      });
    run_job(0);
    for (unsigned index = n - 1; index > 0; --index)
      take_job(index, open_jobs[index - 1]);
    wait_until([&] { return unfinished == 0; });
    const std::exception_ptr thrown = std::exchange(failure, nullptr);
    busy = false;
    if (thrown)
      std::rethrow_exception(thrown);
    return true;
  }

private:
  template <typename Change>
  void announce(const Change &change)
  {
    const std::lock_guard lock(mutex);
    change();
    changed.notify_all();
  }

  // The next pass of a step follows within microseconds, so poll before sleeping. To yield would
  // give other programs a whole time slice.
  template <typename Condition>
  void wait_until(const Condition &condition)
  {
    using Clock = std::chrono::steady_clock;
    for (const auto end = Clock::now() + std::chrono::microseconds(50); Clock::now() < end;)
      if (condition())
        return;
    std::unique_lock lock(mutex);
    changed.wait(lock, condition);
  }

  void run_job(unsigned index)
  {
    try
    {
      job(context, index);
    }
    catch (...)
    {
      announce([&] { failure = std::current_exception(); });
    }
  }

  void take_job(unsigned index, std::atomic<bool> &open)
  {
    if (!open || !open.exchange(false))
      return;
    run_job(index);
    if (--unfinished == 0)
      announce([] {});
  }

  void serve(unsigned index, std::atomic<bool> &open)
  {
    while (!stopping)
    {
      const unsigned long seen = round;
      take_job(index, open);
      wait_until([&] { return stopping || round != seen; });
    }
  }

  std::vector<std::thread> threads;
  std::mutex mutex;
  std::condition_variable changed;
  std::atomic<bool> busy = false;
  std::atomic<bool> stopping = false;
  std::atomic<unsigned long> round = 0;
  std::atomic<std::size_t> unfinished = 0;
  std::deque<std::atomic<bool>> open_jobs; // for each thread, whether its job has yet to begin
  void (*job)(const void *, unsigned) = nullptr;
  const void *context = nullptr;
  std::exception_ptr failure;
};
} // namespace

void run_jobs(unsigned n_jobs, void (*job)(const void *, unsigned), const void *context)
{
  static ThreadPool pool;
  if (!pool.try_run(n_jobs, job, context))
    for (unsigned index = 0; index < n_jobs; ++index)
      job(context, index);
}
} // namespace tgm
