#pragma once

#include "equation/problem.h"

#include <tgm/detail/export.h>

#include <optional>

namespace tgm
{
// Between walls, a derivative sees a given function mirrored. This tells of a derivative whose
// argument has a slope at a wall, and so a kink there, which makes the result wrong.
TGM_EXPORT std::optional<std::string> wall_kink_warning(const Problem &problem);
} // namespace tgm
