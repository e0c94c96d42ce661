#pragma once

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

// Compiles a function once per instruction set; the loader picks one. The resolver would run
// before the thread sanitizer is ready.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#if __GNUC__ >= 12
#define TGM_SIMD_CLONES __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define TGM_SIMD_CLONES __attribute__((target_clones("avx2", "default")))
#endif
#else
#define TGM_SIMD_CLONES
#endif

namespace tgm
{
// One and two complex numbers in a SIMD register.
using Pair = double __attribute__((vector_size(16), aligned(8), may_alias));
using Quad = double __attribute__((vector_size(32), aligned(8), may_alias));

// Decaying modes pass through subnormal numbers, which are slow. While this lives, they are zero.
class FlushSubnormals
{
public:
  FlushSubnormals(const FlushSubnormals &) = delete;
  FlushSubnormals &operator=(const FlushSubnormals &) = delete;
#if defined(__x86_64__)
  FlushSubnormals()
  {
    _mm_setcsr(saved | _MM_FLUSH_ZERO_ON);
  }
  ~FlushSubnormals()
  {
    _mm_setcsr(saved);
  }

private:
  unsigned saved = _mm_getcsr();
#else
  FlushSubnormals() {}
#endif
};
} // namespace tgm
