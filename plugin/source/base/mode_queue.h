#pragma once

#include "base/strips.h"

#include <array>
#include <memory>
#include <memory_resource>
#include <type_traits>

namespace tgm
{
// Puts off work on spectra, and then does all of it on one piece after another, while that is in
// the cache. So the end of a forward transform, a stage's sum and the start of a backward transform
// take one pass over memory together.
//
// Until run(), the arrays that jobs refer to must stay where they are, and must not be touched.
class ModeQueue
{
public:
  ModeQueue(const Strips &strips, unsigned threads) : strips(strips), threads(threads) {}
  ModeQueue(const ModeQueue &) = delete;
  ModeQueue &operator=(const ModeQueue &) = delete;

  // Smaller spectra stay in the cache anyway.
  static bool pays(const Strips &strips);

  // For body(piece, worker), which touches that piece alone. An entry takes about `cost`
  // nanoseconds.
  template <typename Body>
  void add(std::size_t cost, const Body &body);
  // For body(strip), which may use the threads itself.
  template <typename Body>
  void add_for_strips(const Body &body);
  // Says that the jobs read or write this array.
  void expect(const Complex *spectrum);
  // A copy that lasts until the jobs have run.
  template <typename T>
  const T *keep(const T *items, std::size_t n = 1);

  void run();
  // Drops the jobs.
  void clear();

private:
  struct Job
  {
    const void *body;
    void (*on_piece)(const void *body, const Piece &piece, unsigned worker);
    void (*on_strip)(const void *body, const Strip &strip);
    std::size_t cost;
  };
  void run_on(Range pieces, Range of_jobs) const;

  Strips strips;
  unsigned threads;
  std::vector<Job> jobs;
  // Fetching more would push them out of the cache again.
  static constexpr std::size_t most_arrays = 8;
  std::vector<const Complex *> arrays;
  std::array<std::byte, 8192> first_block;
  std::pmr::monotonic_buffer_resource memory{first_block.data(), first_block.size()};
};

// Calls body(piece, worker) for the numbers of these pieces, on the threads. Each has neighbours,
// as in other passes over the entries, so that they stay in its cache.
template <typename Body>
void for_each_piece(const Strips &strips, Range pieces, unsigned threads, std::size_t cost,
                    const Body &body)
{
  const bool may_share = threads > 1 && pieces.size > 1;
  parallel_for(threads, pieces.size, may_share ? cost * strips.piece(pieces.begin).entries.size : 0,
               [&](std::size_t begin, std::size_t end, unsigned worker)
               {
                 for (std::size_t k = begin; k < end; ++k)
                   body(pieces.begin + k, worker);
               });
}

// The items, for a job of this queue, which may be null.
template <typename T>
const T *kept_in(ModeQueue *queue, const std::vector<T> &items)
{
  return queue != nullptr ? queue->keep(items.data(), items.size()) : items.data();
}

// These three do their work in the queue, or at once if that is null. So `body` holds copies.

template <typename Body>
void on_pieces(ModeQueue *queue, const Strips &strips, unsigned threads, std::size_t cost,
               const Body &body)
{
  if (queue != nullptr)
    queue->add(cost, body);
  else
    for_each_piece(strips, {0, strips.n_pieces()}, threads, cost,
                   [&](std::size_t piece, unsigned worker) { body(strips.piece(piece), worker); });
}

template <typename Body>
void on_strips(ModeQueue *queue, const Strips &strips, const Body &body)
{
  if (queue != nullptr)
    queue->add_for_strips(body);
  else
    for (std::size_t k = 0; k < strips.n_strips(); ++k)
      body(strips.strip(k));
}

// Calls body(part, worker) on parts of the ranges, which must last.
template <typename Body>
void on_entries(ModeQueue *queue, const EntryRanges &ranges, unsigned threads, std::size_t cost,
                const Body &body)
{
  if (queue == nullptr)
    return parallel_for(threads, ranges, cost, body);
  queue->add(cost,
             [&ranges, body](const Piece &piece, unsigned worker)
             {
               const Range &own = piece.entries;
               auto range =
                 std::partition_point(ranges.begin(), ranges.end(),
                                      [&](const Range &r) { return r.end() <= own.begin; });
               for (; range != ranges.end() && range->begin < own.end(); ++range)
                 body(overlap(*range, own), worker);
             });
}

template <typename T>
const T *ModeQueue::keep(const T *items, std::size_t n)
{
  static_assert(std::is_trivially_destructible_v<T>);
  T *copy = std::pmr::polymorphic_allocator<T>(&memory).allocate(n);
  std::uninitialized_copy_n(items, n, copy);
  return copy;
}

template <typename Body>
void ModeQueue::add(std::size_t cost, const Body &body)
{
  const auto call = [](const void *kept, const Piece &piece, unsigned worker)
  { (*static_cast<const Body *>(kept))(piece, worker); };
  jobs.push_back({keep(&body), call, nullptr, cost});
}

template <typename Body>
void ModeQueue::add_for_strips(const Body &body)
{
  const auto call = [](const void *kept, const Strip &strip)
  { (*static_cast<const Body *>(kept))(strip); };
  jobs.push_back({keep(&body), nullptr, call, 0});
}
} // namespace tgm
