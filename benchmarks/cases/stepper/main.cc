// tgm::Stepper against the best other methods, each with the fewest steps that reach an error.

#include "../measure.h"
#include "baselines.h"

#include <deal.II/base/multithread_info.h>

#include <malloc.h>

#include <iostream>
#include <map>

namespace tgm::benchmark
{
namespace
{
using Cells = Setting::Cells;
using Kind = Setting::Kind;

bool is_small = false;

Setting sized(Setting setting)
{
  if (is_small)
    setting.n_cells = setting.dimension == 3 ? 3 : 8;
  return setting;
}

// Raises the steps until the error is met, and returns the solves of that run. It gives up once
// they pass the budget.
std::optional<std::size_t> fit(Method &method, const Problem &problem, double target,
                               std::size_t budget)
{
  const unsigned multiple = problem.setting.n_outputs;
  for (;;)
  {
    method.n_steps = (method.n_steps + multiple - 1) / multiple * multiple;
    const std::size_t before = n_solves;
    const double error = problem.error(method.run(problem, method.n_steps));
    if (error <= target)
      return n_solves - before;
    if (n_solves - before >= budget)
      return {};
    const double growth = std::min(std::pow(error / target, 1 / method.order), 2.);
    method.n_steps = std::max(method.n_steps + 1, static_cast<unsigned>(method.n_steps * growth));
  }
}

// The method is picked on a coarse twin, and its steps are then fitted again from somewhat fewer.
std::pair<Method, std::size_t> best_implicit(const Problem &problem, const Problem &twin,
                                             double target)
{
  Method best;
  std::size_t fewest = 20000;
  for (Method method : implicit_methods())
    if (const std::optional<std::size_t> solves = fit(method, twin, target, fewest);
        solves && *solves < fewest)
      std::tie(best, fewest) = std::pair(method, *solves);
  best.n_steps = std::max(1U, best.n_steps * 9 / 10);
  const std::size_t solves = fit(best, problem, target, 20000).value();
  return {best, solves};
}

// The loosest of a few tolerances that reaches the error, in one call.
Method tgm_method(const Problem &problem, double target)
{
  StepperOptions options;
  for (options.tolerance = 10 * target;; options.tolerance /= std::sqrt(10.))
  {
    StepperStatus status;
    if (problem.error(problem.by_tgm(options, 1, &status)) <= target)
    {
      std::cerr << "TGM with the tolerance " << options.tolerance << ": " << status.n_solves
                << " solves, " << status.n_evaluations << " products\n";
      return {"TGM", [=](const Problem &p, unsigned /*n_steps*/) { return p.by_tgm(options, 1); }};
    }
    if (options.tolerance < 1e-3 * target)
      throw std::runtime_error("TGM does not reach the error.");
  }
}

void report_race(const std::string &name, const Problem &problem, const Method &baseline,
                 const Method &ours, unsigned turns = 5)
{
  std::cerr << baseline.name << " with " << baseline.n_steps << " steps\n";
  const std::vector<double> seconds =
    race(is_small ? 1 : turns, 1,
         {[&] { baseline.run(problem, baseline.n_steps); }, [&] { ours.run(problem, 1); }});
  report(name, seconds[0] / seconds[1]);
  report(name + "_baseline_seconds", seconds[0]);
  report(name + "_seconds", seconds[1]);
}

Setting twin_of(Setting setting)
{
  setting.n_cells = setting.dimension == 3 ? 4 : 12;
  return sized(setting);
}

void diffusion(const Setting &setting)
{
  const Problem problem(sized(setting));
  const Problem twin(twin_of(setting));
  for (const int digits : {4, 6, 9})
  {
    const double target = std::pow(10, -digits);
    report_race("digits_" + std::to_string(digits), problem,
                best_implicit(problem, twin, target).first, tgm_method(problem, target),
                setting.dimension == 3 ? 3 : 5);
  }
}

// Each call counts one, and each factorisation for a shift ten.
void calls_with_inverse(const Setting &setting)
{
  constexpr double target = 1e-6;
  const Problem problem(sized(setting));
  const auto baseline =
    static_cast<double>(best_implicit(problem, Problem(twin_of(setting)), target).second + 10);
  const RateForm form(problem);
  n_solves = n_factorisations = 0;
  StepperOptions options;
  options.tolerance = target;
  Stepper<Vector> stepper(options);
  problem.reinit(stepper, form.f);
  Vector y = problem.initial;
  stepper.evolve_through(form.f, form.inverse, {problem.end()}, 0, y, {});
  if (!(problem.error({y}) <= target))
    throw std::runtime_error("TGM does not reach the error.");
  const auto calls = static_cast<double>(n_solves + 10 * n_factorisations);
  report("calls", calls);
  report("baseline_calls", baseline);
  report("ratio", calls / baseline);
}

void wave(Cells cells)
{
  const Problem problem(sized({2, 64, cells, Kind::wave}));
  const auto against = [&](const std::string &name, Method baseline, double target)
  {
    fit(baseline, problem, target, 1000000);
    report_race(name, problem, baseline, tgm_method(problem, target), 3);
  };
  against("leapfrog", leapfrog(problem), 1e-4);
  if (cells == Cells::tiny)
    against("newmark", newmark(), 1e-4);
  else
    against("rk4", rk4(problem), 1e-7);
}

double heap_bytes()
{
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
}

// On a mesh, and on one with ten times the unknowns.
void scaling()
{
  StepperOptions options;
  options.tolerance = 1e-9;
  std::vector<std::vector<double>> seconds;
  for (const unsigned n_cells : {is_small ? 8 : 40, is_small ? 16 : 127})
  {
    const Problem problem({2, n_cells, Cells::distorted, Kind::heat});
    seconds.push_back(
      race(3, 1, {[&] { ShiftedInverse(problem, 0.05); }, [&] { problem.by_tgm(options, 1); }}));
    double bytes = -heap_bytes();
    problem.by_tgm(options, 1, nullptr, [&] { bytes += heap_bytes(); });
    const double before = heap_bytes();
    const ShiftedInverse inverse(problem, 0.05);
    // The run's own y and its frame do not count.
    if (seconds.size() == 2)
      report("vectors", (bytes - (heap_bytes() - before)) / (8. * problem.load.size()) - 2);
  }
  report("growth", seconds[1][1] / seconds[0][1]);
  report("factorisation_growth", seconds[1][0] / seconds[0][0]);
  report("ratio", seconds[1][1] / seconds[0][1] / (seconds[1][0] / seconds[0][0]));
}

const std::map<std::string, Work> cases = {
  {"distorted",
   [] {
     diffusion({2, 64, Cells::distorted, Kind::heat});
   }},
  {"tiny-cells",
   [] {
     diffusion({2, 64, Cells::tiny, Kind::heat});
   }},
  {"three-dimensions",
   [] {
     diffusion({3, 10, Cells::distorted, Kind::heat});
   }},
  {"outputs",
   [] {
     diffusion({2, 64, Cells::distorted, Kind::heat, 20});
   }},
  {"convection",
   [] {
     diffusion({2, 64, Cells::distorted, Kind::convection});
   }},
  {"rough-start",
   [] {
     diffusion({2, 64, Cells::distorted, Kind::rough});
   }},
  {"box",
   [] {
     diffusion({2, 128, Cells::uniform, Kind::heat});
   }},
  {"inverse",
   [] {
     calls_with_inverse({2, 64, Cells::distorted, Kind::heat});
   }},
  {"inverse-convection",
   [] {
     calls_with_inverse({2, 64, Cells::distorted, Kind::convection});
   }},
  {"wave", [] { wave(Cells::distorted); }},
  {"wave-tiny-cells", [] { wave(Cells::tiny); }},
  {"scaling", scaling}};
} // namespace
} // namespace tgm::benchmark

int main(int argc, char **argv)
try
{
  using namespace tgm::benchmark;
  is_small = argc == 3 && argv[2] == std::string("--small");
  if (argc != (is_small ? 3 : 2) || cases.count(argv[1]) == 0)
  {
    std::cerr << "Usage: stepper_benchmark CASE [--small]\nCases:";
    for (const auto &entry : cases)
      std::cerr << ' ' << entry.first;
    std::cerr << '\n';
    return 2;
  }
  dealii::MultithreadInfo::set_thread_limit(1);
  cases.at(argv[1])();
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
