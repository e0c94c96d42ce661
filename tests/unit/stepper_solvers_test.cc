// What tgm::Stepper makes of a rough solver, of its own, and of none.

#include "rod.h"

#include "stepper/systems/factorisation.h"

namespace tgm::test
{
namespace
{
// A solver that is off by some tens of percent, differently in each entry.
struct RoughSolver : testing::Test
{
  RoughSolver()
  {
    options.tolerance = 1e-7;
    call.solve_shifted = [this](double tau, Entries b, Entries &x)
    {
      for (std::size_t i = 0; i < b.size(); ++i)
        b[i] *= 1 + 0.2 * std::sin(0.02 * double(i));
      x = rod.solve(0.8, 1.3 * tau, b);
    };
    options.path = Path::rational;
  }

  // The heat equation with the source cos(5t), from rough values.
  Entries exact(double t) const
  {
    return rod.shape([&](double mass, double stiffness)
                     { return forced_decay(stiffness / mass, 5, 0, 1, t); });
  }

  StepperStatus run(unsigned n_calls, double allowed)
  {
    const auto engine = rod.engine(options, 1, [](double t) { return std::cos(5 * t); });
    State y = {rod.shape()};
    for (unsigned n = 0; n < n_calls; ++n)
      engine->step(call, 0.5 * n / n_calls, 0.5 / n_calls, y);
    EXPECT_LT(relative_error(y[0], exact(0.5)), allowed);
    EXPECT_TRUE(engine->report().warnings.empty());
    return engine->report();
  }

