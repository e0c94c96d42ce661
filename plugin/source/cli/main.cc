#include "cli/command_line.h"
#include "cli/mpi.h"
#include "cli/process.h"
#include "cli/same_input.h"
#include "spectral/plan.h"
#include "study/study.h"

#include <iostream>

namespace tgm
{
namespace
{
// For commands whose whole result is what they print.
void print(const std::string &text, const Process &process)
{
  if (!(std::cout << text << std::flush) && process.ranks.rank() == 0)
    throw RunError("Cannot write to the standard output.");
}

void check(const Input &asked, Process &process)
{
  // Plans that were measured would be written to the cache.
  const KeptPlans plans(known_plans());
  make_task(asked, process)->check();
  process.report("The input is valid.");
}

void execute(const Input &asked, Process &process)
{
  const std::unique_ptr<Task> task = make_task(asked, process);
  // Until now a signal ended the process, and so left an earlier run's files alone.
  Process::catch_signals();
  task->execute();
}

void obey(const CommandLine &line, Process &process)
{
  require_same_options(line, process.ranks);
  if (line.has("--help"))
  {
    std::cout << usage();
    return;
  }
  if (line.has("--version"))
    return process.report("tgm " TGM_VERSION);

  process.require_joined_tasks();
  const Input asked = read_input(line.file, line.overrides, process);
  require_same_input(asked.parameters, process.ranks);

  if (line.has("--print-manual"))
    print(manual_of(asked.parameters), process);
  else if (line.has("--print-parameters"))
    print(prm_text(line.file.empty() ? asked.parameters : with_steps_spelled_out(asked.parameters)),
          process);
  else if (line.file.empty())
    throw InputError("Give a parameter file. See 'tgm --help'.");
  else if (line.has("--check"))
    check(asked, process);
  else
    execute(asked, process);
}

// A job's script may ask this before its run, and MPI starts only once in a task.
bool only_asks_about_tgm(const std::vector<std::string> &words)
{
  return words.size() == 1 && (words[0] == "--version" || words[0] == "--help" || words[0] == "-h");
}

int report_failure(const std::exception &error, bool is_first_rank)
{
  const int status = dynamic_cast<const InputError *>(&error) != nullptr ? bad_input : run_failed;
  await_failure_of_all(message_of(error), status);
  if (is_first_rank)
    std::cerr << "Error: " + message_of(error) + "\n";
  return status;
}
} // namespace
} // namespace tgm

int main(int argc, char **argv)
{
  std::optional<tgm::Process> process;
  try
  {
    const std::vector<std::string> words(argv + 1, argv + argc);
    process.emplace(!tgm::only_asks_about_tgm(words));
    tgm::obey(tgm::parse_command_line(words), *process);
    return 0;
  }
  catch (const std::exception &error)
  {
    return tgm::report_failure(error, !process || process->ranks.rank() == 0);
  }
}
