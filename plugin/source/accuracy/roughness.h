#pragma once

#include "analysis/state_equation.h"

namespace tgm
{
// The step in which the source's factors of time alone are least like a polynomial, as at a pulse
// or a switch.
struct RoughestStep
{
  double time; // within it
  // How many such steps all the steps' errors come to.
  double weight;
};

// Nothing if there are no such factors, or if looking takes more than this much work.
std::optional<RoughestStep> find_roughest_step(const StateEquation &problem, double step,
                                               double most_work);
} // namespace tgm
