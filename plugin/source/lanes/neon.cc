#ifdef TGM_HAVE_NEON
#define TGM_LANES_ARCH xsimd::neon64
#include "lanes/all_kernels.h"

const tgm::lanes::Kernels tgm::lanes::neon_kernels = all_kernels;
#endif
