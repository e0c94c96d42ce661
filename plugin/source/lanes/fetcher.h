#pragma once

#include "lanes/kernels.h"
#include "lanes/vector.h"

namespace tgm::lanes
{
namespace
{
// Takes a Lookahead, which may be null, into the second-level cache, some bytes at each step.
template <unsigned Bytes>
class Fetcher
{
public:
  TGM_INLINE explicit Fetcher(Lookahead *ahead) : ahead(ahead)
  {
    if (ahead != nullptr)
      span = ahead->current;
  }
  TGM_INLINE ~Fetcher()
  {
    if (ahead != nullptr)
      ahead->current = span;
  }

  TGM_INLINE void step()
  {
    constexpr std::size_t cache_line = 64;
    constexpr std::size_t n_lines = (Bytes + cache_line - 1) / cache_line;
    if (span.begin >= span.end)
    {
      if (ahead == nullptr || ahead->next == ahead->last)
        return;
      span = *ahead->next++;
    }
    TGM_UNROLL
    for (unsigned line = 0; line < n_lines; ++line)
      __builtin_prefetch(span.begin + line * cache_line, 0, 2);
    span.begin += n_lines * cache_line;
  }

private:
  Lookahead *ahead;
  Lookahead::Span span{};
};
} // namespace
} // namespace tgm::lanes
