#pragma once

#include "equation/problem.h"

#include <optional>

namespace tgm
{
// Between walls, a derivative sees a given function mirrored. This finds a derivative whose
// argument has a slope at a wall, and so a kink there, which makes the result wrong.
std::optional<Expr> find_wall_kink(const Problem &problem);
} // namespace tgm
