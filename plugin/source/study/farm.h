#pragma once

#include "host/host.h"

#include <atomic>

namespace tgm
{
// The host of one run among many. It is one rank, and keeps what it is told to itself.
class Worker final : public Host
{
public:
  explicit Worker(unsigned cores, const std::atomic<bool> *stop = nullptr) : stop(stop)
  {
    n_cores = cores;
  }

  bool wants_stop() override { return stop != nullptr && *stop; }

  // Tells the user's host what this one has been told, since the last call.
  void pass_on(Host &host, bool with_warnings);

private:
  void log(Message kind, const std::string &text) override { told.emplace_back(kind, text); }

  const std::atomic<bool> *stop;
  std::vector<std::pair<Message, std::string>> told;
};

// Shares independent jobs out over the ranks and their threads.
class Farm
{
public:
  // A rank has this many threads, and a job needs about this much memory. It is collective.
  Farm(Host &host, unsigned n_threads, double bytes_per_job);

  // The jobs that all ranks together do at once.
  std::size_t width() const { return std::size_t(host.ranks.size()) * n_at_once; }

  // Does the jobs from `first` to before `end`, of which rank r has every size-th from first + r
  // on. The progress shown is their share of `total`. It is collective, throws what a job throws,
  // and returns false if the host has stopped it.
  bool run(std::size_t first, std::size_t end, std::size_t total,
           const std::function<void(std::size_t job, Worker &)> &work);

private:
  Host &host;
  unsigned n_threads;
  unsigned n_at_once;
};
} // namespace tgm
