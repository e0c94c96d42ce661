#include "simulation.h"

#include <gtest/gtest.h>

#include <atomic>

namespace
{
std::atomic<std::size_t> n_allocations = 0;
}

// The address sanitizer brings its own allocator.
#ifndef __SANITIZE_ADDRESS__
extern "C" int posix_memalign(void **memory, std::size_t alignment, std::size_t bytes) noexcept
{
  ++n_allocations;
  *memory = std::aligned_alloc(alignment, (bytes / alignment + 1) * alignment);
  return *memory != nullptr ? 0 : ENOMEM;
}

[[gnu::noinline]] void *operator new(std::size_t bytes)
{
  ++n_allocations;
  if (void *memory = std::malloc(bytes))
    return memory;
  throw std::bad_alloc();
}

[[gnu::noinline]] void operator delete(void *memory) noexcept
{
  std::free(memory);
}

[[gnu::noinline]] void operator delete(void *memory, std::size_t /*bytes*/) noexcept
{
  std::free(memory);
}
#endif

namespace tgm::test
{
TEST(Stepping, AllocatesNothingOnceWarm)
{
  for (const Settings &settings : {tgm_with(), tgm_with(SourceRule::midpoint), fdm_with(),
                                   Settings{rk4_method()}, Settings{crank_nicolson_method()}})
    for (const char *source : {"sin(x)*cos(t)", "sin(x)/(1 + t)", "exp(sin(x + y - t))", "-u^3"})
    {
      const double step = 1e-3;
      const auto trajectory =
        start(make_problem({circle(8), circle(6)}, "dt(u,2) - lap(u)", source, "u = sin(x)", 2),
              settings, {1, step});
      // Long enough for deferred steps to be taken in each half.
      constexpr int n_steps = 600;
      std::size_t before = 0;
      for (int n = 1; n <= 2 * n_steps; ++n)
      {
        if (n == n_steps)
          before = n_allocations;
        trajectory->advance({step, n * step});
      }
      const std::size_t during = n_allocations - before;
      EXPECT_EQ(during, 0U) << trajectory->description().at(0) << ", " << source;
    }
}
} // namespace tgm::test
