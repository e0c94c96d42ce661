#pragma once

#include <tgm/detail/export.h>

#ifdef TGM_HAVE_SSE_CONTROL
#include <xmmintrin.h>
#endif

// A kernel is called through in_simd(), and compiled once for each instruction set.
#define TGM_KERNEL [[gnu::always_inline]] inline

namespace tgm
{
// One and two complex numbers in a SIMD register, at any address of a double. Clang forgets that
// alignment in `using` and in `auto`, and its aligned loads then fault.
typedef double Pair __attribute__((vector_size(16), aligned(8), may_alias)); // NOLINT
typedef double Quad __attribute__((vector_size(32), aligned(8), may_alias)); // NOLINT
static_assert(alignof(Quad) == alignof(double));

// The instruction sets that kernels are compiled for.
enum class Simd
{
  none,
  neon,
  avx2,
  avx512
};

// The widest that this processor has, and that the environment variable TGM_SIMD allows. Throws
// InputError if that names none of them.
TGM_EXPORT Simd simd_level();

template <auto Kernel, typename = decltype(Kernel)>
struct Clones;

template <auto Kernel, typename Result, typename... Arguments>
struct Clones<Kernel, Result (*)(Arguments...)>
{
  [[gnu::noinline]] static Result plain(Arguments... arguments) { return Kernel(arguments...); }
#ifdef TGM_HAVE_AVX2
  [[gnu::target("avx2,fma")]] static Result avx2(Arguments... arguments)
  {
    return Kernel(arguments...);
  }
#endif
#ifdef TGM_HAVE_AVX512
  [[gnu::target("avx512f,avx512dq,avx512vl,fma")]] static Result avx512(Arguments... arguments)
  {
    return Kernel(arguments...);
  }
#endif

  static Result best(Arguments... arguments)
  {
    [[maybe_unused]] const Simd level = simd_level();
#ifdef TGM_HAVE_AVX512
    if (level == Simd::avx512)
      return avx512(arguments...);
#endif
#ifdef TGM_HAVE_AVX2
    if (level == Simd::avx2)
      return avx2(arguments...);
#endif
    return plain(arguments...);
  }
};

// Runs a loop that the compiler vectorises in the widest registers. The compilers' own clones would
// do, but Clang's take no templates, and all need a loader with indirect functions.
template <auto Kernel>
constexpr auto in_simd = Clones<Kernel>::best;

// Decaying modes pass through subnormal numbers, which are slow on x86. While this lives, they are
// zero there.
class FlushSubnormals
{
public:
  FlushSubnormals(const FlushSubnormals &) = delete;
  FlushSubnormals &operator=(const FlushSubnormals &) = delete;
#ifdef TGM_HAVE_SSE_CONTROL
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
