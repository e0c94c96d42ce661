// tgm::Stepper against the best other methods, each tuned to reach an error.

#include "../measure.h"
#include "contest.h"
#include "ranks.h"
#include "shifted_inverse.h"

#include <deal.II/base/mpi.h>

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

// Its steps in time are much the same. Allen-Cahn has no such twin, since its front needs the mesh.
Setting twin_of(Setting setting)
{
  if (setting.cells != Cells::disc)
    setting.n_cells = setting.cells == Cells::following ? 8
                      : setting.has_multigrid           ? 14
                      : setting.dimension == 3          ? 4
                                                        : 12;
  return setting;
}

Setting sized(Setting setting)
{
  if (is_small)
    setting.n_cells = setting.cells == Cells::disc                                  ? 1
                      : setting.dimension == 3 || setting.cells == Cells::following ? 3
                                                                                    : 8;
  return setting;
}

// The two take turns for some seconds, and the median of the turns' ratios counts.
void report_race(const std::string &name, const Contest &contest, const Method &baseline,
                 const Method &ours)
{
  constexpr std::size_t least_turns = 3;
  constexpr double least_seconds = 8;
  std::vector<double> ratios;
  std::array<std::vector<double>, 2> seconds;
  std::array<Contest::Outcome, 2> outcomes{};
  for (double total = 0;
       ratios.empty() || (!is_small && (ratios.size() < least_turns || total < least_seconds));)
  {
    outcomes = {contest.run(baseline), contest.run(ours)};
    for (std::size_t side = 0; side < 2; ++side)
      total += seconds[side].emplace_back(outcomes[side].seconds);
    ratios.push_back(outcomes[0].seconds / outcomes[1].seconds);
  }
  std::cerr << baseline.name << " at " << baseline.knob << " has the error " << outcomes[0].error
            << ", and TGM at " << ours.knob << " has " << outcomes[1].error << '\n';
  report(name, median(ratios));
  report(name + "_baseline_seconds", median(seconds[0]));
  report(name + "_seconds", median(seconds[1]));
  report(name + "_tolerance", ours.knob);
  report(name + "_baseline_solves", double(outcomes[0].n_solves));
  report(name + "_solves", double(outcomes[1].n_solves));
}

// The figures are named by the errors' places in the list. Small runs are only a test.
void against_implicit(const Setting &setting, const std::vector<double> &errors)
{
  const Contest contest(sized(setting));
  const Contest twin(sized(twin_of(setting)));
  for (std::size_t k = 0; k < errors.size(); ++k)
  {
    const double target = is_small ? 1e-3 : errors[k];
    const Method ours = contest.tuned_tgm(target);
    report_race("best_" + std::to_string(k), contest, contest.best_baseline(twin, target), ours);
    if (Method peer = ida(); contest.problem().reacts() && contest.tune(peer, target))
      report_race("ida_" + std::to_string(k), contest, peer, ours);
  }
}

Work implicit_case(const Setting &setting, const std::vector<double> &errors = {1e-4, 1e-6, 1e-9})
{
  return [=] { against_implicit(setting, errors); };
}

// Each call counts one, and each factorisation for a shift ten.
void calls_with_inverse(const Setting &setting)
{
  constexpr double target = 1e-6;
  const Contest contest(sized(setting));
  const Problem &problem = contest.problem();
  const Method best = contest.best_baseline(Contest(sized(twin_of(setting))), target);
  const auto baseline = static_cast<double>(contest.run(best).n_solves + 10);
  const RateForm form(problem);
  n_solves = n_factorisations = 0;
  StepperOptions options;
  options.tolerance = target;
  Stepper<Vector> stepper(options);
  problem.reinit(stepper, form.f);
  Vector y = problem.initial;
  stepper.evolve_through(form.f, form.inverse, {problem.end}, 0, y, {});
  if (!(contest.error({y}) <= target))
    throw std::runtime_error("TGM does not reach the error.");
  const auto calls = static_cast<double>(n_solves + 10 * n_factorisations);
  report("calls", calls);
  report("baseline_calls", baseline);
  report("ratio", calls / baseline);
}

void wave(Cells cells)
{
  const Contest contest(sized({2, 64, cells, Kind::wave}));
  const auto against = [&](const std::string &name, Method baseline, double target)
  {
    contest.tune(baseline, target).value();
    report_race(name, contest, baseline, contest.tuned_tgm(target));
  };
  against("leapfrog", leapfrog(contest.problem()), 1e-4);
  if (cells == Cells::tiny)
    against("newmark", newmark(), 1e-4);
  else
    against("rk4", rk4(contest.problem()), 1e-7);
}

// What a program of its own takes on a disc of 111,000 unknowns, from the mesh on.
void whole_program(Kind kind)
{
  const Setting setting = sized({2, 5, Cells::disc, kind, 1, false, 3});
  Setting twin = setting;
  twin.n_cells = std::min(setting.n_cells, 2U);
  const Method best = Contest(setting).best_baseline(Contest(twin), is_small ? 1e-3 : 1e-6);
  std::cerr << best.name << " at " << best.knob << " is the fastest\n";
  const Work solve = [&]
  {
    const Problem problem(setting);
    best.run(problem, problem.initial, best.knob);
  };
  report("seconds", race(3, 1, {solve})[0]);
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
    seconds.push_back(race(
      3, 1,
      {[&] { ShiftedInverse(problem, 0.05); }, [&] { problem.by_tgm(options, problem.initial); }}));
    double bytes = -heap_bytes();
    problem.by_tgm(options, problem.initial, nullptr, [&] { bytes += heap_bytes(); });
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
  {"distorted", implicit_case({2, 64, Cells::distorted, Kind::heat})},
  {"tiny-cells", implicit_case({2, 64, Cells::tiny, Kind::heat})},
  {"three-dimensions", implicit_case({3, 10, Cells::distorted, Kind::heat})},
  {"outputs", implicit_case({2, 64, Cells::distorted, Kind::heat, 20})},
  {"convection", implicit_case({2, 64, Cells::distorted, Kind::convection})},
  {"rough-start", implicit_case({2, 64, Cells::distorted, Kind::rough})},
  {"box", implicit_case({2, 128, Cells::uniform, Kind::heat})},
  {"amg", implicit_case({3, 48, Cells::distorted, Kind::pulsed, 1, true}, {1e-6, 3e-9})},
  {"allen-cahn", implicit_case({2, 4, Cells::disc, Kind::allen_cahn}, {1e-5, 1e-6, 1e-8})},
  {"laser", implicit_case({2, 64, Cells::distorted, Kind::laser}, {1e-6})},
  {"amg-laser", implicit_case({3, 24, Cells::distorted, Kind::laser, 1, true}, {1e-6})},
  {"remeshing", implicit_case({2, 32, Cells::following, Kind::laser}, {1e-5})},
  {"ranks", [] { pulsed_heat_on_all_ranks(is_small ? 3 : 25); }},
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
  {"whole-heat", [] { whole_program(Kind::pulsed); }},
  {"whole-fisher", [] { whole_program(Kind::fisher); }},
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
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  cases.at(argv[1])();
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
