#include "lanes/kernels.h"

#include "base/simd.h"

namespace tgm::lanes
{
const Kernels &kernels()
{
  [[maybe_unused]] const Simd level = simd_level();
#ifdef TGM_HAVE_AVX512
  if (level == Simd::avx512)
    return avx512_kernels;
#endif
#ifdef TGM_HAVE_AVX2
  if (level == Simd::avx2)
    return avx2_kernels;
#endif
#ifdef TGM_HAVE_NEON
  if (level == Simd::neon)
    return neon_kernels;
#endif
  return plain_kernels;
}
} // namespace tgm::lanes
