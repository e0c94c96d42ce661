// How tgm::Stepper applies the exponential, and how it chooses.

#include "rod.h"

#include "krylov/linear_solvers.h"

namespace tgm::test
{
namespace
{
Amplitude decay(double t)
{
  return [t](double mass, double stiffness) { return std::exp(-t * stiffness / mass); };
}

Amplitude swing(double t)
{
  return [t](double mass, double stiffness) { return std::cos(t * std::sqrt(stiffness / mass)); };
}

using StepperPaths = OnEachPath;
INSTANTIATE_TEST_SUITE_P(All, StepperPaths, all_paths, name_of_path);

TEST_P(StepperPaths, HeatWithADeclaredLoad)
{
  const auto engine = rod.engine(options, 1);
  engine->declare_source({{rod.shape(), [](double) { return 3.; }}});
  State y = {rod.shape()};
  engine->step(call, 0, 0.02, y);
  const auto exact = [](double mass, double stiffness)
  { return 3 / stiffness + (1 - 3 / stiffness) * decay(0.02)(mass, stiffness); };
  EXPECT_LT(relative_error(y[0], rod.shape(exact)), 1e-10);
  EXPECT_EQ(engine->report().path, GetParam());
}

TEST_P(StepperPaths, RoughWaveForwardsAndBackwards)
{
  rod.n_cells = 120;
  const auto engine = rod.engine(options, 2);
  State y = {rod.shape(), rod.zero()};
  engine->step(call, 0, 0.3, y);
  EXPECT_LT(relative_error(y[0], rod.shape(swing(0.3))), 1e-9);
  engine->step(call, 0.3, -0.4, y);
  EXPECT_LT(relative_error(y[0], rod.shape(swing(-0.1))), 1e-9);
}

// One mode is an invariant space at once, however often it turns.
TEST_P(StepperPaths, OneModeOverManyPeriods)
{
  rod.smoothness = 100;
  State y = {rod.shape(), rod.zero()};
  rod.engine(options, 2)->step(call, 0, 300, y);
  EXPECT_LT(relative_error(y[0], rod.shape(swing(300))), 1e-8);
}

TEST_P(StepperPaths, ToleranceHoldsForWhatIsLeftOfADecay)
{
  rod.n_cells = 120;
  for (const double tolerance : {1e-3, 1e-6, 1e-9})
  {
    options.krylov_tolerance = tolerance;
    State y = {rod.shape()};
    rod.engine(options, 1)->step(call, 0, 0.7, y);
    EXPECT_LT(relative_error(y[0], rod.shape(decay(0.7))), tolerance);
  }
}

// The term -y stands beside f.
TEST_P(StepperPaths, RateWithATerm)
{
  call = rod.rate_call();
  call.nonlinear_term = [](double, const State &y, Entries &term)
  { krylov::rescale(term = y[0], -1); };
  rod.smoothness = 4;
  const auto engine = make_rate_engine(rod.description(), options, call, 0);
  State y = {rod.shape()};
  for (unsigned n = 0; n < 20; ++n)
    engine->step(call, 0.002 * n, 0.002, y);
  krylov::rescale(y[0], std::exp(0.04));
  EXPECT_LT(relative_error(y[0], rod.shape(decay(0.04))), 1e-7);
  EXPECT_EQ(engine->report().path, GetParam());
}

TEST_P(StepperPaths, OutputsInsideAStep)
{
  rod.n_cells = 120;
  options.tolerance = 1e-8;
  for (const unsigned order : {1, 2})
    for (const std::vector<double> &times :
         {std::vector{0., 0.05, 0.1, 0.15, 0.2}, {1e-6, 1e-4, 1e-2, 0.011, 0.2}})
    {
      call.output_times = times;
      std::vector<double> seen;
      call.observer = [&](double t, const State &y)
      {
        seen.push_back(t);
        const auto heat = [&](double mass, double stiffness)
        { return forced_decay(stiffness / mass, 20, 0, 1, t); };
        EXPECT_LT(relative_error(y[0], rod.shape(order == 1 ? heat : swing(t))), 3e-8)
          << order << " at " << t;
      };
      State y(order, rod.zero());
      y[0] = rod.shape();
      rod.engine(options, order, [=](double t) { return order == 1 ? std::cos(20 * t) : 0; })
        ->step(call, 0, 0.2, y);
      EXPECT_EQ(seen, times);
    }
}

StepperStatus after_heat_step(const Rod &rod, const detail::Call &call = {}, double dt = 0.1)
{
  const auto engine = rod.engine({4, "etdrk4", Path::rational}, 1);
  State y = {rod.shape()};
  engine->step(call, 0, dt, y);
  EXPECT_LT(relative_error(y[0], rod.shape(decay(dt))), 2e-10);
  return engine->report();
}

TEST(RationalPath, SolvesDoNotGrowWithTheMesh)
{
  for (const unsigned n_cells : {50, 200, 800})
    EXPECT_LT(after_heat_step({n_cells}).n_solves, 30U) << n_cells;
}

TEST(RationalPath, OutputsCostNoSolves)
{
  detail::Call call;
  call.observer = [](double, const State &) {};
  for (int k = 1; k <= 20; ++k)
    call.output_times.push_back(0.005 * k);
  const Rod smooth{200, false, 8};
  EXPECT_LE(after_heat_step(smooth, call).n_solves, after_heat_step(smooth).n_solves + 6);
}

TEST(RationalPath, OneShiftServesARangeOfSteps)
{
  const Rod rod{100};
  detail::Call call = rod.rate_call();
  std::set<double> shifts;
  call.solve_shifted = [&, solve = call.solve_shifted](double tau, const Entries &b, Entries &x)
  {
    shifts.insert(tau);
    solve(tau, b, x);
  };
  const auto engine = make_rate_engine(rod.description(), {4, "etdrk4", Path::rational}, call, 0);
  State y = {rod.shape()};
  double t = 0;
  for (const double dt : {0.01, 0.004, 0.03, 1e-5, 0.02})
    engine->step(call, std::exchange(t, t + dt), dt, y);
  EXPECT_LT(relative_error(y[0], rod.shape(decay(t))), 1e-9);
  EXPECT_EQ(shifts.size(), 1U);
}

TEST(RationalPath, ShiftedSolverMayBeInexact)
{
  const Rod rod{100};
  detail::Call call;
  call.solve_shifted = [&](double tau, const Entries &b, Entries &x)
  { x = rod.solve(0.9, 1.2 * tau, b); };
  EXPECT_TRUE(after_heat_step(rod, call).warnings.empty());
}

TEST(PathChoice, AWrongOrWithheldInverseIsToldOf)
{
  const Rod rod{60};
  const auto status_with = [&](const std::function<void(detail::Call &)> &change)
  {
    detail::Call call = rod.rate_call();
    change(call);
    const auto engine = make_rate_engine(rod.irregular(), {}, call, 0);
    State y = {rod.shape()};
    engine->step(call, 0, 0.1, y);
    EXPECT_LT(relative_error(y[0], rod.shape(decay(0.1))), 1e-9);
    return engine->report();
  };
  EXPECT_EQ(status_with([](detail::Call &) {}).path, Path::rational);

  const StepperStatus wrong = status_with(
    [&](detail::Call &call)
    {
      call.solve_shifted = [&](double tau, const Entries &b, Entries &x)
      { x = rod.solve(1, tau, b); };
    });
  EXPECT_EQ(wrong.path, Path::krylov);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "inverse of 1 - tau J is wrong", wrong.warnings.at(0));

