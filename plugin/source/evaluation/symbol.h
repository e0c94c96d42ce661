#pragma once

#include "analysis/state_equation.h"
#include "green/mode_system.h"
#include "spectral/space.h"

namespace tgm
{
// Shows the value of each of the operator's terms in each of this rank's modes. Throws InputError.
void for_each_mode(const Problem &equation, const Space &space, Discretisation kind,
                   const std::function<void(std::size_t mode, const Complex *values)> &see);

// These throw ProblemError on all ranks.

// The first-order system of each mode, with the problem's inputs. Nothing if there are constraints.
std::optional<ModeSystem> unconstrained_system(const StateEquation &equation, const Space &space,
                                               Discretisation kind);

// That, or else the system of ConstrainedModes.
ModeSystem make_mode_system(const StateEquation &equation, const Space &space, Discretisation kind);
} // namespace tgm
