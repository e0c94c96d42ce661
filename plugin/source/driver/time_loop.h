#pragma once

#include "driver/output/observer.h"
#include "driver/time_grid.h"

#include <functional>

namespace tgm
{
struct LoopEvents
{
  // Called at the start and after each step. While it is set, no steps are merged.
  std::function<void()> every_step;
  // Called with the time that the next step will reach, before which the integrator can be read.
  std::function<void(double)> before_step;
};

// Steps to the end time. `label` names the work in the progress bar. Throws BlowUp.
void run_time_loop(Integrator &integrator, const TimeGrid &times, const std::string &label,
                   const LoopEvents &events = {});

// The fields at the end time. Throws BlowUp.
std::vector<Column> solve(Integrator &integrator, const Problem &problem, double step,
                          const std::string &label);
} // namespace tgm
