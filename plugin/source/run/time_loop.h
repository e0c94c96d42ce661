#pragma once

#include "case/simulation.h"
#include "record/summary.h"

namespace tgm
{
// A run that its host has asked to stop.
class Interruption : public RunError
{
public:
  explicit Interruption(Host &host, const std::string &details = "")
    : RunError((host.wall_time.is_limited() && !host.wants_stop()
                  ? "The run stopped, to end within Checkpoint/Wall time."
                  : "A signal stopped the run.") +
               details)
  {
  }
};

inline void note_failure(Summary &summary, const std::exception &failure)
{
  summary.status =
    dynamic_cast<const Interruption *>(&failure) != nullptr ? "interrupted" : "failed";
  summary.failure = message_of(failure);
}

// Controller::run(), whose progress the host shows under this label. If the host wants it to stop,
// it throws Interruption between two steps.
void run_time_loop(Controller &controller, const Simulation &simulation, const std::string &label,
                   Controller::Calls calls = {});

// The fields at the end time.
std::vector<Column> solve(Controller &controller, const Simulation &simulation,
                          const std::string &label, const Controller::Calls &calls = {});
} // namespace tgm
