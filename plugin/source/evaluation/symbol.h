#pragma once

#include "analysis/compiled_problem.h"
#include "green/mode_system.h"
#include "spectral/space.h"

namespace tgm
{
// The first-order system of each mode, with the problem's inputs. Throws ProblemError on all ranks
// if the highest time derivatives cannot be solved for.
ModeSystem make_mode_system(const CompiledProblem &problem, const Space &space,
                            Discretisation kind);
} // namespace tgm
