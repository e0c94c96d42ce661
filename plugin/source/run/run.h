#pragma once

#include "record/options.h"
#include "record/solution_plot.h"
#include "run/task.h"

namespace tgm
{
// One run of a case. It shares nothing with other runs, on this thread or on others.
class Run final : public Task
{
public:
  // The input, the host and any memory must outlive it.
  Run(const Input &asked, Host &host, const Destination &destination = {});

  void check() override;
  void execute() override;

  const Simulation &as_read() const { return simulation; }
  const OutputOptions &output_options() const { return output; }
  // Roughly, of the fullest rank.
  double peak_bytes() const { return bytes; }

private:
  Run(const Input &asked, Host &host, const Destination &destination, Mistakes mistakes);

  void on_working_ranks(const std::function<void()> &work) const;
  bool load_checkpoint();
  void record(bool resumed);
  void write_all();
  void attempt(const std::function<void()> &work);
  void assess();
  void compare_and_plot();

  Simulation simulation;
  OutputOptions output;
  const Communicator &ranks = simulation.run.communicator;
  Host &host = simulation.host;
  double bytes = 0;
  // FFTW's plans, from the checkpoint that it resumes.
  std::string plans;
  Warnings warnings;
  std::optional<Controller> controller;
  Solution solution;
  Summary summary;
};
} // namespace tgm
