#include "simulation.h"

#include <gtest/gtest.h>

#include <random>

namespace tgm::test
{
namespace
{
// The coefficient of exp(ikx) for each k.
using Series = std::map<int, Complex>;

Series operator*(const Series &a, const Series &b)
{
  Series product;
  for (const auto &[j, first] : a)
    for (const auto &[k, second] : b)
      product[j + k] += first * second;
  return product;
}

Series dx(Series a)
{
  for (auto &[k, coefficient] : a)
    coefficient *= Complex(0, k);
  return a;
}

Complex value_of(const Series &a, double x, int highest)
{
  Complex sum = 0;
  for (const auto &[k, coefficient] : a)
    sum += std::abs(k) <= highest ? coefficient * std::polar(1., k * x) : 0;
  return sum;
}

Series random_real_series(int highest, Boundary boundary)
{
  std::mt19937 generator(5);
  std::uniform_real_distribution<double> uniform(-1, 1);
  Series u;
  for (int k = 1; k <= highest; ++k)
  {
    u[k] = {boundary == Boundary::dirichlet ? 0 : uniform(generator),
            boundary == Boundary::neumann ? 0 : uniform(generator)};
    u[-k] = std::conj(u[k]);
  }
  return u;
}

// One Euler step of size 1 for u_t = source adds the dealiased source to u.
Array<double> euler_step(Problem problem, const ClosedForm &initial, Dealiasing dealiasing)
{
  problem.initial[0] = grid_data({"start", problem.complex, on_grid(problem, initial)});
  return solve(problem, tgm_with({SourceRule::automatic, 4, "etd1", dealiasing}), 1);
}
} // namespace

TEST(Dealiasing, PaddingGivesTheExactConvolution)
{
  constexpr int highest = 5;
  for (const Axis &axis :
       {circle(11), Axis{7, 0, pi, Boundary::dirichlet}, Axis{7, 0, pi, Boundary::neumann}})
  {
    const Series u = random_real_series(highest, axis.boundary);
    const int kept = axis.boundary == Boundary::periodic ? highest : highest + 1;
    const Series cosine = {{-4, 0.5}, {4, 0.5}};
    const std::map<std::string, Series> sources = {{"u^3", u * u * u},
                                                   {"u*abs(u)^4", u * u * u * u * u},
                                                   {"cos(4*x)*u", cosine * u},
                                                   {"dx(u)*dx(u^2)", dx(u) * dx(u * u)},
                                                   {"dx(u^3, 2)", dx(dx(u * u * u))}};
    for (const auto &[text, series] : sources)
    {
      const Problem problem = make_problem({axis}, "dt(u)", text, "", 1);
      const auto initial = [&](double x, double, double) { return value_of(u, x, highest); };
      const Array<double> expected =
        on_grid(problem, [&, &source = series](double x, double, double)
                { return initial(x, 0, 0) + value_of(source, x, kept); });
      EXPECT_LT(relative_error(euler_step(problem, initial, Dealiasing::padding), expected), 1e-13)
        << text;
      EXPECT_GT(relative_error(euler_step(problem, initial, Dealiasing::none), expected), 1e-3)
        << text;
    }
  }
}

TEST(Dealiasing, PaddingWorksOnEachAxisOfAComplexField)
{
  // |u|^2 u has the modes (2, 0), (0, 3), (4, -3) and (-2, 6), of which the last two are too high.
  const auto initial = [](double x, double y, double)
  { return std::polar(1., 2 * x) + std::polar(1., 3 * y); };
  const Problem problem = make_problem({circle(6), circle(8)}, "dt(u)", "i*abs(u)^2*u", "", 1);
  EXPECT_LT(relative_error(euler_step(problem, initial, Dealiasing::padding),
                           on_grid(problem, [&](double x, double y, double)
                                   { return Complex(1, 3) * initial(x, y, 0); })),
            1e-14);
}

TEST(Dealiasing, TwoThirdsDropsAModeThatIsHighOnOneAxis)
{
  const auto initial = [](double x, double y, double) { return std::cos(x) * std::cos(3 * y); };
  const Problem problem = make_problem({circle(16), circle(16)}, "dt(u)", "u^2", "", 1);
  EXPECT_LT(relative_error(euler_step(problem, initial, Dealiasing::two_thirds),
                           on_grid(problem, [&](double x, double y, double)
                                   { return initial(x, y, 0) + (1 + std::cos(2 * x)) / 4; })),
            1e-14);
}

// The source damps the modes that are kept, and the others only diffuse. Along each axis there is
// the highest mode that is kept and the lowest that is dropped.
TEST(Dealiasing, TwoThirdsLeavesDroppedModesToTheLeftHandSide)
{
  const auto expect_decay =
    [](const std::vector<Axis> &axes, bool constrained, bool complex, double tolerance)
  {
    Problem problem = constrained
                        ? make_problem(axes, "dt(u) - lap(u)/1e4 + p; p", "0; u", "", 1, "u, p")
                        : make_problem(axes, "dt(u) - lap(u)/1e4", complex ? "i*u" : "-u", "", 1);
    const auto at = [&](double t)
    {
      return [&, t](double x, double y, double z)
      {
        Complex sum = 0;
        for (unsigned a = 0; a < axes.size(); ++a)
        {
          const std::size_t period = axes[a].has_walls() ? 2 * axes[a].points - 2 : axes[a].points;
          const double first_dropped = std::ceil(static_cast<double>(period) / 3);
          for (const double k : {first_dropped - 1, first_dropped})
            sum += std::cos(k * Point{x, y, z}[a]) * std::exp(-k * k * t / 1e4) *
                   (k < first_dropped ? std::exp((complex ? Complex(0, 1) : -1) * t) : 1);
        }
        return sum;
      };
    };
    problem.initial[0] = grid_data({"start", problem.complex, on_grid(problem, at(0))});
    TgmOptions options{SourceRule::automatic, 4, "etdrk4", Dealiasing::two_thirds};
    options.tolerance = tolerance;
    const double step = tolerance > 0 ? 1 : 0.1;
    const auto trajectory = start(problem, tgm_with(options), {3, step});
    while (trajectory->time() < 1 - 1e-9)
    {
      const double end = std::min(trajectory->time() + step, 1.);
      trajectory->advance_part({end - trajectory->time(), end});
    }
    EXPECT_LT(relative_error(read(*trajectory, trajectory->time()), on_grid(problem, at(1))), 2e-6)
      << axes[0].points << " " << constrained << " " << complex << " " << tolerance;
  };
  const auto walls = [](std::size_t points) { return Axis{points, 0, pi, Boundary::neumann}; };
  for (const std::vector<Axis> &axes : {std::vector{circle(251)},
                                        {circle(256), circle(15)},
                                        {walls(258), walls(9)},
                                        {circle(128), circle(18), circle(17)},
                                        {walls(130), walls(10), walls(17)}})
    for (const double tolerance : {0., 1e-6})
    {
      expect_decay(axes, false, false, tolerance);
      expect_decay(axes, false, true, tolerance);
      expect_decay(axes, true, false, tolerance);
    }
}
} // namespace tgm::test
