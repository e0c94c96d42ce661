#pragma once

#include "driver/input/simulation.h"
#include "driver/output/formats.h"
#include "driver/output/observers.h"

namespace tgm
{
// Writers of snapshots, which Output/Formats chooses among.
using Formats = Registry<std::unique_ptr<Observer>(const SnapshotLayout &)>;
// Each is asked in every run, and gives null if its parameters leave it off.
using Observers =
  Registry<std::unique_ptr<Observer>(const std::filesystem::path &, const Simulation &)>;

struct OutputOptions
{
  bool any_watches(Observer::Watches what) const
  {
    return std::any_of(observers.begin(), observers.end(),
                       [&](const auto &observer) { return observer->watches() == what; });
  }

  std::filesystem::path directory;
  double interval = 0;       // the whole time span if only its ends are wanted
  double probe_interval = 0; // 0 for every step
  std::vector<double> times; // of more snapshots, the latest first
  std::vector<Point> probes;
  std::vector<NamedExpression> quantities;
  bool time_derivatives = false;
  bool plots = false;
  double checkpoint_interval = 0; // 0 for none
  bool resume = false;
  std::vector<std::unique_ptr<Observer>> observers;
};

void declare_output_parameters(Parameters &parameters);

// It writes no file. The simulation must outlive the result.
OutputOptions read_output_options(const Simulation &simulation, Mistakes &mistakes);
} // namespace tgm
