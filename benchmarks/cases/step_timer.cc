// Times a step by the public interface alone, so that it also builds against earlier releases.
// Usage: step_timer WORK POINTS...
// It prints the median seconds of a step, the peak memory in bytes, and the mean fourth power of
// the first field after two steps.

#include <tgm/solver.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <fstream>
#include <map>

namespace
{
struct Work
{
  std::string left_hand_side, source, initial_values;
  std::string fields = "u";
  std::string dealiasing = "none";
  tgm::Boundary boundary = tgm::Boundary::periodic;
  bool complex = false;
  // Whether the time is that of a whole solution in one step, with its set-up.
  bool is_whole = false;
};

const Work allen_cahn = {"dt(u) - 0.01*lap(u)", "u - u^3", "u = noise(1)/2"};

Work changed(Work work, const std::function<void(Work &)> &change)
{
  change(work);
  return work;
}

const std::map<std::string, Work> works = {
  {"allen-cahn", allen_cahn},
  {"walls", changed(allen_cahn, [](Work &work) { work.boundary = tgm::Boundary::neumann; })},
  {"padded", changed(allen_cahn, [](Work &work) { work.dealiasing = "padding"; })},
  {"forced", changed(allen_cahn, [](Work &work) { work.source += " + u*sin(x - t)"; })},
  {"kuramoto-sivashinsky", {"dt(u) + dx(u,2)/200 + dx(u,4)/5e4", "-dx(u^2)/30", "u = sin(x)"}},
  {"gray-scott",
   {"dt(u) - 8e-4*lap(u); dt(v) - 4e-4*lap(v)", "0.04*(1 - u) - u*v^2; u*v^2 - 0.1*v",
    "u = 0.7 + noise(1)/5; v = 0.2 + noise(2)/5", "u, v"}},
  {"sine-gordon", {"dt(u,2) - lap(u)", "-sin(u)", "u = 2*cos(x)"}},
  {"schroedinger",
   {"i*dt(u) + lap(u)/100", "abs(u)^2*u", "u = 1 + cos(x)/2", "u", "none", tgm::Boundary::periodic,
    true}},
  {"vorticity",
   {"dt(w) - lap(w)/1000; lap(psi) - w",
    "dx(dy(dy(psi)^2 - dx(psi)^2)) + dx(dx(psi)*dy(psi), 2) - dy(dx(psi)*dy(psi), 2); 0",
    "w = sin(x)*sin(y) + cos(2*x + y) + cos(3*x) + sin(x - y)", "w, psi", "two-thirds"}},
  {"velocity",
   {"dt(u) - lap(u)/1000 + dx(p); dt(v) - lap(v)/1000 + dy(p); dt(w) - lap(w)/1000 + dz(p); "
    "dx(u) + dy(v) + dz(w)",
    "v*(dx(v) - dy(u)) - w*(dz(u) - dx(w)); w*(dy(w) - dz(v)) - u*(dx(v) - dy(u)); "
    "u*(dz(u) - dx(w)) - v*(dy(w) - dz(v)); 0",
    "u = sin(x)*cos(y)*cos(z); v = -cos(x)*sin(y)*cos(z)", "u, v, w, p", "two-thirds"}},
  {"lens",
   {"dt(u,2)/(1 + exp(2*(cos(x - 4) + cos(y - 3) - 2))/2)^2 - lap(u)", "0",
    "u = exp(6*(cos(x - 1.5) + cos(y - 3) - 2))*cos(24*x)", "u", "none", tgm::Boundary::periodic,
    false, true}}};

double processor_seconds()
{
  timespec now{};
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

double peak_bytes()
{
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmHWM:")
  {
  }
  double kilobytes = 0;
  status >> kilobytes;
  return 1024 * kilobytes;
}

// Of one call, from turns that are long enough for the clock.
double median_seconds(const std::function<void()> &call)
{
  constexpr double shortest_turn = 2e-3;
  constexpr double all_turns = 0.4;
  constexpr std::size_t least_turns = 5;
  std::vector<double> turns;
  const double start = processor_seconds();
  for (unsigned n_calls = 1; turns.size() < least_turns || processor_seconds() < start + all_turns;)
  {
    const double before = processor_seconds();
    for (unsigned k = 0; k < n_calls; ++k)
      call();
    if (const double seconds = processor_seconds() - before; seconds < shortest_turn)
      n_calls *= 2;
    else
      turns.push_back(seconds / n_calls);
  }
  std::sort(turns.begin(), turns.end());
  return turns[turns.size() / 2];
}

template <typename Solver>
void measure(const Work &work, const tgm::Grid &grid)
{
  const double step = work.is_whole ? 10 : 0.01;
  tgm::SolverOptions options;
  options.fields = work.fields;
  options.dealiasing = work.dealiasing;
  options.error_estimates = "none";
  // The longer run lets FFTW measure its plans.
  options.end_time = work.is_whole ? step : 1e4;
  const auto start = [&]
  {
    Solver solver(grid, tgm::Operator::general(work.left_hand_side), options);
    solver.add_source(work.source);
    solver.set_initial_values(work.initial_values);
    solver.step(step);
    return solver;
  };
  Solver solver = start();
  if (!work.is_whole)
    solver.step(step);
  double moment = 0;
  for (const auto value : solver.values())
    moment += std::pow(std::abs(value), 4) / static_cast<double>(grid.size());
  const double bytes = peak_bytes();
  const double seconds =
    work.is_whole ? median_seconds([&] { start(); }) : median_seconds([&] { solver.step(step); });
  std::printf("%.6g %.0f %.15g\n", seconds, bytes, moment);
}
} // namespace

int main(int argc, char **argv)
try
{
  const Work &work = works.at(argc > 2 ? argv[1] : "");
  std::vector<tgm::Axis> axes;
  for (int a = 2; a < argc; ++a)
    axes.push_back({std::stoul(argv[a]), 0, 2 * std::acos(-1.), work.boundary});
  (work.complex ? measure<tgm::ComplexSolver> : measure<tgm::Solver>)(work, tgm::Grid(axes));
}
catch (const std::exception &error)
{
  std::fprintf(stderr, "Usage: step_timer WORK POINTS...\n%s\n", error.what());
  return 1;
}
