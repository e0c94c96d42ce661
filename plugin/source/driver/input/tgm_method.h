#pragma once

#include "driver/input/simulation.h"

namespace tgm
{
// The subsection Time stepping/TGM, and the tolerances.
TgmOptions read_tgm_options(const Simulation &simulation, Mistakes &mistakes);
// The same, but it throws its mistakes.
TgmOptions read_tgm_options(const Simulation &simulation);
} // namespace tgm
