#ifdef TGM_HAVE_AVX2
#define TGM_LANES_ARCH xsimd::avx
#include "lanes/all_kernels.h"

const tgm::lanes::Kernels tgm::lanes::avx2_kernels = all_kernels;
#endif
