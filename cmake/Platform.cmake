# What the compiler and the system offer. Each feature has a plain fallback, which
# -DTGM_HAVE_<FEATURE>=OFF selects.
include(CheckCXXSourceCompiles)

add_library(tgm_platform INTERFACE)

# Defines the macro TGM_HAVE_<feature> if the source links, with the libraries that follow it.
function(tgm_check feature source)
  set(CMAKE_REQUIRED_LIBRARIES ${ARGN})
  set(CMAKE_REQUIRED_QUIET ON)
  check_cxx_source_compiles("${source}" TGM_HAVE_${feature})
  if(TGM_HAVE_${feature})
    target_compile_definitions(tgm_platform INTERFACE TGM_HAVE_${feature})
    target_link_libraries(tgm_platform INTERFACE ${ARGN})
  endif()
endfunction()

tgm_check(SCHED_GETAFFINITY "#include <sched.h>
  int main() { cpu_set_t cores; return sched_getaffinity(0, sizeof cores, &cores); }")
tgm_check(SC_PHYS_PAGES "#include <unistd.h>
  int main() { return sysconf(_SC_PHYS_PAGES) < 0; }")
tgm_check(MADV_HUGEPAGE "#include <sys/mman.h>
  int main() { return madvise(nullptr, 0, MADV_HUGEPAGE); }")
tgm_check(ELF "#include <elf.h>
  int main() { return sizeof(Elf64_Dyn) == 0; }")

tgm_check(SSE_CONTROL "#include <xmmintrin.h>
  int main() { _mm_setcsr(_mm_getcsr() | _MM_FLUSH_ZERO_ON); }")
tgm_check(AVX2 "[[gnu::target(\"avx2,fma\")]] int wide() { return 0; }
  int main() { return __builtin_cpu_supports(\"avx2\") ? wide() : 0; }")
tgm_check(NEON "#include <arm_neon.h>
  int main() { return vgetq_lane_f64(vdupq_n_f64(0), 0) != 0; }")
if(TGM_HAVE_AVX2)
  tgm_check(AVX512 "[[gnu::target(\"avx512f,avx512dq,avx512vl\")]] int wide() { return 0; }
    int main() { return __builtin_cpu_supports(\"avx512vl\") ? wide() : 0; }")
  # erf is among the last functions that glibc has added, in 2.35.
  tgm_check(LIBMVEC "extern \"C\" void _ZGVdN4v_erf();
    int main() { _ZGVdN4v_erf(); }" mvec)
endif()

tgm_check(FLOAT128 "int main(int n, char **) { return __float128(n) * n < 0; }")
tgm_check(QUADRUPLE_LONG_DOUBLE "#include <limits>
  int main() { static_assert(std::numeric_limits<long double>::digits >= 113); }")
if(NOT TGM_HAVE_FLOAT128 AND NOT TGM_HAVE_QUADRUPLE_LONG_DOUBLE)
  target_link_libraries(tgm_platform INTERFACE tgm_boost)
endif()

check_cxx_source_compiles("#include <charconv>
  int main(int, char **words) { double x; return std::from_chars(*words, *words, x).ptr == nullptr; }"
  TGM_HAVE_FROM_CHARS)
if(NOT TGM_HAVE_FROM_CHARS)
  message(FATAL_ERROR "TGM needs C++17's std::from_chars for double: libstdc++ 11 or libc++ 20, or later.")
endif()
