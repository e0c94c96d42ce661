// Usage: tgm_benchmarks [--all-steps]
// Everything runs on one thread. Without the option, the leapfrog time is scaled from 100 steps.

#include "equation/sample.h"
#include "leapfrog.h"
#include "simulation.h"

#include <fftw3.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <stdexcept>

namespace tgm::benchmark
{
namespace
{
double seconds_for(const std::function<void()> &work)
{
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// The median seconds of each piece of work. They take turns, so that noise falls on both alike.
std::array<double, 2> race(int rounds, const std::array<std::function<void()>, 2> &contenders)
{
  std::array<std::vector<double>, 2> times;
  for (int round = 0; round < rounds; ++round)
    for (unsigned c = 0; c < 2; ++c)
      times[c].push_back(seconds_for(contenders[c]));
  for (std::vector<double> &samples : times)
    std::sort(samples.begin(), samples.end());
  return {times[0][rounds / 2], times[1][rounds / 2]};
}

// Returns the driver's peak resident bytes.
double run_driver()
{
  std::string program = TGM_DRIVER;
  std::string file = TGM_PARAMETERS;
  std::string option = "--set";
  std::string setting = "Output/Directory=" TGM_OUTPUT;
  const std::array<char *, 5> arguments = {program.data(), file.data(), option.data(),
                                           setting.data(), nullptr};
  pid_t child = 0;
  int status = 0;
  rusage usage{};
  if (posix_spawn(&child, program.c_str(), nullptr, nullptr, arguments.data(), environ) != 0 ||
      wait4(child, &status, 0, &usage) != child || status != 0)
    throw std::runtime_error(program + " failed.");
  return 1024. * static_cast<double>(usage.ru_maxrss);
}

void separable_source(bool all_steps)
{
  constexpr std::size_t n = 256;
  constexpr int n_steps = 4000;
  constexpr double step = 1e-3;
  const std::string shape = "exp(-200*((x-0.5)^2 + (y-0.5)^2 + (z-0.5)^2))";

  // First, because a child's peak memory starts from its parent's.
  double peak_bytes = 0;
  const double driver_seconds = seconds_for([&] { peak_bytes = run_driver(); });

  const Problem problem = test::make_problem({{n}, {n}, {n}}, "dt(u,2) - lap(u)",
                                             shape + "*sin(20*t)", "", n_steps * step);
  Scope scope;
  scope.dimension = 3;
  Leapfrog leapfrog(n, step, sample(Space(problem.grid, false), parse_expression(shape, scope), 0));
  const auto fdm = make_fdm(problem, {1, step});
  int taken = 0;
  const auto [leapfrog_step, fdm_step] =
    race(all_steps ? n_steps : 100, {[&] { leapfrog.advance(std::sin(20 * step * taken++)); },
                                     [&] {
                                       fdm->advance({step, taken * step});
                                     }});

  std::printf("\n256^3 wave, source g(x) f(t), %d midpoint steps\n", n_steps);
  std::printf("  tgm, whole process  %8.2f s\n", driver_seconds);
  std::printf("  leapfrog loop       %8.2f s, from the median of %d steps\n",
              n_steps * leapfrog_step, taken);
  std::printf("  speed-up            %8.1f (target: at least 25)\n",
              n_steps * leapfrog_step / driver_seconds);
  std::printf("  bytes per point     %8.1f (target: at most 50)\n", peak_bytes / (n * n * n));
  std::printf("  fdm step / leapfrog %8.2f, with fields that differ by %.1e\n",
              fdm_step / leapfrog_step,
              test::relative_error(test::read(*fdm, fdm->time()), leapfrog.field()));
}

void moving_source()
{
  constexpr std::size_t n = 1024;
  constexpr double step = 1e-3;
  const Problem problem =
    test::make_problem({{n}, {n}}, "dt(u,2) - lap(u)",
                       "exp(-200*((x - 0.5 - cos(3*t)/4)^2 + (y - 0.5 - sin(3*t)/4)^2))", "", 1);
  const auto integrator = make_tgm(problem, {1, step}, {SourceRule::midpoint});

  Array<double> values(n * n);
  Spectrum modes(n * (n / 2 + 1));
  fftw_plan plan = fftw_plan_dft_r2c_2d(
    n, n, values.data(), reinterpret_cast<fftw_complex *>(modes.data()), FFTW_MEASURE);
  std::fill(values.begin(), values.end(), 1.);

  // Runs of several, so that each has the cache to itself.
  constexpr int run_length = 10;
  const auto steps = [&]
  {
    for (int i = 0; i < run_length; ++i)
      integrator->advance({step, integrator->time() + step});
  };
  const auto transforms = [&]
  {
    for (int i = 0; i < run_length; ++i)
      fftw_execute(plan);
  };
  const auto [step_seconds, transform_seconds] = race(21, {steps, transforms});
  fftw_destroy_plan(plan);

  std::printf("\n1024^2 wave, circling Gaussian source\n");
  std::printf("  midpoint step       %8.2f ms\n", 1e3 * step_seconds / run_length);
  std::printf("  bare FFTW transform %8.2f ms\n", 1e3 * transform_seconds / run_length);
  std::printf("  transforms per step %8.2f (target: at most 3)\n",
              step_seconds / transform_seconds);
}
} // namespace
} // namespace tgm::benchmark

int main(int argc, char **argv)
{
  const bool all_steps = argc == 2 && std::string_view(argv[1]) == "--all-steps";
  if (argc > 1 && !all_steps)
  {
    std::fputs("Usage: tgm_benchmarks [--all-steps]\n", stderr);
    return 2;
  }
  try
  {
    tgm::benchmark::separable_source(all_steps);
    tgm::benchmark::moving_source();
  }
  catch (const std::exception &error)
  {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
