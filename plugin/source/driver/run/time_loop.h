#pragma once

#include "driver/input/simulation.h"
#include "driver/output/observer.h"

namespace tgm
{
// Controller::run() with a progress bar, in which `label` names the work. After a signal it throws
// Interruption, between two steps.
void run_time_loop(Controller &controller, const TimeSpan &span, const std::string &label,
                   Controller::Events events = {});

// The fields at the end time.
std::vector<Column> solve(Controller &controller, const Simulation &simulation,
                          const std::string &label, const Controller::Events &events = {});
} // namespace tgm
