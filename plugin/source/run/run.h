#pragma once

#include "record/options.h"
#include "record/solution_plot.h"

namespace tgm
{
// One run of a case. It shares nothing with other runs, on this thread or on others.
class Run
{
public:
  // Checks all input, sets the integrator up and reports an overview. It writes no file, and throws
  // InputError. With `memory` the run leaves its results there, and else in its directory. All
  // three must outlive it.
  Run(const Input &asked, Host &host, Results *memory = nullptr);

  // In place of execute(): tries the checkpoint, and tells what a run would leave to its estimates.
  // It writes no file either.
  void check();

  // Throws InputError for a checkpoint that is refused, and RunError after that.
  void execute();

private:
  Run(const Input &asked, Host &host, Results *memory, Mistakes mistakes);

  void on_working_ranks(const std::function<void()> &work) const;
  bool load_checkpoint();
  void record(bool resumed);
  void write_all();
  void attempt(const std::function<void()> &work);
  void measure_errors(const Solution &reference);
  void assess();
  void analyse();

  Simulation simulation;
  OutputOptions output;
  const Communicator &ranks = simulation.run.communicator;
  Host &host = simulation.host;
  // Those of the checkpoint that it resumes.
  std::string plans;
  Warnings warnings;
  std::optional<Controller> controller;
  Solution solution;
  Summary summary;
};
} // namespace tgm
