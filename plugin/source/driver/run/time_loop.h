#pragma once

#include "driver/input/simulation.h"
#include "driver/output/observer.h"

#include <functional>

namespace tgm
{
struct LoopEvents
{
  // Whether steps that have no time error may be taken as one.
  bool merge_steps = true;
  // Called with the time that the next step will reach, before which the integrator can be read.
  std::function<void(double)> before_step;
  // Called with the number of steps that were just taken.
  std::function<void(std::uint64_t)> after_step;
};

// Steps from wherever the integrator is to the end time. `label` names the work in the progress
// bar. Throws BlowUp, or Interruption between two steps.
void run_time_loop(Integrator &integrator, const Simulation &simulation, double step,
                   const std::string &label, const LoopEvents &events = {});

// The fields at the end time.
std::vector<Column> solve(Integrator &integrator, const Simulation &simulation, double step,
                          const std::string &label);
} // namespace tgm