  Rod rod{300};
  StepperOptions options;
  detail::Call call;
};

TEST_F(RoughSolver, CostsAFewCyclesForEachDigit)
{
  std::size_t last = 0;
  for (int digits = 3; digits <= 10; ++digits)
  {
    options.tolerance = std::pow(10, -digits);
    const std::size_t n_cycles = run(1, options.tolerance).n_solves;
    EXPECT_LT(n_cycles, 8U * digits);
    EXPECT_TRUE(last == 0 || n_cycles < 2 * last) << digits;
    last = n_cycles;
  }
}

TEST_F(RoughSolver, BasisServesCallAfterCall)
{
  const StepperStatus status = run(100, 100 * options.tolerance);
  EXPECT_LT(status.n_solves, 150U);
  EXPECT_EQ(status.n_factorisations, 1U);
  options.tolerance = 0;
  EXPECT_LT(run(100, 1e-8).n_solves, 250U);
}

TEST_F(RoughSolver, SmallestBasisIsCompressed)
{
  options.max_basis_size = 16;
  EXPECT_GT(run(3, 3 * options.tolerance).n_substeps, 1U);
}

TEST_F(RoughSolver, OutputsEarlyAndLate)
{
  call.output_times = {1e-5, 1e-3, 0.0625, 0.07, 0.3, 0.5};
  std::vector<double> seen;
  call.observer = [&](double t, const State &y)
  {
    seen.push_back(t);
    EXPECT_LT(relative_error(y[0], exact(t)), options.tolerance) << t;
  };
  run(1, options.tolerance);
  EXPECT_EQ(seen, call.output_times);
}

// Slow progress must not pass for convergence.
TEST_F(RoughSolver, JacobiIsSlowButRight)
{
  rod.n_cells = 30;
  call.solve_shifted = [](double /*tau*/, const Entries &b, Entries &x) { x = b; };
  for (const double tolerance : {1e-2, 1e-4, 1e-8})
  {
    options.tolerance = tolerance;
    run(1, tolerance);
  }
}

TEST(NoSolver, StiffProblemIsWarnedOfAndAMildOneIsNot)
{
  const Rod rod{100, true};
  for (const double dt : {1e-5, 1.})
  {
    detail::GivenMatrices given{{rod.matrix(0, 1), rod.matrix(1, 0)}, {}, {}};
    given.matrices[0].read = nullptr;
    const auto engine = make_matrix_engine(rod.irregular(), {}, {}, given);
    State y = {rod.shape()};
    engine->step({}, 0, dt, y);
    const std::vector<std::string> warnings = engine->report().warnings;
    ASSERT_EQ(warnings.size(), dt == 1 ? 1U : 0U);
    for (const std::string &warning : warnings)
      EXPECT_PRED_FORMAT2(testing::IsSubstring, "set_shifted_solver()", warning);
  }
}

// A chain, whose last links are all tied to one entry. The indices in its row add up past an int.
TEST(Factorisation, LongRowAmongManyUnknowns)
{
  constexpr unsigned n = 430000;
  constexpr unsigned n_tied = 6000;
  constexpr unsigned hub = n - 1;
  detail::SparseRows rows;
  for (unsigned i = 0; i < n; ++i)
  {
    std::vector<unsigned> neighbours;
    for (unsigned j = hub - n_tied; i == hub && j < hub; ++j)
      neighbours.push_back(j);
    if (i > 0 && i < hub)
      neighbours.push_back(i - 1);
    if (i + 1 < hub)
      neighbours.push_back(i + 1);
    if (i >= hub - n_tied && i < hub)
      neighbours.push_back(hub);
    rows.columns.insert(rows.columns.end(), neighbours.begin(), neighbours.end());
    rows.values.insert(rows.values.end(), neighbours.size(), -1);
    rows.columns.push_back(i);
    rows.values.push_back(double(neighbours.size()) + 2);
    rows.starts.push_back(rows.values.size());
  }
  // Each row adds up to 2.
  Entries x;
  stepper::Factorisation::of(std::move(rows))->solve(Entries(n, 2.), x);
  EXPECT_LT(relative_error(x, Entries(n, 1.)), 1e-13);
}

// A loss that varies by a 1e-12th of the stiffness, on a rod with insulated ends. Diffusion is so
// fast that the solution stays flat, and decays at the loss's mean rate.
TEST(TransformPath, WeakTermThatVariesIsNotTakenForUniform)
{
  const Rod rod{2000, true};
  constexpr double mean_loss = 1e-5;
  const auto weight = [&](std::size_t i) { return i == 0 || i == rod.n_cells ? 0.5 : 1; };
  const auto with_entries = [&](double of_mass, double of_stiffness)
  {
    detail::SparseRows rows;
    for (unsigned i = 0; i <= rod.n_cells; ++i)
    {
      const double coupling = of_stiffness * rod.n_cells * rod.n_cells;
      const double loss = 3 * mean_loss * std::pow(double(i) / rod.n_cells, 2);
      for (unsigned j = std::max(i, 1U) - 1; j <= std::min(i + 1, rod.n_cells); ++j)
      {
        rows.columns.push_back(j);
        rows.values.push_back(j == i ? weight(i) * (of_mass + of_stiffness * loss + 2 * coupling)
                                     : -coupling);
      }
      rows.starts.push_back(rows.values.size());
    }
    return given_matrix(rows);
  };
  detail::Description description = rod.description();
  description.constraints.clear();
  for (const auto &[tolerance, n_calls] :
       {std::pair(1e-4, 1), std::pair(0., 1), std::pair(0., 300)})
  {
    StepperOptions options;
    options.tolerance = tolerance;
    const auto engine = make_matrix_engine(description, options, {},
                                           {{with_entries(0, 1), with_entries(1, 0)}, {}, {}});
    EXPECT_EQ(engine->report().path, Path::transform);
    State y = {Entries(rod.n_cells + 1, 1.)};
    const double dt = 1 / mean_loss / n_calls;
    for (int n = 0; n < n_calls; ++n)
      engine->step({}, n * dt, dt, y);
    // The matrix's own rounding leaves about four digits of the loss.
    EXPECT_LT(relative_error(y[0], Entries(rod.n_cells + 1, std::exp(-1))), 3e-4) << n_calls;
  }
}
} // namespace
} // namespace tgm::test