  const StepperStatus withheld = status_with(
    [](detail::Call &call) { call.solve_shifted = nullptr, call.withholds_inverse = true; });
  EXPECT_EQ(withheld.n_solves, 0U);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "use_inverse", withheld.reason);
}

TEST(PathChoice, WaveWithADiagonalMassIsAShortRecurrence)
{
  const Rod rod{400, true};
  const auto engine =
    make_matrix_engine(rod.irregular(), {}, {}, {{rod.matrix(0, 1), {}, rod.matrix(1, 0)}, {}, {}});
  State y = {rod.shape(), rod.zero()};
  engine->step({}, 0, 1, y);
  EXPECT_LT(relative_error(y[0], rod.shape(swing(1))), 1e-10);
  EXPECT_EQ(engine->report().path, Path::krylov);
  EXPECT_EQ(engine->report().n_substeps, 1U);
  // The fastest mode turns by 800 radians.
  EXPECT_LT(engine->report().n_evaluations, 1100U);
}

TEST(PathChoice, FollowsTheStep)
{
  const Rod rod{200, true};
  const auto engine =
    make_matrix_engine(rod.irregular(), {}, {}, {{rod.matrix(0, 1), rod.matrix(1, 0)}, {}, {}});
  State y = {rod.shape()};
  engine->step({}, 0, 1e-7, y);
  EXPECT_EQ(engine->report().path, Path::krylov);
  engine->step({}, 1e-7, 0.1, y);
  EXPECT_EQ(engine->report().path, Path::rational);
  EXPECT_LT(relative_error(y[0], rod.shape(decay(0.1 + 1e-7))), 1e-9);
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
} // namespace tgm::test
