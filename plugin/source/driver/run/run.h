#pragma once

#include "driver/output/options.h"
#include "driver/output/solution_plot.h"
#include "driver/output/summary.h"

namespace tgm
{
// One run of the driver, from parameters to files.
class Run
{
public:
  // Checks all input, sets the integrator up and prints an overview. It writes no file, and throws
  // InputError.
  explicit Run(const Parameters &parameters);

  // In place of execute(): tries the checkpoint, and tells what a run would leave to its estimates.
  // It writes no file either.
  void check();

  // Throws InputError for a checkpoint that is refused, and RunError after that.
  void execute();

private:
  Run(const Parameters &parameters, Mistakes mistakes);

  void on_working_ranks(const std::function<void()> &work) const;
  bool load_checkpoint();
  void record(bool resumed);
  void write_all();
  void attempt(const std::function<void()> &work);
  void measure_errors(const Solution &reference);
  void assess();
  void analyse();

  const Simulation simulation;
  OutputOptions output;
  const Communicator &ranks = simulation.run.communicator;
  Warnings warnings;
  std::optional<Controller> controller;
  Solution solution;
  Summary summary;
};
} // namespace tgm
