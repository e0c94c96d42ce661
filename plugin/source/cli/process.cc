#include "cli/process.h"

#include "base/limits.h"
#include "cli/mpi.h"

#include <tgm/exceptions.h>

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <iostream>

namespace tgm
{
namespace
{
std::atomic<bool> was_signalled = false;
}

Process::Process(bool needs_ranks)
  : launcher(find_launcher()), has_mpi(needs_ranks && launcher.offers_mpi)
{
  if (has_mpi)
  {
    const Ranks started = start_mpi();
    ranks = started.everyone;
    neighbours = started.on_this_machine;
  }
  n_cores = core_share(neighbours);
  has_terminal = ranks.rank() == 0 && isatty(STDERR_FILENO) != 0;
  if (has_mpi ? ranks.rank() > 0 : !launcher.is_first_task)
    std::cout.setstate(std::ios::failbit);
}

Process::~Process()
{
  std::cout.flush();
  if (has_mpi)
    stop_mpi();
}

void Process::require_joined_tasks() const
{
  if (launcher.started_several && ranks.size() == 1)
    throw InputError("A launcher started several tasks without MPI, so each would solve the whole "
                     "problem and write the same files. " +
                     how_to_join_tasks() +
                     " If each task is meant as a run of its own, set TGM_MPI=off in the "
                     "environment, and give each its own Output/Directory.");
}

void Process::catch_signals()
{
  for (const int number : {SIGTERM, SIGINT})
  {
    struct sigaction action = {};
    action.sa_handler = [](int /*number*/) { was_signalled = true; };
    action.sa_flags = static_cast<int>(SA_RESTART | (number == SIGINT ? SA_RESETHAND : 0));
    sigaction(number, &action, nullptr);
  }
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
}

bool Process::wants_stop()
{
  return was_signalled;
}

void Process::show_progress(const std::string &label, double fraction_done)
{
  if (progress_bar)
    progress_bar->update(fraction_done);
  else if (has_terminal)
    progress_bar.emplace(label, fraction_done);
}

void Process::await_common_failure(const std::string &message)
{
  await_failure_of_all(message, run_failed);
}

void Process::log(Message kind, const std::string &text)
{
  if (kind == Message::report)
    std::cout << text << std::endl;
  else
    std::cerr << (kind == Message::note ? "Note: " : "Warning: ") + text + "\n";
}
} // namespace tgm
