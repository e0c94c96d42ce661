// The multistep path of tgm::Stepper, on solutions that are known beforehand.

#include "rod.h"

namespace tgm::test
{
namespace
{
using Function = std::function<double(double)>;

// M y' + K y = load - M y^3, whose load is made for the solution amplitude(t) shape().
struct Multistep : testing::Test
{
  Multistep() { options.tolerance = 1e-6; }

  Entries exact(double t) const
  {
    Entries y = rod.shape();
    krylov::rescale(y, amplitude(t));
    return y;
  }

  Entries times_mass(const Entries &y) const
  {
    Entries product;
    rod.matrix(1, 0).multiply(y, product);
    return product;
  }

  Entries cube(Entries y) const
  {
    for (double &value : y)
      value *= -value * value;
    return times_mass(y);
  }

  std::unique_ptr<detail::Engine> engine()
  {
    call.nonlinear_term = [this](double /*t*/, const State &y, Entries &term)
    { term = cube(y[0]); };
    const auto load = [this](double t, Entries &result)
    {
      rod.matrix(rate(t), amplitude(t)).multiply(rod.shape(), result);
      krylov::add_scaled(result, -1, cube(exact(t)));
    };
    return make_matrix_engine(rod.irregular(), options, call,
                              {{rod.matrix(0, 1), rod.matrix(1, 0)}, load, {}});
  }

  // In equal calls to t = 1.
  double error_of_calls(detail::Engine &stepper, unsigned n_calls)
  {
    State y = {exact(0)};
    for (unsigned n = 0; n < n_calls; ++n)
      stepper.step(call, double(n) / n_calls, 1. / n_calls, y);
    return relative_error(y[0], exact(1));
  }

