#include "simulation.h"

#include "model/wall_conditions.h"

#include <gtest/gtest.h>

namespace tgm::test
{
namespace
{
const std::map<unsigned, Discretisation> stencils_by_order = {{2, Discretisation::stencil2},
                                                              {4, Discretisation::stencil4},
                                                              {6, Discretisation::stencil6},
                                                              {8, Discretisation::stencil8}};

// The operator `wave` or `diffusion`, with walls as in a parameter file.
Problem preset_problem(bool is_wave, const std::vector<Axis> &axes, const std::string &coefficient,
                       const std::string &source, const std::string &initial_values,
                       const WallTexts &walls = {}, const std::string &fields = "u")
{
  Scope scope;
  scope.dimension = axes.size();
  define_fields(fields, scope);
  const Grid grid(axes);
  const Expr c = parse_expression(coefficient, scope);
  Problem problem = problem_of(is_wave ? wave_operator(c, scope) : diffusion_operator(c, scope),
                               grid, scope, parse_wall_kinds(walls, grid, scope));
  problem.source = parse_source(source, problem.fields, scope);
  problem.initial = parse_initial_values(initial_values, problem.fields, scope);
  set_walls(problem, walls, scope);
  return problem;
}

// The stencil code shares nothing but the weights with these products of Fourier symbols.
void expect_the_numbers_of_the_symbols(Problem problem)
{
  const unsigned order = problem.fields[0].order;
  for (const auto &[stencil_order, stencil] : stencils_by_order)
  {
    SCOPED_TRACE("order " + std::to_string(stencil_order));
    Settings by_symbols = fdm_with(stencil);
    by_symbols.method.scheme = [&](const StateEquation & /*equation*/,
                                   const TgmOptions & /*options*/) {
      return Scheme{"", Form::blocks, order == 1 ? euler_scheme() : leapfrog_scheme()};
    };
    ASSERT_TRUE(has_stencil_code(analyse(problem)));
    const double limit = start(problem, fdm_with(stencil))->traits().stability_limit;
    EXPECT_NEAR(limit / start(problem, by_symbols)->traits().stability_limit, 1, 1e-9);
    problem.end_time = 5 * limit;
    for (const unsigned c : {0U, problem.fields.n_components() - 1})
      EXPECT_LT(
        relative_error(solve(problem, fdm_with(stencil), 10, c), solve(problem, by_symbols, 10, c)),
        1e-11);
  }
}
} // namespace

TEST(Fdm, NamesTheSchemeThatApplies)
{
  for (const auto &[left, source, scheme] : std::vector<std::array<std::string, 3>>{
         {"dt(u) - lap(u); dt(v) - 2*lap(v)", "u*v; -u*v", "forward Euler"},
         {"dt(u) - lap(u) + v; dt(v) - u", "", "classical RK4"},
         {"dt(u,2) + dx(u,4); dt(v,2) - dx(u) + v", "sin(v); 0", "leapfrog"},
         {"dt(u,2) + dt(u); dt(v,2)", "", "classical RK4"},
         {"dt(u,2); dt(v,2)", "dt(v); 0", "classical RK4"}})
  {
    const auto trajectory =
      start(make_problem({circle(8)}, left, source, "", 1, "u, v"), fdm_with());
    EXPECT_EQ(trajectory->description().at(0).rfind(scheme, 0), 0U) << left;
  }
}

TEST(Fdm, LeapfrogEqualsALoopOverThePoints)
{
  constexpr std::size_t n = 12;
  constexpr unsigned n_steps = 20;
  constexpr double h = 1. / n_steps;
  constexpr double dx = 2 * pi / n;
  const Problem problem = make_problem({circle(n)}, "dt(u,2) - lap(u) + 2*u", "t*cos(x) - sin(u)",
                                       "u = exp(sin(x)); dt(u) = cos(2*x)", 1);
  Array<double> u =
    on_grid(problem, [](double x, double, double) { return std::exp(std::sin(x)); });
  Array<double> v = on_grid(problem, [](double x, double, double) { return std::cos(2 * x); });
  const auto kick = [&](double t)
  {
    for (std::size_t j = 0; j < n; ++j)
      v[j] += h / 2 *
              ((u[(j + 1) % n] - 2 * u[j] + u[(j + n - 1) % n]) / (dx * dx) - 2 * u[j] +
               t * std::cos(dx * static_cast<double>(j)) - std::sin(u[j]));
  };
  for (unsigned step = 0; step < n_steps; ++step)
  {
    kick(step * h);
    for (std::size_t j = 0; j < n; ++j)
      u[j] += h * v[j];
    kick((step + 1) * h);
  }
  EXPECT_LT(relative_error(solve(problem, fdm_with(), n_steps), u), 1e-13);
  EXPECT_LT(relative_error(solve(problem, fdm_with(), n_steps, 1), v), 1e-13);
  EXPECT_NEAR(start(problem, fdm_with())->traits().stability_limit,
              2 / std::sqrt(4 / (dx * dx) + 2), 1e-12);
}

// One Euler step of size 1 adds the stencil of u to u.
TEST(Fdm, EachStencilHasItsOrder)
{
  for (const auto &[order, stencil] : stencils_by_order)
    for (const bool has_walls : {false, true})
    {
      const auto error =
        [&, kind = stencil](std::size_t n, const std::string &left, const ClosedForm &rate)
      {
        const Axis axis = has_walls ? Axis{n / 2 + 1, 0, pi, Boundary::dirichlet} : circle(n);
        Problem problem = make_problem({axis}, left, "0", "u = sin(2*x)", 1);
        if (left == "dt(u)")
          problem.op = preset_problem(false, {axis}, "2 + cos(x)", "0", "0").op;
        return relative_error(solve(problem, fdm_with(kind), 1),
                              on_grid(problem, [&](double x, double y, double z)
                                      { return std::sin(2 * x) + rate(x, y, z); }));
      };
      const std::vector<std::pair<std::string, ClosedForm>> cases = {
        {"dt(u) - lap(u)", [](double x, double, double) { return -4 * std::sin(2 * x); }},
        {"dt(u)", [](double x, double, double)
         { return -4 * (2 + std::cos(x)) * std::sin(2 * x) - 2 * std::sin(x) * std::cos(2 * x); }}};
      for (const auto &[left, rate] : cases)
        EXPECT_NEAR(std::log2(error(32, left, rate) / error(64, left, rate)), order, 0.2) << left;
    }
}

TEST(Fdm, FirstDerivativesHaveTheStencilsOrderToo)
{
  for (const auto &[order, stencil] : stencils_by_order)
  {
    const auto error = [kind = stencil](std::size_t n)
    {
      const Problem problem = make_problem({circle(n)}, "dt(u)", "dx(u)", "u = sin(2*x)", 1);
      return relative_error(solve(problem, fdm_with(kind), 1),
                            on_grid(problem, [](double x, double, double)
                                    { return std::sin(2 * x) + 2 * std::cos(2 * x); }));
    };
    EXPECT_NEAR(std::log2(error(32) / error(64)), order, 0.1);
  }
}

TEST(Fdm, StabilityLimitsAreSharp)
{
  // The textbook values of dx^2 times the largest eigenvalue.
  const std::map<unsigned, double> radii = {{2, 4}, {4, 16. / 3}, {6, 272. / 45}, {8, 2048. / 315}};
  for (const auto &[order, stencil] : stencils_by_order)
    for (const bool is_wave : {false, true})
    {
      const Settings settings = fdm_with(stencil);
      const auto limit_of = [&](const Problem &problem)
      { return start(problem, settings)->traits().stability_limit; };
      const double radius = radii.at(order) * 16 * 16;
      EXPECT_NEAR(limit_of(preset_problem(is_wave, {{16}}, "1", "0", "0")),
                  2 / (is_wave ? std::sqrt(radius) : radius), 1e-14);
      for (const char *upper : {"u = 0", "dx(u) = 0"})
        for (const double fraction : {0.999, 1.001})
        {
          Problem problem = preset_problem(is_wave, {{7, 0, 1, Boundary::dirichlet}}, "1", "0",
                                           "u = noise(1)", {"u = 0", upper});
          problem.end_time = 5000 * fraction * limit_of(problem);
          const Array<double> u = solve(problem, settings, 5000);
          EXPECT_EQ(std::abs(u[1]) + std::abs(u[3]) < 50, fraction < 1) << order << upper;
        }
    }
}

TEST(Fdm, SweepsEqualSymbolsOnAnyGrid)
{
  const Axis fixed{6, 0, 1, Boundary::dirichlet};
  const Axis free{3, 0, 2, Boundary::neumann};
  // Some axes are shorter than a stencil, and the last grid is swept in several strips.
  for (const std::vector<Axis> &axes : std::vector<std::vector<Axis>>{{{21}},
                                                                      {{2}},
                                                                      {fixed},
                                                                      {free},
                                                                      {{13}, fixed},
                                                                      {free, {1}},
                                                                      {fixed, free, {5}},
                                                                      {{4}, fixed, fixed},
                                                                      {{500}, {25}, free}})
    for (const bool is_wave : {false, true})
      expect_the_numbers_of_the_symbols(
        preset_problem(is_wave, axes, "1.5", "noise(2)*cos(t)", "u = noise(1)"));
}

TEST(Fdm, SweepsEqualSymbolsWithMediaWallsAndReactions)
{
  const std::vector<Axis> box = {{14, 0, 1, Boundary::neumann}, {9, 0, 1, Boundary::neumann}};
  const std::string start = "u = noise(1); v = noise(2)";
  for (const bool is_wave : {false, true})
    for (const char *c : {"2", "2 + sin(3*x + y) + (x > 0.4)"})
      for (const WallTexts &walls :
           {WallTexts{"u = 0", "v = 0", "u = 0; v = 0", "v = 0"},
            WallTexts{"u = sin(t + y)", "dx(u) = 1; v = t"},
            WallTexts{"u = (y > 0.5)", "dx(u) = (y > 0.3); v = 1", "v = 0"}})
        for (const char *source : {"x*t + cos(y - t); exp(x*y*t)", "u*v - u^3 + x; sin(u)*t"})
        {
          SCOPED_TRACE(std::string(c) + ", " + walls[0].plain() + ", " + source);
          expect_the_numbers_of_the_symbols(
            preset_problem(is_wave, box, c, source, start, walls, "u, v"));
        }
  expect_the_numbers_of_the_symbols(make_problem(
    {{8}, {5}}, "2*dt(u) - dx(u,2) - 3*dy(u,2) + u; dt(v)", "v; -u", start, 1, "u, v"));
}

TEST(Fdm, KnowsWhereItHasNoStencilCode)
{
  for (const auto &[left, source] :
       std::vector<std::array<std::string, 2>>{{"dt(u) + dx(u)", "0"},
                                               {"dt(u) + dx(u,4)", "0"},
                                               {"dt(u,2) + dt(u) - lap(u)", "0"},
                                               {"dt(u) - lap(u)", "u*dx(u)"},
                                               {"dt(u) - lap(u)", "mean(u)"},
                                               {"dt(u,2) - lap(u)", "dt(u)"}})
    EXPECT_FALSE(has_stencil_code(analyse(make_problem({circle(8)}, left, source, "", 1))))
      << left << " = " << source;
}
} // namespace tgm::test
