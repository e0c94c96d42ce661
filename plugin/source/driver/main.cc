#include "driver/input/command_line.h"
#include "driver/run/run.h"
#include "driver/run/same_input.h"
#include "driver/run/set_up.h"
#include "driver/system/world.h"
#include "spectral/plan.h"

namespace tgm
{
namespace
{
constexpr int run_failed = 1;
constexpr int bad_input = 2;

// For commands whose whole result is what they print.
void print(const std::string &text)
{
  if (!(std::cout << text << std::flush) && world().rank() == 0)
    throw RunError("Cannot write to the standard output.");
}

void obey(const CommandLine &line)
{
  require_same_options(line);
  if (line.has("--help"))
  {
    std::cout << usage();
    return;
  }
  if (line.has("--version"))
  {
    std::cout << "tgm " TGM_VERSION "\n";
    return;
  }

  require_joined_tasks();
  if (line.has("--check"))
    keep_to_plans(known_plans());
  Parameters parameters;
  set_up_parameters(parameters, line.file, line.overrides);
  require_same_input(parameters);

  if (line.has("--print-manual"))
    print(manual_of(parameters));
  else if (line.has("--print-parameters"))
    print(prm_text(parameters));
  else if (line.file.empty())
    throw InputError("Give a parameter file. See 'tgm --help'.");
  else
    try
    {
      Run run(parameters);
      if (!line.has("--check"))
        return run.execute();
      run.check();
      std::cout << "The input is valid.\n";
    }
    catch (const ProblemError &error)
    {
      throw InputError(parameters.message(error));
    }
}

// A job's script may ask this before its run, and MPI starts only once in a task.
bool only_asks_about_tgm(const std::vector<std::string> &words)
{
  return words.size() == 1 && (words[0] == "--version" || words[0] == "--help" || words[0] == "-h");
}

int report(const std::exception &error)
{
  const int status = dynamic_cast<const InputError *>(&error) != nullptr ? bad_input : run_failed;
  await_common_failure(message_of(error), status);
  if (world().rank() == 0)
    std::cerr << "Error: " + message_of(error) + "\n";
  return status;
}
} // namespace
} // namespace tgm

int main(int argc, char **argv)
{
  std::optional<tgm::World> world;
  try
  {
    const std::vector<std::string> words(argv + 1, argv + argc);
    world.emplace(!tgm::only_asks_about_tgm(words));
    tgm::obey(tgm::parse_command_line(words));
    return 0;
  }
  catch (const std::exception &error)
  {
    return tgm::report(error);
  }
}
