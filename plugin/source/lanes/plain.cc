#include "lanes/all_kernels.h"

const tgm::lanes::Kernels tgm::lanes::plain_kernels = all_kernels;
