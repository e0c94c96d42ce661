#pragma once

#include "case/simulation.h"
#include "record/memory_sink.h"
#include "record/observers.h"

namespace tgm
{
struct OutputOptions : Outputs
{
  bool any_watches(Observer::Watches what) const
  {
    return std::any_of(observers.begin(), observers.end(),
                       [&](const auto &observer) { return observer->watches() == what; });
  }

  std::filesystem::path directory; // empty for a run in memory
  double checkpoint_interval = 0;  // 0 for none
  bool resume = false;
  std::unique_ptr<Sink> sink;
  std::unique_ptr<Gnuplot> plots; // null for none
  std::vector<std::unique_ptr<Observer>> observers;
};

// It writes no file. The simulation must outlive the result. A run without files has no plots and
// no checkpoints.
OutputOptions read_output_options(const Simulation &simulation, const Destination &destination,
                                  Mistakes &mistakes);

// Why this output cannot have checkpoints. Empty if it can.
std::string lack_of_checkpoints(const OutputOptions &output);
} // namespace tgm
