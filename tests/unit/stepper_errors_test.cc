// How tgm::Stepper estimates its error, and meets a tolerance.

#include "rod.h"

namespace tgm::test
{
namespace
{
struct StepperErrors : OnEachPath
{
  // The term -rate M y, which has a closed form too.
  void add_damping(double rate)
  {
    call.nonlinear_term = [mass = rod.matrix(-rate, 0)](double, const State &y, Entries &term)
    { mass.multiply(y[0], term); };
  }

  // Each step starts from the true solution of the heat equation with the source cos(5t).
  void expect_estimates(double dt, double damping, unsigned n_steps)
  {
    const auto exact = [&](double t)
    {
      return rod.shape([&](double mass, double stiffness)
                       { return forced_decay(stiffness / mass + damping, 5, -10, 0, t); });
    };
    const auto engine = rod.engine(options, 1, [](double t) { return std::cos(5 * t); });
    unsigned n_overstated = 0;
    for (unsigned n = 0; n < n_steps; ++n)
    {
      State y = {exact(n * dt)};
      engine->step(call, n * dt, dt, y);
      const double error = relative_error(y[0], exact((n + 1) * dt));
      const double ratio = engine->report().error_estimate / error;
      EXPECT_GT(ratio, n == 0 ? 0.5 : 0.1) << "step " << n << " with the error " << error;
      EXPECT_LT(ratio, n == 0 ? 2 : 1e3) << "step " << n << " with the error " << error;
      n_overstated += ratio > 10 ? 1 : 0;
    }
    // The true error passes through zero.
    EXPECT_LE(n_overstated, n_steps / 10);
  }
};
INSTANTIATE_TEST_SUITE_P(All, StepperErrors, all_paths, name_of_path);

TEST_P(StepperErrors, EstimateOfEachSourceRule)
{
  options.krylov_tolerance = 1e-13;
  rod.smoothness = 3;
  for (const auto &[n_nodes, dt] :
       {std::pair(1, 0.01), std::pair(2, 0.03), std::pair(4, 0.1), std::pair(7, 0.5)})
  {
    SCOPED_TRACE(n_nodes);
    options.n_nodes = n_nodes;
    expect_estimates(dt, 0, 40);
  }
}

TEST_P(StepperErrors, EstimateOfEachScheme)
{
  options.krylov_tolerance = 1e-12;
  rod = {12, false, 3};
  add_damping(4);
  for (const char *scheme : {"etd1", "etdrk2", "etdrk4", "luan-ostermann"})
  {
    SCOPED_TRACE(scheme);
    options.nonlinear_scheme = scheme;
    expect_estimates(0.03, 4, 30);
  }
}

TEST_P(StepperErrors, EstimatesCostFewSamples)
{
  unsigned n_samples = 0;
  const auto engine =
    rod.engine(options, 1, [&](double t) { return ++n_samples, std::cos(5 * t); });
  State y = {rod.zero()};
  for (unsigned n = 0; n < 100; ++n)
    engine->step(call, 0.02 * n, 0.02, y);
  EXPECT_LE(n_samples, 100 * options.n_nodes * 115 / 100);
}

TEST_P(StepperErrors, ToleranceOverManyPeriods)
{
  rod.n_cells = 8;
  for (const auto &[tolerance, rate] :
       {std::pair(1e-3, 0.), {1e-6, 0}, {1e-9, 0}, {1e-3, 4}, {1e-6, 4}})
  {
    const double damping = rate;
    options.tolerance = tolerance;
    call = {};
    if (damping > 0)
      add_damping(damping);
    const auto engine = rod.engine(options, 1, [](double t) { return std::cos(30 * t); });
    State y = {rod.shape()};
    engine->step(call, 0, 1, y);
    const double error = relative_error(
      y[0], rod.shape([&](double mass, double stiffness)
                      { return forced_decay(stiffness / mass + damping, 30, 0, 1, 1); }));
    EXPECT_LT(error, options.tolerance) << damping;
    EXPECT_LT(engine->report().error_estimate, 2 * options.tolerance) << damping;
  }
}

TEST_P(StepperErrors, SourceThatSwitchesInsideAStep)
{
  constexpr double on = 0.0163;
  constexpr double off = 0.0231;
  const auto error = [&](double damping)
  {
    const auto engine = rod.engine(options, 1, [](double t) { return t > on && t < off ? 1 : 0; });
    State y = {rod.zero()};
    engine->step(call, 0, 0.05, y);
    EXPECT_EQ(engine->report().warnings.size(), options.tolerance > 0 ? 0U : 1U);
    return relative_error(
      y[0], rod.shape(
              [&](double mass, double stiffness)
              {
                const double rate = stiffness / mass + damping;
                return (std::exp(-rate * (0.05 - off)) - std::exp(-rate * (0.05 - on))) / rate;
              }));
  };
  EXPECT_GT(error(0), 0.1);
  options.tolerance = 1e-7;
  EXPECT_LT(error(0), 1e-7);
  add_damping(4);
  EXPECT_LT(error(4), 1e-7);
}

TEST_P(StepperErrors, SourceWithAKink)
{
  options.tolerance = 1e-7;
  State y = {rod.zero()};
  rod.engine(options, 1, [](double t) { return std::max(0., t - 0.07); })->step(call, 0, 0.1, y);
  const auto exact = [](double mass, double stiffness)
  {
    const double rate = stiffness / mass;
    return 0.03 / rate + std::expm1(-0.03 * rate) / (rate * rate);
  };
  EXPECT_LT(relative_error(y[0], rod.shape(exact)), 1e-7);
}

// The pieces shrink towards the kink, far below the shift that the first one chose.
TEST_P(StepperErrors, KinkAfterALongPiece)
{
  const auto exact = [](double mass, double stiffness)
  {
    const double rate = stiffness / mass;
    const auto ramp = [&](double t) { return t / rate + std::expm1(-t * rate) / (rate * rate); };
    return -0.3 * std::expm1(-0.5 * rate) / rate - ramp(0.5) + 2 * ramp(0.2);
  };
  for (const double tolerance : {1e-4, 1e-9})
  {
    options.tolerance = tolerance;
    State y = {rod.zero()};
    rod.engine(options, 1, [](double t) { return std::abs(t - 0.3); })->step(call, 0, 0.5, y);
    EXPECT_LT(relative_error(y[0], rod.shape(exact)), tolerance);
  }
}

TEST_P(StepperErrors, ShortStepAfterALongOne)
{
  options.tolerance = 1e-7;
  for (const double dt : {1e-1, 1e-2, 1e-4})
  {
    double frequency = 3;
    const auto engine = rod.engine(options, 1, [&](double t) { return std::cos(frequency * t); });
    State y = {rod.zero()};
    engine->step(call, 0, 1, y);
    frequency = 3 / dt;
    engine->step(call, 0, dt, y = {rod.zero()});
    EXPECT_LT(relative_error(
                y[0], rod.shape([&](double mass, double stiffness)
                                { return forced_decay(stiffness / mass, frequency, 0, 0, dt); })),
              1e-7)
      << dt;
  }
}

TEST_P(StepperErrors, OutputsWherePiecesMeet)
{
  options.tolerance = 1e-7;
  for (unsigned k = 1; k <= 40; ++k)
    call.output_times.push_back(0.025 * k);
  unsigned n_seen = 0;
  call.observer = [&](double t, const State &y)
  {
    ++n_seen;
    EXPECT_LT(
      relative_error(y[0], rod.shape([&](double mass, double stiffness)
                                     { return forced_decay(stiffness / mass, 40, 0, 0, t); })),
      1e-6)
      << t;
  };
  State y = {rod.zero()};
  rod.engine(options, 1, [](double t) { return std::cos(40 * t); })->step(call, 0, 1, y);
  EXPECT_EQ(n_seen, 40U);
}

TEST_P(StepperErrors, SolutionThatFadesWithItsSource)
{
  options.tolerance = 1e-6;
  for (const double end : {0.5, 2.})
  {
    State y = {rod.zero()};
    rod.engine(options, 1, [](double t) { return std::exp(-15 * t); })->step(call, 0, end, y);
    const auto exact = [&](double mass, double stiffness)
    { return (std::exp(-15 * end) - std::exp(-end * stiffness / mass)) / (stiffness / mass - 15); };
    EXPECT_LT(relative_error(y[0], rod.shape(exact)), 1e-6) << end;
  }
}

TEST_P(StepperErrors, ForcingInsideTheNonlinearTerm)
{
  options.tolerance = 1e-4;
  rod.n_cells = 8;
  const auto error = [&](const std::function<double(double)> &factor, const Amplitude &exact)
  {
    call.nonlinear_term = [&](double t, const State &, Entries &term)
    { rod.matrix(factor(t), 0).multiply(rod.shape(), term); };
    State y = {rod.zero()};
    rod.engine(options, 1)->step(call, 0, 1, y);
    return relative_error(y[0], rod.shape(exact));
  };
  // It has one phase at all multiples of a quarter.
  EXPECT_LT(error([](double t) { return std::cos(8 * pi * t); }, [](double mass, double stiffness)
                  { return forced_decay(stiffness / mass, 8 * pi, 0, 0, 1); }),
            1e-4);
  // It wakes a solution that is exactly zero.
  EXPECT_LT(error([](double t) { return t > 0.9 ? 1 : 0; }, [](double mass, double stiffness)
                  { return forced_decay(stiffness / mass, 0, 0.9, 0, 1); }),
            1e-4);
}

// The term only shifts the frequency, which a step over many periods misses, whole and in halves.
TEST_P(StepperErrors, WeakTermAtResonance)
{
  options.tolerance = 1e-3;
  rod = {8, false, 100};
  add_damping(0.1);
  State y = {rod.shape(), rod.zero()};
  rod.engine(options, 2)->step(call, 0, 40, y);
  const auto exact = [](double mass, double stiffness)
  { return std::cos(40 * std::sqrt(0.1 + stiffness / mass)); };
  EXPECT_LT(relative_error(y[0], rod.shape(exact)), 3 * options.tolerance);
}

TEST_P(StepperErrors, BlowUpIsNotSteppedOver)
{
  options.tolerance = 1e-3;
  rod.n_cells = 4;
  call.nonlinear_term = [&](double t, const State &, Entries &term)
  { rod.matrix(std::pow(t - 0.3, -2), 0).multiply(rod.shape(), term); };
  State y = {rod.shape()};
  EXPECT_THROW(rod.engine(options, 1)->step(call, 0, 1, y), RunError);
}

// The velocity is mostly in fast modes, which a projection tends to damp.
TEST_P(StepperErrors, WaveWithFaintFastModes)
{
  rod = {100, false, 3};
  for (const double tolerance : {1e-3, 1e-6})
  {
    options.tolerance = tolerance;
    State y = {rod.shape(), rod.zero()};
    rod.engine(options, 2)->step(call, 0, 0.7, y);
    const auto velocity = [](double mass, double stiffness)
    { return -std::sqrt(stiffness / mass) * std::sin(0.7 * std::sqrt(stiffness / mass)); };
    EXPECT_LT(relative_error(y[1], rod.shape(velocity)), 3 * tolerance);
  }
}

TEST_P(StepperErrors, UnstableStepThrowsAndAToleranceMendsIt)
{
  rod.smoothness = 100;
  add_damping(100);
  for (const double dt : {0.05, 0.2})
  {
    const auto engine = rod.engine(options, 1);
    State y = {rod.shape()};
    const auto run = [&]
    {
      State next = y;
      for (unsigned n = 0; n < 50; ++n, y = next)
        engine->step(call, n * dt, dt, next);
    };
    EXPECT_THROW(run(), RunError) << dt;
    EXPECT_LT(krylov::length(y[0]), 10 * krylov::length(rod.shape()));
  }
  options.tolerance = 1e-5;
  State y = {rod.shape()};
  rod.engine(options, 1)->step(call, 0, 0.05, y);
  EXPECT_LT(relative_error(y[0], rod.shape([](double mass, double stiffness)
                                           { return std::exp(-0.05 * (100 + stiffness / mass)); })),
            1e-5);
}

// J is times 1 + t, which only stretches the time.
TEST_P(StepperErrors, VaryingCoefficientIsRefusedAndTheAdviceWorks)
{
  const auto with_factor = [&](const std::function<double(double)> &factor)
  {
    detail::Call plain = rod.rate_call();
    call.f = [=](double t, const Entries &y, Entries &rate)
    {
      plain.f(t, y, rate);
      krylov::rescale(rate, factor(t));
    };
    call.solve_shifted = [=](double tau, const Entries &b, Entries &x)
    { plain.solve_shifted(factor(0) * tau, b, x); };
    return make_rate_engine(rod.description(), options, call, 0);
  };
  State y = {rod.shape()};
  // The second changes only near one node of the step.
  for (const auto &factor :
       std::vector<std::function<double(double)>>{
         [](double t) { return 1 + t; },
         [](double t) { return std::abs(t - 0.033) < 0.005 ? 1.1 : 1; }})
  {
    const auto engine = with_factor(factor);
    EXPECT_THROW(engine->step(call, 0, 0.1, y = {rod.shape()}), InputError);
  }
  y = {rod.shape()};
  for (const double t : {0., 0.1, 0.2})
    with_factor([=](double) { return 1 + t + 0.05; })->step(call, t, 0.1, y);
  EXPECT_LT(relative_error(y[0], rod.shape([](double mass, double stiffness)
                                           { return std::exp(-0.345 * stiffness / mass); })),
            1e-9);
}
} // namespace
} // namespace tgm::test
