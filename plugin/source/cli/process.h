#pragma once

#include "cli/launcher.h"
#include "cli/progress_bar.h"
#include "host/host.h"

#include <optional>

namespace tgm
{
// Exit statuses.
constexpr int run_failed = 1;
constexpr int bad_input = 2;

// The driver as the host of a run, with the standard streams, signals and MPI.
class Process final : public Host
{
public:
  // Starts MPI only if a launcher offers it, since it takes a while. Only rank 0 then prints.
  explicit Process(bool needs_ranks);
  Process(const Process &) = delete;
  Process &operator=(const Process &) = delete;
  ~Process() override;

  // Throws InputError if a launcher's tasks do not know of each other.
  void require_joined_tasks() const;

  // From now on SIGTERM and SIGINT only ask the run to stop, but a second SIGINT ends the process.
  // A file that grows past its limit becomes an ordinary error, and a closed pipe stops nothing.
  static void catch_signals();

  bool wants_stop() override;
  void show_progress(const std::string &label, double fraction_done) override;
  void end_progress() override { progress_bar.reset(); }
  void await_common_failure(const std::string &message) override;

private:
  void log(Message kind, const std::string &text) override;

  Launcher launcher;
  bool has_mpi;
  bool has_terminal = false;
  std::optional<ProgressBar> progress_bar;
};
} // namespace tgm
