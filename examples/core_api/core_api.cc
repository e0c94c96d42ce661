// Solves two equations with the spectral solver alone, and compares them with closed forms.

#include <tgm/solver.h>

#include <algorithm>
#include <cmath>
#include <iostream>

namespace
{
// u_t - u_xx = sin(x) cos(t), from u = 0.
double driven_diffusion(const tgm::Grid &grid)
{
  tgm::Solver solver(grid, tgm::Operator::diffusion(1));
  solver.add_source("sin(x)*cos(t)");

  // Such a source is integrated exactly, so one step of any size will do.
  const double t = solver.step(100);

  // The values come in the order of the grid's points.
  const std::vector<double> u = solver.values();
  const double amplitude = (std::cos(t) + std::sin(t) - std::exp(-t)) / 2;
  double error = 0;
  for (std::size_t i = 0; i < grid.size(); ++i)
    error = std::max(error, std::abs(u[i] - amplitude * std::sin(grid.point(i)[0])));
  return error;
}

// i u_t + u_xx = |u|^2 u, from a plane wave, with the nonlinear term as a callback.
double nonlinear_schroedinger(const tgm::Grid &grid)
{
  tgm::ComplexSolver::Options options;
  options.end_time = 1;
  options.tolerance = 1e-9;
  tgm::ComplexSolver solver(grid, tgm::Operator::general("i*dt(u) + lap(u)"), options);
  solver.set_initial_values("u = exp(i*x)");
  solver.add_nonlinear_source(
    [](tgm::ComplexSolver::Stage &stage)
    {
      const std::complex<double> *u = stage.values();
      std::complex<double> *source = stage.source();
      for (std::size_t i = 0; i < stage.size(); ++i)
        source[i] += std::norm(u[i]) * u[i];
    });

  // The solver divides this step as the tolerance demands.
  const double t = solver.step(options.end_time);

  const std::vector<std::complex<double>> u = solver.values();
  double error = 0;
  for (std::size_t i = 0; i < grid.size(); ++i)
    error = std::max(error, std::abs(u[i] - std::polar(1., grid.point(i)[0] - 2 * t)));
  return error;
}
} // namespace

int main()
try
{
  // One axis per dimension: 32 periodic points on [0, 2 pi).
  const tgm::Grid grid({tgm::Axis{32, 0, 2 * M_PI}});
  const double linear = driven_diffusion(grid);
  const double nonlinear = nonlinear_schroedinger(grid);
  std::cout << "Largest errors: " << linear << " and " << nonlinear << '\n';
  return linear < 1e-13 && nonlinear < 1e-8 ? 0 : 1;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
