#include "base/array.h"

#include "base/simd.h"

#include <sys/mman.h>

#include <new>

namespace tgm
{
void *allocate_aligned(std::size_t bytes)
{
  // Huge pages spare strided transforms their TLB misses.
  constexpr std::size_t huge_page = 2 << 20;
  const bool large = bytes >= huge_page;
  void *memory = nullptr;
  if (posix_memalign(&memory, large ? huge_page : 64, bytes) != 0)
    throw std::bad_alloc();
  if (large)
    madvise(memory, bytes / huge_page * huge_page, MADV_HUGEPAGE);
  return memory;
}

namespace
{
TGM_SIMD_CLONES double sum_of_zeros(const double *values, std::size_t n)
{
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
  for (std::size_t i = 0; i < n; ++i)
    sum += 0 * values[i];
  return sum;
}
} // namespace

bool all_finite(const double *values, std::size_t n)
{
  return sum_of_zeros(values, n) == 0;
}
} // namespace tgm
