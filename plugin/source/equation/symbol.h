#pragma once

#include "equation/linear_operator.h"
#include "green/mode_system.h"
#include "spectral/space.h"

namespace tgm
{
// The first-order system of each mode. Input j of it is the source of the equation's row
// forced_rows[j]. Throws InputError if the highest time derivatives cannot be solved for.
ModeSystem make_mode_system(const LinearOperator &op, const Space &space, Discretisation kind,
                            const std::vector<unsigned> &forced_rows);
} // namespace tgm