  Rod rod{40, false, 2};
  StepperOptions options;
  detail::Call call;
  Function amplitude = [](double t) { return 1.2 + std::sin(5 * t); };
  Function rate = [](double t) { return 5 * std::cos(5 * t); };
};

TEST_F(Multistep, MeetsEachToleranceForLessThanTwiceTheWorkOfTheLast)
{
  std::size_t last_solves = 0;
  for (int digits = 3; digits <= 10; ++digits)
  {
    options.tolerance = std::pow(10, -digits);
    const auto stepper = engine();
    const double error = error_of_calls(*stepper, 1);
    const StepperStatus status = stepper->report();
    EXPECT_EQ(status.path, Path::multistep);
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "nonlinear term limits", status.reason);
    EXPECT_LT(error, status.error_estimate) << digits;
    EXPECT_LT(status.error_estimate, options.tolerance) << digits;
    EXPECT_LT(status.n_solves, 2 * status.n_substeps) << digits;
    EXPECT_TRUE(last_solves == 0 || status.n_solves < 2 * last_solves) << digits;
    last_solves = status.n_solves;
  }
}

TEST_F(Multistep, WithoutAToleranceOnlyOnDemandAndOfOrderFour)
{
  options.tolerance = 0;
  const auto plain = engine();
  error_of_calls(*plain, 50);
  EXPECT_EQ(plain->report().path, Path::rational);

  options.path = Path::multistep;
  const double coarse = error_of_calls(*engine(), 100);
  const auto stepper = engine();
  EXPECT_NEAR(std::log2(coarse / error_of_calls(*stepper, 200)), 4, 0.2);
  EXPECT_EQ(stepper->report().path, Path::multistep);

  State y = {exact(1)};
  for (unsigned n = 0; n < 100; ++n)
    stepper->step(call, 1 + n * 0.005, 0.005, y);
  const std::size_t before = stepper->report().n_solves;
  for (unsigned n = 100; n < 200; ++n)
    stepper->step(call, 1 + n * 0.005, 0.005, y);
  EXPECT_LE(stepper->report().n_solves - before, 105U);
}

TEST_F(Multistep, FixedStepThatIsUnstableThrows)
{
  options.tolerance = 0;
  options.path = Path::multistep;
  amplitude = [](double) { return 3.; };
  rate = [](double) { return 0.; };
  const auto stepper = engine();
  State y = {exact(0)};
  y[0][7] += 0.1;
  const auto run = [&]
  {
    for (unsigned n = 0; n < 400; ++n)
      stepper->step(call, 0.05 * n, 0.05, y);
  };
  EXPECT_THROW(run(), RunError);
}

TEST_F(Multistep, ShortCallsGoOnFromTheHistory)
{
  const auto whole = engine();
  error_of_calls(*whole, 1);
  const auto cut = engine();
  EXPECT_LT(error_of_calls(*cut, 50), 50 * options.tolerance);
  EXPECT_LT(cut->report().n_solves, 2 * whole->report().n_solves);
}

// Each part of a split problem decays by a known factor.
TEST_F(Multistep, RestartsWhereYTheTimeOrTheTermHasChanged)
{
  double loss = 2;
  call.nonlinear_term = [&](double, const State &y, Entries &term)
  { rod.matrix(-loss, 0).multiply(y[0], term); };
  for (const std::string change : {"y", "time", "term"})
    for (const double tolerance : {1e-8, 0.})
    {
      options.tolerance = tolerance;
      options.path = Path::multistep;
      const auto stepper = make_matrix_engine(rod.irregular(), options, {},
                                              {{rod.matrix(0, 1), rod.matrix(1, 0)}, {}, {}});
      rod.smoothness = 100;
      State y = {rod.shape()};
      double exponent = 0;
      loss = 2;
      for (unsigned n = 0; n < 40; ++n)
      {
        const bool changes = n % 10 == 7;
        if (changes && change == "y")
        {
          krylov::rescale(y[0], std::exp(0.01));
          exponent += 0.01;
        }
        loss += changes && change == "term" ? 1 : 0;
        stepper->step(call, 0.002 * (change == "time" ? n % 10 : n), 0.002, y);
        exponent -= 0.002 * loss;
      }
      const auto decay = [&](double mass, double stiffness)
      { return std::exp(exponent - 0.08 * stiffness / mass); };
      EXPECT_LT(relative_error(y[0], rod.shape(decay)), 2e-7) << change << tolerance;
    }
}

TEST_F(Multistep, TurnsBack)
{
  rod.n_cells = 3;
  const auto stepper = engine();
  State y = {exact(0)};
  stepper->step(call, 0, 0.3, y);
  stepper->step(call, 0.3, -0.02, y);
  EXPECT_LT(relative_error(y[0], exact(0.28)), 3 * options.tolerance);
}

TEST_F(Multistep, OutputsCostNoSteps)
{
  const auto plain = engine();
  error_of_calls(*plain, 1);
  call.output_times = {0, 1e-7};
  for (unsigned k = 1; k <= 500; ++k)
    call.output_times.push_back(0.002 * k);
  std::vector<double> seen;
  call.observer = [&](double t, const State &y)
  {
    seen.push_back(t);
    EXPECT_LT(relative_error(y[0], exact(t)), options.tolerance) << t;
  };
  const auto stepper = engine();
  error_of_calls(*stepper, 1);
  EXPECT_EQ(seen, call.output_times);
  EXPECT_LT(stepper->report().n_substeps, plain->report().n_substeps + 30);
}

TEST_F(Multistep, StartsFromRestAndPassesAKink)
{
  amplitude = [](double t) { return t < 0.37 ? std::pow(t, 4) : std::pow(0.37, 4) + (t - 0.37); };
  rate = [](double t) { return t < 0.37 ? 4 * std::pow(t, 3) : 1; };
  const auto stepper = engine();
  EXPECT_LT(error_of_calls(*stepper, 1), options.tolerance);
  EXPECT_LT(stepper->report().n_substeps, 400U);
}

// The solution is steady before, so nothing else would keep the steps short.
TEST_F(Multistep, SeesAPulseInsideAShortCall)
{
  const auto bump = [](double t) { return std::max(0., 1 - std::pow((t - 0.925) / 0.01, 2)); };
  const auto stepper =
    make_matrix_engine(rod.irregular(), options, {},
                       {{rod.matrix(0, 1), rod.matrix(1, 0)},
                        [&](double t, Entries &load)
                        { rod.matrix(bump(t) > 0 ? 1 : 0, 1).multiply(rod.shape(), load); },
                        {}});
  call.nonlinear_term = [&](double, const State &, Entries &term) { term = rod.zero(); };
  State y = {rod.shape()};
  for (unsigned n = 0; n < 20; ++n)
    stepper->step(call, 0.05 * n, 0.05, y);
  const auto expected = [](double mass, double stiffness)
  {
    const double decay = stiffness / mass;
    return 1 + (std::exp(-0.065 * decay) - std::exp(-0.085 * decay)) / decay;
  };
  EXPECT_LT(relative_error(y[0], rod.shape(expected)), 2 * options.tolerance);
}

TEST_F(Multistep, BlowUpIsNotSteppedOver)
{
  const auto stepper = engine();
  call.nonlinear_term = [&](double, const State &y, Entries &term)
  { krylov::rescale(term = cube(y[0]), -100); };
  State y = {exact(0)};
  EXPECT_THROW(stepper->step(call, 0, 1, y), RunError);
}

TEST_F(Multistep, AbsoluteToleranceEndsThePursuitOfADecay)
{
  amplitude = [](double t) { return std::exp(-60 * t); };
  rate = [](double t) { return -60 * std::exp(-60 * t); };
  const auto relative = engine();
  error_of_calls(*relative, 1);
  options.absolute_tolerance = 1e-7;
  const auto stepper = engine();
  State y = {exact(0)};
  stepper->step(call, 0, 1, y);
  EXPECT_LT(krylov::length(y[0]) / std::sqrt(rod.n_cells), 1e-7);
  EXPECT_LT(stepper->report().n_solves, relative->report().n_solves / 2);

  options.tolerance = 0;
  EXPECT_THROW(engine(), InputError);
}

TEST_F(Multistep, DecayPassesTheLeastNumberThatCanBeSquared)
{
  rod.n_cells = 4;
  options.tolerance = 1e-2;
  options.path = Path::multistep;
  State y = {rod.shape()};
  rod.engine(options, 1)->step(call, 0, 50, y);
  EXPECT_LT(std::abs(y[0][2]), 1e-135);
}

// A smoother leaves the mean, which nothing but the mass holds, out of the residual's sight.
TEST_F(Multistep, SolverThatMissesSmoothModes)
{
  options.tolerance = 1e-3;
  const Rod insulated{60, true};
  const double stiffness = 1e3 * 60 * 60;
  detail::SparseRows rows;
  for (unsigned i = 0; i <= 60; ++i)
  {
    for (const unsigned j : {i - 1, i + 1})
      if (j <= 60)
      {
        rows.columns.insert(rows.columns.end(), {j, i});
        rows.values.insert(rows.values.end(), {-stiffness, stiffness});
      }
    rows.starts.push_back(rows.values.size());
  }
  detail::Description description = insulated.irregular();
  description.constraints.clear();
  call.solve_shifted = [](double /*tau*/, const Entries &b, Entries &x) { x = b; };
  call.nonlinear_term = [](double, const State &y, Entries &term)
  { krylov::rescale(term = y[0], -1); };
  const detail::GivenMatrix identity{[](const Entries &y, Entries &result) { result = y; }, {}};
  State y = {Entries(61, 1.)};
  y[0][0] += 0.061;
  make_matrix_engine(description, options, call, {{given_matrix(rows), identity}, {}, {}})
    ->step(call, 0, 1, y);
  EXPECT_LT(relative_error(y[0], Entries(61, 1.001 * std::exp(-1))), options.tolerance);
}

TEST_F(Multistep, RoughSolverCountsItsShifts)
{
  std::vector<double> shifts;
  call.solve_shifted = [&](double tau, const Entries &b, Entries &x)
  {
    if (shifts.empty() || shifts.back() != tau)
      shifts.push_back(tau);
    x = rod.solve(0.8, 1.3 * tau, b);
  };
  const auto stepper = engine();
  EXPECT_LT(error_of_calls(*stepper, 1), options.tolerance);
  EXPECT_EQ(stepper->report().n_factorisations, shifts.size());
  EXPECT_LE(shifts.size(), 4U);
  EXPECT_LT(stepper->report().n_solves, 3 * stepper->report().n_substeps);
}

TEST_F(Multistep, SourceThatMovesTakesItOnlyWithARoughSolver)
{
  const auto spot = [&](double t, bool is_rate)
  {
    Entries values = rod.zero();
    for (unsigned i = 1; i < rod.n_cells; ++i)
    {
      const double distance = double(i) / rod.n_cells - 0.2 - 0.6 * t;
      values[i] = std::exp(-200 * distance * distance) * (is_rate ? 240 * distance : 1);
    }
    return values;
  };
  const auto load = [&](double t, Entries &result)
  {
    rod.matrix(0, 1).multiply(spot(t, false), result);
    krylov::add_scaled(result, 1, times_mass(spot(t, true)));
  };
  for (const bool is_rough : {false, true})
  {
    if (is_rough)
      call.solve_shifted = [&](double tau, const Entries &b, Entries &x)
      { x = rod.solve(0.8, 1.3 * tau, b); };
    const auto stepper = make_matrix_engine(rod.irregular(), options, call,
                                            {{rod.matrix(0, 1), rod.matrix(1, 0)}, load, {}});
    State y = {spot(0, false)};
    stepper->step(call, 0, 1, y);
    EXPECT_LT(relative_error(y[0], spot(1, false)), options.tolerance);
    EXPECT_EQ(stepper->report().path, is_rough ? Path::multistep : Path::rational);
  }
}

// y = x cos(3t) is linear in x, so the elements hold it, and the term -M y keeps the load simple.
TEST_F(Multistep, BoundaryValuesThatVary)
{
  const auto line = [&](double slope)
  {
    Entries y = rod.zero();
    for (unsigned i = 0; i <= rod.n_cells; ++i)
      y[i] = slope * i / rod.n_cells;
    return y;
  };
  call.constraints_at = [&](double t) {
    return std::vector<detail::Constraint>{{0, {}, 0}, {rod.n_cells, {}, std::cos(3 * t)}};
  };
  call.nonlinear_term = [&](double, const State &y, Entries &term)
  { rod.matrix(-1, 0).multiply(y[0], term); };
  const auto load = [&](double t, Entries &result)
  { result = times_mass(line(std::cos(3 * t) - 3 * std::sin(3 * t))); };
  const auto stepper = make_matrix_engine(rod.irregular(), options, call,
                                          {{rod.matrix(0, 1), rod.matrix(1, 0)}, load, {}});
  State y = {line(1)};
  stepper->step(call, 0, 4, y);
  EXPECT_LT(relative_error(y[0], line(std::cos(12))), options.tolerance);
  EXPECT_EQ(stepper->report().path, Path::multistep);
}

TEST_F(Multistep, RateFormWithItsInverse)
{
  call = rod.rate_call();
  call.nonlinear_term = [](double, const State &y, Entries &term)
  { krylov::rescale(term = y[0], 3); };
  const auto stepper = make_rate_engine(rod.irregular(), options, call, 0);
  State y = {rod.shape()};
  stepper->step(call, 0, 0.5, y);
  EXPECT_LT(relative_error(y[0], rod.shape([](double mass, double stiffness)
                                           { return std::exp(0.5 * (3 - stiffness / mass)); })),
            options.tolerance);
  EXPECT_EQ(stepper->report().path, Path::multistep);
}

TEST_F(Multistep, WavesNeverGetIt)
{
  rod = {12, false, 3};
  call.nonlinear_term = [&](double, const State &y, Entries &term)
  { rod.matrix(-4, 0).multiply(y[0], term); };
  const auto wave = [&]
  {
    const auto stepper = make_matrix_engine(rod.irregular(), options, {},
                                            {{rod.matrix(0, 1), {}, rod.matrix(1, 0)}, {}, {}});
    State y = {rod.shape(), rod.zero()};
    stepper->step(call, 0, 1, y);
    EXPECT_LT(
      relative_error(y[0], rod.shape([](double mass, double stiffness)
                                     { return std::cos(std::sqrt(4 + stiffness / mass)); })),
      options.tolerance);
    return stepper->report().path;
  };
  EXPECT_NE(wave(), Path::multistep);
  options.path = Path::multistep;
  EXPECT_THROW(wave(), InputError);
}

// The fastest modes are damped, and the others turn: y' + y_x = viscosity y_xx.
TEST_F(Multistep, OnlyModesThatDecayMoreThanTheyTurnGetIt)
{
  rod = {200, true, 3};
  call.nonlinear_term = [&](double, const State &y, Entries &term)
  { krylov::rescale(term = y[0], -0.1); };
  options.tolerance = 1e-3;
  for (const double viscosity : {1., 1e-3})
  {
    detail::SparseRows rows = rod.matrix(0, viscosity).read();
    for (std::size_t k = 0; k < rows.values.size(); ++k)
      rows.values[k] += (double(k % 3) - 1) * rod.n_cells / 2;
    const auto stepper = make_matrix_engine(rod.irregular(), options, {},
                                            {{given_matrix(rows), rod.matrix(1, 0)}, {}, {}});
    State y = {rod.shape()};
    for (const double t : {0., 0.2})
      stepper->step(call, t, 0.2, y);
    EXPECT_EQ(stepper->report().path == Path::multistep, viscosity == 1);
  }
}
} // namespace
} // namespace tgm::test
