#pragma once

#include "model/problem.h"
#include "spectral/space.h"

namespace tgm
{
// The problem with the means of its coefficients around each point, if some of them jump. A jump
// then counts where it lies, and not at the nearest midpoint. `is_padded` says that the medium will
// be evaluated on a finer grid, which has other links. It is collective.
std::optional<Problem> with_averaged_medium(const Problem &problem, const Space &space,
                                            bool is_padded);
} // namespace tgm
