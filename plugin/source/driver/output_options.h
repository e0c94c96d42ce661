#pragma once

#include "driver/output/observer.h"
#include "driver/simulation.h"

#include <filesystem>

namespace tgm
{
// Writers of snapshots, which Output/Formats chooses among.
using Formats = Registry<std::unique_ptr<Observer>(const std::filesystem::path &, const Problem &)>;
// Each is asked in every run, and gives null if its parameters leave it off.
using Observers =
  Registry<std::unique_ptr<Observer>(const std::filesystem::path &, const Simulation &)>;

using ObserverList = std::vector<std::unique_ptr<Observer>>;

struct OutputOptions
{
  std::filesystem::path directory;
  double interval = 0; // the whole time span if only its ends are wanted
  bool time_derivatives = false;
  bool plots = false;
  ObserverList observers;
};

void declare_output_parameters(Parameters &parameters);

// Throws InputError, and touches no file.
OutputOptions read_output_options(const Simulation &simulation);
} // namespace tgm
