// The compiled half of tgm::Stepper without deal.II, so that the sanitizers reach it quickly.

#include "base/array.h"
#include "krylov/conjugate_gradients.h"

#include <tgm/detail/engine.h>

#include <gtest/gtest.h>

#include <numeric>

namespace tgm::detail
{
namespace
{
// Linear elements on [0, 1] between Dirichlet walls. Sines are their eigenvectors.
constexpr unsigned n_cells = 24;
constexpr double width = 1. / n_cells;

Description rod()
{
  Description given;
  given.mesh.n_dofs = given.layout.size = n_cells + 1;
  given.mesh.elements = {{true, {0, 0}, {{0, 0, 0}, {1, 0, 0}}, {{0}, {1}}}};
  for (Index cell = 0; cell < n_cells; ++cell)
  {
    given.mesh.cell_elements.push_back(0);
    for (const Index dof : {cell, cell + 1})
    {
      given.mesh.vertices.push_back({double(dof) * width, 0, 0});
      given.mesh.cell_dofs.push_back(dof);
    }
  }
  given.constraints = {{0, {}, 0}, {n_cells, {}, 0}};
  given.layout.owned.resize(n_cells + 1);
  std::iota(given.layout.owned.begin(), given.layout.owned.end(), 0);
  given.layout.values.resize(n_cells + 1);
  return given;
}

LinearMap tridiagonal(double beside, double diagonal)
{
  return [=](const Entries &y, Entries &result)
  {
    result.assign(y.size(), 0.);
    for (std::size_t i = 1; i + 1 < y.size(); ++i)
      result[i] = diagonal * y[i] + beside * (y[i - 1] + y[i + 1]);
  };
}

const LinearMap mass = tridiagonal(1. / 6, 4. / 6);
const LinearMap stiffness = tridiagonal(-1 / (width * width), 2 / (width * width));

double stiffness_of(unsigned k)
{
  return (2 - 2 * std::cos(pi * k * width)) / (width * width);
}

double mass_of(unsigned k)
{
  return (4 + 2 * std::cos(pi * k * width)) / 6;
}

// The sum of all sines, each times amplitude(k) / k.
Entries sines(const std::function<double(unsigned)> &amplitude)
{
  Entries y(n_cells + 1, 0.);
  for (unsigned k = 1; k < n_cells; ++k)
    for (unsigned i = 1; i < n_cells; ++i)
      y[i] += amplitude(k) / k * std::sin(pi * k * i * width);
  return y;
}

const Entries rough = sines([](unsigned) { return 1.; });

void expect_near(const Entries &y, const Entries &expected, double tolerance)
{
  ASSERT_EQ(y.size(), expected.size());
  for (std::size_t i = 0; i < y.size(); ++i)
    ASSERT_NEAR(y[i], expected[i], tolerance) << "at entry " << i;
}

class StepperEngine : public testing::TestWithParam<Path>
{
protected:
  StepperEngine() { options.path = GetParam(); }

  StepperOptions options;
  Callbacks callbacks;
};

INSTANTIATE_TEST_SUITE_P(AllPaths, StepperEngine, testing::Values(Path::transform, Path::krylov),
                         [](const auto &test) { return std::to_string(int(test.param)); });

TEST_P(StepperEngine, HeatWithADeclaredLoad)
{
  const auto engine = make_matrix_engine(rod(), options, {{stiffness, mass}, {}, {}});
  engine->declare_source({{rough, [](double) { return 3.; }}});
  State y = {rough};
  engine->step(callbacks, 0, 0.02, y);
  expect_near(y[0],
              sines(
                [](unsigned k)
                {
                  const double steady = 3 / stiffness_of(k);
                  return steady + (1 - steady) * std::exp(-0.02 * stiffness_of(k) / mass_of(k));
                }),
              1e-9);
  EXPECT_EQ(engine->report().path, GetParam());
}

TEST_P(StepperEngine, Wave)
{
  const auto engine = make_matrix_engine(rod(), options, {{stiffness, {}, mass}, {}, {}});
  State y = {rough, Entries(rough.size(), 0.)};
  engine->step(callbacks, 0, 0.3, y);
  expect_near(
    y[0], sines([](unsigned k) { return std::cos(0.3 * std::sqrt(stiffness_of(k) / mass_of(k))); }),
    1e-9);
}

// The term -y stands beside f.
TEST_P(StepperEngine, RateWithATerm)
{
  callbacks.f = [](double, const Entries &y, Entries &rate)
  {
    stiffness(y, rate);
    krylov::rescale(rate, -0.01);
  };
  callbacks.nonlinear_term = [](double, const State &y, Entries &term)
  { krylov::rescale(term = y[0], -1); };
  const auto engine = make_rate_engine(rod(), options, callbacks.f, 0);
  State y = {rough};
  for (unsigned n = 0; n < 10; ++n)
    engine->step(callbacks, 0.01 * n, 0.01, y);
  expect_near(y[0], sines([](unsigned k) { return std::exp(-0.1 * (1 + 0.01 * stiffness_of(k))); }),
              1e-7);
}

TEST(ConjugateGradients, ThrowIfTheyDoNotConverge)
{
  struct Rotation : krylov::Operator
  {
    using Operator::Operator;
    void apply(const Entries &y, Entries &result) const override
    {
      result = {y[0] - 9 * y[1], y[1] + 9 * y[0]};
    }
  };
  const krylov::Components components({}, {0, 0}, 1);
  const Rotation rotation(components);
  Entries x;
  EXPECT_THROW(krylov::conjugate_gradients(rotation)({1, 2}, x), krylov::NotConverged);
}
} // namespace
} // namespace tgm::detail
