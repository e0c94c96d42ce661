#pragma once

#include "case/simulation.h"

// The lists of a comparison. All of it throws InputError.
namespace tgm
{
// An integrator, or a variant such as tgm:midpoint or fdm:8, with the rest of the run's settings.
Settings parse_contender(const std::string &entry, const std::vector<Method> &methods,
                         Settings settings);

// Why a contender's variant makes no difference to the problem. Empty if it may.
std::string idle_variant(const Settings &contender, const Simulation &simulation);

// "16, 32", or with a count for each axis "32, 16; 64, 32". All have the box of `own`.
std::vector<Grid> parse_grids(const std::string &text, const Grid &own, const Scope &scope);
} // namespace tgm
