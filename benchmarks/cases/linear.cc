// Linear equations: a step, a whole solution, and the set-up of a system.

#include "bare_transforms.h"
#include "cases.h"
#include "evaluation/symbol.h"
#include "measure.h"
#include "simulation.h"

#include <unsupported/Eigen/MatrixFunctions>

namespace tgm::benchmark
{
namespace
{
constexpr double step = 1e-3;

// From the equation to its field at the end time, in the longest strides that are exact.
void solve_exactly(const Problem &problem)
{
  const auto trajectory = test::start(problem, test::tgm_with(SourceRule::exact), {1, step});
  while (trajectory->time() < problem.end_time)
  {
    const double stride =
      std::min(trajectory->traits().longest_exact_step, problem.end_time - trajectory->time());
    trajectory->advance({stride, trajectory->time() + stride});
  }
  test::read(*trajectory, problem.end_time);
}

// Scaled from a sample of the modes, as all of them would take seconds.
double seconds_for_eigen_exponentials(const ModeSystem &system, double time)
{
  using Matrix = Eigen::Matrix<Complex, 6, 6>;
  constexpr std::size_t spacing = 7;
  volatile double sink = 0;
  return spacing * seconds_for(
                     [&]
                     {
                       for (std::size_t mode = 0; mode < system.n_modes(); mode += spacing)
                       {
                         const Matrix a =
                           time * Matrix::Map(system.block(system.block_of_mode[mode]));
                         sink = Matrix(a.exp()).sum().real();
                       }
                     });
}
} // namespace

void moving_source(Shrink shrink)
{
  const Problem problem =
    test::make_problem({2, Axis{shrink(1024)}}, "dt(u,2) - lap(u)",
                       "exp(-200*((x - 0.5 - cos(3*t)/4)^2 + (y - 0.5 - sin(3*t)/4)^2))", "", 1);
  const auto trajectory = test::start(problem, test::tgm_with(SourceRule::midpoint), {1, step});
  BareTransforms bare(problem.grid);
  const auto advance = [&] { trajectory->advance({step, trajectory->time() + step}); };
  const std::vector<double> seconds = race(21, 10, {advance, [&] { bare.forward(); }});
  report("step_seconds", seconds[0]);
  report("bare_seconds", seconds[1]);
  report("ratio", seconds[0] / seconds[1]);
}

void exact_rule(Shrink shrink)
{
  const auto wave_until = [&](double end_time)
  {
    return test::make_problem({3, Axis{shrink(256)}}, "dt(u,2) - lap(u)",
                              "exp(-200*((x-0.5)^2 + (y-0.5)^2 + (z-0.5)^2))*sin(20*t)",
                              "u = exp(cos(2*pi*x)*cos(2*pi*y)*cos(2*pi*z))", end_time);
  };
  const Problem brief = wave_until(1);
  const Problem lasting = wave_until(1e6);
  BareTransforms bare(brief.grid);
  const std::vector<double> seconds = race(
    3, 1,
    {[&] { solve_exactly(brief); }, [&] { solve_exactly(lasting); }, [&] { bare.round_trips(1); }});
  report("short_seconds", seconds[0]);
  report("long_seconds", seconds[1]);
  report("bare_seconds", seconds[2] / 2);
  report("ratio", std::max(seconds[0], seconds[1]) / (seconds[2] / 2));
}

void maxwell_setup(Shrink shrink)
{
  constexpr double long_step = 0.1;
  const Problem problem = test::make_problem(
    {3, test::circle(shrink(64))},
    "dt(Ex) - dy(Hz) + dz(Hy); dt(Ey) - dz(Hx) + dx(Hz); dt(Ez) - dx(Hy) + dy(Hx);"
    "dt(Hx) + dy(Ez) - dz(Ey); dt(Hy) + dz(Ex) - dx(Ez); dt(Hz) + dx(Ey) - dy(Ex)",
    "", "Ez = cos(3*x + 4*y)", 1, "Ex, Ey, Ez, Hx, Hy, Hz");
  const ModeSystem system =
    make_mode_system(analyse(problem), Space(problem.grid, false), Discretisation::spectral);
  std::vector<double> ours, eigen;
  for (int turn = 0; turn < 3; ++turn)
  {
    ours.push_back(seconds_for(
      [&]
      {
        const auto trajectory = test::start(problem, test::tgm_with(), {1, long_step});
        trajectory->advance({long_step, long_step});
        test::read(*trajectory, long_step);
      }));
    eigen.push_back(seconds_for_eigen_exponentials(system, long_step));
  }
  report("setup_seconds", median(ours));
  report("eigen_seconds", median(eigen));
  report("ratio", median(ours) / median(eigen));
}

void lens(Shrink shrink)
{
  const auto problem_on = [](std::size_t points, double end_time)
  {
    return test::make_problem(
      {2, test::circle(points)}, "dt(u,2)/(1 + exp(2*(cos(x - 4) + cos(y - 3) - 2))/2)^2 - lap(u)",
      "0", "u = exp(6*(cos(x - 1.5) + cos(y - 3) - 2))*cos(24*x)", end_time);
  };
  const Problem problem = problem_on(shrink(128), 10);
  BareTransforms bare(problem.grid);
  const std::vector<double> seconds =
    race(shrink(15), 1,
         {[&] { test::solve(problem, test::tgm_with(), 1); }, [&] { bare.round_trips(725); }});
  report("solution_seconds", seconds[0]);
  report("bare_seconds", seconds[1]);
  report("ratio", seconds[0] / seconds[1]);
  // On a small grid, plans and buffers would outweigh the fields.
  const Problem large = problem_on(shrink(1024), 0.02);
  report("peak_fields", peak_bytes_for([&] { test::solve(large, test::tgm_with(), 2); }) /
                          static_cast<double>(sizeof(double) * large.grid.size()));
}
} // namespace tgm::benchmark
