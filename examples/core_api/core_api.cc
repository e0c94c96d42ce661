// Solves u_t - u_xx = sin(x) cos(t) from u = 0, with the spectral solver alone.

#include <tgm/solver.h>

#include <algorithm>
#include <cmath>
#include <iostream>

int main()
try
{
  // One axis per dimension: 32 periodic points on [0, 2 pi).
  const tgm::Grid grid({tgm::Axis{32, 0, 2 * M_PI}});
  tgm::Solver solver(grid, tgm::Operator::diffusion(1));
  solver.add_source([](const tgm::Point &x, double t) { return std::sin(x[0]) * std::cos(t); });

  // This step is over ten times forward Euler's stability limit. It need only resolve the source.
  while (solver.time() < 2)
    solver.step(0.25);

  // The values come in the order of the grid's points. Compare them with the closed form.
  const std::vector<double> u = solver.values();
  const double t = solver.time();
  const double amplitude = (std::cos(t) + std::sin(t) - std::exp(-t)) / 2;
  double error = 0;
  for (std::size_t i = 0; i < grid.size(); ++i)
    error = std::max(error, std::abs(u[i] - amplitude * std::sin(grid.point(i)[0])));
  std::cout << "Largest error at t = " << t << ": " << error << '\n';
  return error < 1e-10 ? 0 : 1;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
