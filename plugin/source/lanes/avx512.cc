#ifdef TGM_HAVE_AVX512
#define TGM_LANES_ARCH xsimd::avx512f
#include "lanes/all_kernels.h"

const tgm::lanes::Kernels tgm::lanes::avx512_kernels = all_kernels;
#endif
