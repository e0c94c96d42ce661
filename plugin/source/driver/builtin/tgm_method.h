#pragma once

#include "driver/simulation.h"

namespace tgm
{
// The subsection Time stepping/TGM. Throws InputError.
TgmOptions read_tgm_options(const Simulation &simulation);
} // namespace tgm
