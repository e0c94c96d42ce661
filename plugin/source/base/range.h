#pragma once

#include "base/parallel.h"

namespace tgm
{
struct Range
{
  std::size_t begin = 0;
  std::size_t size = 0;

  std::size_t end() const { return begin + size; }
  bool holds(std::size_t index) const { return index >= begin && index < end(); }
};

// If there is none, it is empty and lies at one end of `b`.
inline Range overlap(Range a, Range b)
{
  const std::size_t begin = std::clamp(a.begin, b.begin, b.end());
  return {begin, std::clamp(a.end(), b.begin, b.end()) - begin};
}

// Entries of a spectrum, in order. Kernels take two at a time, so each range begins at an even
// entry, and only one that ends the spectrum has an odd size.
using EntryRanges = std::vector<Range>;

// The rest of the first n.
inline EntryRanges complement(const EntryRanges &ranges, std::size_t n)
{
  EntryRanges rest;
  std::size_t begin = 0;
  for (const Range &range : ranges)
  {
    if (begin < range.begin)
      rest.push_back({begin, range.begin - begin});
    begin = range.end();
  }
  if (begin < n)
    rest.push_back({begin, n - begin});
  return rest;
}

// Calls body(part, worker) on the threads, for parts that begin at even entries. An entry takes
// about `cost` nanoseconds.
template <typename Body>
void parallel_for(unsigned threads, const EntryRanges &ranges, std::size_t cost, const Body &body)
{
  std::size_t n = 0;
  for (const Range &range : ranges)
    n += range.size;
  parallel_for(threads, (n + 1) / 2, 2 * cost,
               [&](std::size_t begin, std::size_t end, unsigned worker)
               {
                 std::size_t before = 0;
                 for (const Range &range : ranges)
                 {
                   const std::size_t first = std::max(2 * begin, before);
                   const std::size_t last = std::min(2 * end, before + range.size);
                   if (first < last)
                     body(Range{range.begin + first - before, last - first}, worker);
                   before += range.size;
                 }
               });
}
} // namespace tgm
