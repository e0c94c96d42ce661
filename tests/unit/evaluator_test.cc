#include "evaluation/grid_evaluator.h"
#include "simulation.h"

#include <gtest/gtest.h>

namespace tgm::test
{
namespace
{
struct Source
{
  const char *text;
  ClosedForm first, second;
};

// With u = sin(x) and v = cos(y).
const std::vector<Source> sources = {
  {"u*v; u - v^2", [](double x, double y, double) { return sin(x) * cos(y); },
   [](double x, double y, double) { return sin(x) - cos(y) * cos(y); }},
  {"v^2; u^2", [](double, double y, double) { return cos(y) * cos(y); },
   [](double x, double, double) { return sin(x) * sin(x); }},
  {"u*dx(u); dy(v)*v", [](double x, double, double) { return sin(2 * x) / 2; },
   [](double, double y, double) { return -sin(2 * y) / 2; }},
  {"dx(u^2) + v; dx(u^2)", [](double x, double y, double) { return sin(2 * x) + cos(y); },
   [](double x, double, double) { return sin(2 * x); }},
  {"u*dy(v^2); cos(x)", [](double x, double y, double) { return -sin(x) * sin(2 * y); },
   [](double x, double, double) { return cos(x); }}};

void expect_sources(const std::vector<Axis> &axes, bool pad, double tolerance)
{
  for (const Source &source : sources)
  {
    const Problem problem =
      make_problem(axes, "dt(u); dt(v)", source.text, "u = sin(x); v = cos(y)", 1, "u, v");
    const Space space(problem.grid, false);
    GridEvaluator::Options options;
    options.fields = problem.fields;
    options.parities = {problem.fields[0].odd_walls, problem.fields[1].odd_walls};
    GridEvaluator initial(space, problem.initial, Outcome::spectra, options);
    options.pad = pad;
    GridEvaluator evaluator(space, problem.source, Outcome::spectra, options);
    Spectra state(2);
    Spectra apart(2);
    for (Spectra *results : {&state, &apart, &state})
    {
      initial.spectra(0, {}, state);
      evaluator.spectra(0, state, *results);
      for (unsigned row = 0; row < 2; ++row)
      {
        Array<double> values(space.n_values());
        Transform(space).backward((*results)[row], values.data(), 0, (*results)[row]);
        EXPECT_LT(relative_error(values, on_grid(problem, row == 0 ? source.first : source.second)),
                  tolerance)
          << source.text;
      }
    }
  }
}

TEST(GridEvaluator, MayOverwriteTheStateWithItsResults)
{
  expect_sources({circle(10), circle(9)}, false, 1e-14);
}

// Split columns fix the order of the lines, on the grid or on the padded one.
TEST(GridEvaluator, VisitsTheLinesOfALargeGridInTheTransformsOrder)
{
  expect_sources({circle(260), circle(144)}, false, 1e-13);
  for (const std::size_t points : {63, 99, 127})
    expect_sources({circle(255), circle(points)}, true, 1e-13);
}

TEST(GridEvaluator, GivesEachLineOfABatchItsOwnCoordinates)
{
  for (const std::size_t points : {3, 20, 100, 250, 600})
  {
    const Problem problem = make_problem({circle(points), circle(7), circle(5)}, "dt(u)",
                                         "sin(x - t)*cos(y + 2*z) + x*y - exp(t)", "", 1);
    const Space space(problem.grid, false);
    Array<double> values;
    GridEvaluator(space, problem.source, Outcome::values, {}).values(.5, values);
    const auto expected = [](double x, double y, double z)
    { return sin(x - .5) * cos(y + 2 * z) + x * y - exp(.5); };
    EXPECT_LT(relative_error(values, on_grid(problem, expected)), 1e-15) << points;
  }
}
} // namespace
} // namespace tgm::test
