#include "base/array.h"

#include "base/simd.h"

#include <sys/mman.h>

#include <atomic>
#include <cstdint>
#include <new>

namespace tgm
{
namespace
{
// Huge pages spare strided transforms their TLB misses.
constexpr std::size_t huge_page = 2 << 20;

TGM_KERNEL double sum_of_zeros(const double *values, std::size_t n)
{
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
  for (std::size_t i = 0; i < n; ++i)
    sum += 0 * values[i];
  return sum;
}
} // namespace

void *allocate_aligned(std::size_t bytes)
{
  const bool large = bytes >= huge_page;
  // Arrays that start alike in their pages would compete for the same sets of the caches.
  static std::atomic<unsigned> n_large = 0;
  const std::size_t offset = large ? n_large++ % 16 * (4096 + 256) : 0;
  void *memory = nullptr;
  if (posix_memalign(&memory, large ? huge_page : 64, offset + bytes) != 0)
    throw std::bad_alloc();
#ifdef TGM_HAVE_MADV_HUGEPAGE
  if (large)
    madvise(memory, (offset + bytes) / huge_page * huge_page, MADV_HUGEPAGE);
#endif
  return static_cast<char *>(memory) + offset;
}

void free_aligned(void *memory, std::size_t bytes)
{
  const auto offset = bytes >= huge_page ? reinterpret_cast<std::uintptr_t>(memory) % huge_page : 0;
  std::free(static_cast<char *>(memory) - offset);
}

bool all_finite(const double *values, std::size_t n)
{
  return in_simd<sum_of_zeros>(values, n) == 0;
}
} // namespace tgm
