// Prints the median seconds in which tgm::Solver sets up and solves the paper's wave problem.

#include <tgm/solver.h>

#include <algorithm>
#include <chrono>
#include <iostream>

namespace
{
double seconds_to_solve()
{
  const auto start = std::chrono::steady_clock::now();
  tgm::SolverOptions options;
  options.constants = "h = 10/63, w = 2*pi*3.14159";
  options.source_rule = "midpoint";
  options.error_estimates = "none";
  options.end_time = 1;
  tgm::Solver solver(tgm::Grid({{64, 0, 640. / 63}}), tgm::Operator::wave(1), options);
  solver.add_source("exp(-(x-5)^2/(2*h^2))*sin(w*t)");
  for (int n = 0; n < 100; ++n)
    solver.step(0.01);
  const std::vector<double> values = solver.values();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}
} // namespace

int main()
{
  std::vector<double> seconds(501);
  std::generate(seconds.begin(), seconds.end(), seconds_to_solve);
  std::sort(seconds.begin(), seconds.end());
  std::cout << seconds[seconds.size() / 2] << '\n';
}
