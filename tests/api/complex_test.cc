#include "closed_form.h"

#include <tgm/solver.h>

namespace
{
using Complex = std::complex<double>;
using tgm::ComplexSolver, tgm::Operator, tgm::Point;

Complex plane_wave(const Point &x)
{
  return std::polar(1., -2 * x[0]);
}

void expect_plane_wave(ComplexSolver &solver, Complex amplitude)
{
  const std::vector<Complex> values = solver.values();
  ASSERT_EQ(values.size(), circle().size());
  for (std::size_t i = 0; i < values.size(); ++i)
    EXPECT_LT(std::abs(values[i] - amplitude * plane_wave(circle().point(i))), 1e-10);
  const Point between = {0.3, 0, 0};
  EXPECT_LT(
    std::abs(tgm::interpolate(circle(), values, {between})[0] - amplitude * plane_wave(between)),
    1e-10);
}

// Each of the four terms drives the mode at resonance, and adds -i t exp(-4it).
TEST(ComplexSolver, SumsEachFormOfSource)
{
  ComplexSolver solver(circle(), Operator::general("i*dt(u) + lap(u)"));
  std::vector<Complex> shape(circle().size());
  for (std::size_t i = 0; i < shape.size(); ++i)
    shape[i] = plane_wave(circle().point(i));
  const auto factor = [](double t) { return std::polar(1., -4 * t); };
  solver.set_initial_values(shape);
  expect_plane_wave(solver, 1);
  solver.add_data("shape", shape);
  solver.add_source("exp(-2*i*x - 4*i*t) + shape*exp(-4*i*t)");
  solver.add_source(plane_wave, factor);
  solver.add_source([&](const Point &x, double t) { return plane_wave(x) * factor(t); });
  for (int n = 0; n < 20; ++n)
    solver.step(0.05);
  expect_plane_wave(solver, Complex(1, -4) * factor(1));
}

TEST(ComplexSolver, TakesANonlinearCallback)
{
  ComplexSolver solver(circle(), Operator::general("i*dt(u) + lap(u)/4"));
  solver.set_initial_values("u = exp(-2*i*x)");
  solver.add_nonlinear_source(
    [](ComplexSolver::Stage &stage)
    {
      for (std::size_t i = 0; i < stage.size(); ++i)
        stage.source()[i] += std::norm(stage.values()[i]) * stage.values()[i];
    });
  for (int n = 0; n < 500; ++n)
    solver.step(0.002);
  expect_plane_wave(solver, std::polar(1., -2.));
}

TEST(ComplexSolver, TakesARealOperatorAndRealValues)
{
  ComplexSolver solver(circle(), Operator::wave(1));
  solver.set_initial_values("u = cos(2*x)");
  EXPECT_EQ(solver.values()[0], Complex(1));
  solver.set_initial_values("u = exp(-2*i*x)");
  solver.step(1);
  expect_plane_wave(solver, std::cos(2.));
}
} // namespace
