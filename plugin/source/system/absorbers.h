#pragma once

#include "system/layers.h"

// The equations that absorb in the layers. Each changes `wide`, which is the problem on the whole
// grid with its operator as it was. They are collective.
namespace tgm
{
// For the operator `wave`: a perfectly matched layer, after Grote and Sim, whose own fields follow
// the problem's. The rows are multiplied by the square of the speed.
WaveMedium matched_medium(const Layers &layers, const Problem &problem, const Space &of_box);
void add_matched_layers(const WaveMedium &medium, const Problem &problem, Problem &wide);

// For any other: a super-grid layer, after Appelo and Colonius. Throws ProblemError for an equation
// that has no waves to absorb.
void add_stretched_layers(const Layers &layers, const Problem &problem, const Space &of_box,
                          Problem &wide);
} // namespace tgm
