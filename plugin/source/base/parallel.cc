#include "base/parallel.h"

#include <sched.h>

#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace tgm
{
namespace
{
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
      threads.emplace_back([this, index = unsigned(threads.size() + 1), seen = round.load()]
                           { serve(index, seen); });
    announce(
      [&]
      {
        n_jobs = n;
        job = function;
        context = argument;
        unfinished = threads.size();
        ++round;
      });
    run_job(0);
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

  // The next pass of a step follows within microseconds, so poll before sleeping.
  template <typename Condition>
  void wait_until(const Condition &condition)
  {
    for (int poll = 0; poll < 500; ++poll)
    {
      if (condition())
        return;
      std::this_thread::yield();
    }
    std::unique_lock lock(mutex);
    changed.wait(lock, condition);
  }

  void run_job(unsigned index)
  {
    try
    {
      if (index < n_jobs)
        job(context, index);
    }
    catch (...)
    {
      announce([&] { failure = std::current_exception(); });
    }
  }

  void serve(unsigned index, unsigned long seen)
  {
    for (;; ++seen)
    {
      wait_until([&] { return stopping || round != seen; });
      if (stopping)
        return;
      run_job(index);
      if (--unfinished == 0)
        announce([] {});
    }
  }

  std::vector<std::thread> threads;
  std::mutex mutex;
  std::condition_variable changed;
  std::atomic<bool> busy = false;
  std::atomic<bool> stopping = false;
  std::atomic<unsigned long> round = 0;
  std::atomic<std::size_t> unfinished = 0;
  unsigned n_jobs = 0;
  void (*job)(const void *, unsigned) = nullptr;
  const void *context = nullptr;
  std::exception_ptr failure;
};
} // namespace

unsigned available_cores()
{
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0)
    return CPU_COUNT(&cores);
  return std::max(1U, std::thread::hardware_concurrency());
}

void run_jobs(unsigned n_jobs, void (*job)(const void *, unsigned), const void *context)
{
  static ThreadPool pool;
  if (!pool.try_run(n_jobs, job, context))
    for (unsigned index = 0; index < n_jobs; ++index)
      job(context, index);
}
} // namespace tgm
