// The driver from start to exit, by the wall clock.

#include "cases.h"
#include "evaluation/grid_evaluator.h"
#include "leapfrog.h"
#include "measure.h"
#include "simulation.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <stdexcept>

namespace tgm::benchmark
{
namespace
{
// Returns its peak resident bytes, which are never less than this process's.
double run_program(std::vector<std::string> command)
{
  std::vector<char *> arguments(command.size() + 1);
  for (std::size_t k = 0; k < command.size(); ++k)
    arguments[k] = command[k].data();
  posix_spawn_file_actions_t quiet;
  posix_spawn_file_actions_init(&quiet);
  posix_spawn_file_actions_addopen(&quiet, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  pid_t child = 0;
  const int error = posix_spawn(&child, arguments[0], &quiet, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&quiet);
  int status = 0;
  rusage usage{};
  if (error != 0 || wait4(child, &status, 0, &usage) != child || status != 0)
    throw std::runtime_error(command[0] + " failed.");
  return 1024. * static_cast<double>(usage.ru_maxrss);
}

// The file's path is relative to the project's root.
double run_driver(const std::string &file, const std::vector<std::string> &settings)
{
  std::vector<std::string> command = {TGM_DRIVER, TGM_ROOT "/" + file, "--set",
                                      "Output/Directory=" TGM_OUTPUT};
  for (const std::string &setting : settings)
    command.insert(command.end(), {"--set", setting});
  return run_program(command);
}

constexpr const char *driven_wave_file = "benchmarks/cases/driven_wave.prm";
} // namespace

void driven_wave(Shrink shrink)
{
  const std::size_t n = shrink(256);
  constexpr int n_steps = 4000;
  constexpr double step = 1e-3;
  const std::string shape = "exp(-200*((x-0.5)^2 + (y-0.5)^2 + (z-0.5)^2))";

  double peak_bytes = 0;
  const auto drive = [&]
  { peak_bytes = run_driver(driven_wave_file, {"Grid/Points=" + std::to_string(n)}); };
  const double driver_seconds = race(shrink(3), 1, {drive}, Clock::wall)[0];

  const Problem problem =
    test::make_problem({3, Axis{n}}, "dt(u,2) - lap(u)", shape + "*sin(20*t)", "", n_steps * step);
  Scope scope;
  scope.dimension = 3;
  Leapfrog leapfrog(n, step, sample(Space(problem.grid, false), parse_expression(shape, scope), 0));
  const auto fdm = test::start(problem, test::fdm_with(), {1, step});
  int taken = 0;
  const auto leap = [&] { leapfrog.advance(std::sin(20 * step * taken++)); };
  const auto advance_fdm = [&] { fdm->advance({step, fdm->time() + step}); };
  const std::vector<double> seconds = race(11, 5, {leap, advance_fdm});

  report("driver_seconds", driver_seconds);
  report("leapfrog_seconds", n_steps * seconds[0]);
  report("speed_up", n_steps * seconds[0] / driver_seconds);
  report("bytes_per_point", peak_bytes / static_cast<double>(problem.grid.size()));
  report("fdm_ratio", seconds[1] / seconds[0]);
  report("fdm_difference", test::relative_error(test::read(*fdm, fdm->time()), leapfrog.field()));
}

void general_operator(Shrink shrink)
{
  const auto run_as = [&](const std::string &op, const std::string &left_hand_side) -> Work
  {
    return [=]
    {
      run_driver(driven_wave_file,
                 {"Dimension=2", "Grid/Points=" + std::to_string(shrink(256)),
                  "Equation/Source=exp(-200*((x - 0.5 - cos(3*t)/4)^2 + (y - 0.5)^2))",
                  "Time stepping/End time=2", "Equation/Operator=" + op,
                  "Equation/Left hand side=" + left_hand_side});
    };
  };
  const auto compare = [&](const std::string &preset, const std::string &left_hand_side)
  {
    const std::vector<double> seconds =
      race(shrink(5), 1, {run_as("general", left_hand_side), run_as(preset, "")}, Clock::wall);
    report(preset + "_ratio", seconds[0] / seconds[1]);
  };
  compare("wave", "dt(u,2) - lap(u)");
  compare("diffusion", "dt(u) - lap(u)");
}

void start_up(Shrink shrink)
{
  const auto paper = [] { run_driver("parameter_files/wave.prm", {"Output/Plots=false"}); };
  const auto version = [] { run_program({TGM_DRIVER, "--version"}); };
  const auto empty = [] { run_program({TGM_EMPTY_PROGRAM}); };
  const std::vector<double> seconds = race(shrink(7), 1, {paper, version, empty}, Clock::wall);
  report("paper_seconds", seconds[0]);
  report("version_seconds", seconds[1]);
  report("empty_seconds", seconds[2]);
  report("paper_ratio", seconds[0] / seconds[2]);
  report("version_ratio", seconds[1] / seconds[2]);
}
} // namespace tgm::benchmark
