#include "base/text.h"
#include "simulation.h"

#include <gtest/gtest.h>

namespace tgm::test
{
namespace
{
constexpr int n_points = 64;
constexpr double spacing = 10. / 63;

struct Experiment
{
  bool wave;
  double frequency;
  double end_time;

  Problem problem(double until) const
  {
    return make_problem(
      {{n_points, 0, n_points * spacing}}, wave ? "dt(u,2) - lap(u)" : "dt(u) - 3*lap(u)",
      "exp(-(x-5)^2/(2*(10/63)^2))*sin(" + exact_text(frequency) + "*t)", "", until);
  }

  // One mode's response to sin(wt), from rest.
  double response(double k, double t) const
  {
    const double w = frequency;
    if (wave)
      return (std::sin(w * t) - w * (k == 0 ? t : std::sin(k * t) / k)) / (k * k - w * w);
    const double decay = 3 * k * k;
    return (decay * std::sin(w * t) - w * std::cos(w * t) + w * std::exp(-decay * t)) /
           (decay * decay + w * w);
  }

  Array<double> closed_form(Discretisation kind) const
  {
    Array<double> u(n_points, 0.);
    for (int mode = 1 - n_points / 2; mode <= n_points / 2; ++mode)
    {
      const double angle = 2 * pi * mode / n_points;
      const double k =
        (kind == Discretisation::stencil2 ? 2 * std::sin(angle / 2) : angle) / spacing;
      Complex shape = 0;
      for (int j = 0; j < n_points; ++j)
        shape += std::polar(std::exp(-std::pow(j - 5 / spacing, 2) / 2) / n_points, -angle * j);
      for (int j = 0; j < n_points; ++j)
        u[j] += response(k, end_time) * (shape * std::polar(1., angle * j)).real();
    }
    return u;
  }

  double error(const Settings &settings, unsigned n_steps,
               Discretisation reference = Discretisation::spectral) const
  {
    return relative_error(solve(problem(end_time), settings, n_steps), closed_form(reference));
  }
};

const Experiment wave{true, 2 * pi * 3.14159, 1};
const Experiment diffusion{false, 2 * pi * 20, .1};

TEST(Paper, ErrorsMatchTheTable)
{
  struct Row
  {
    Settings settings;
    unsigned n_steps;
    int digits;
    double wave_error, diffusion_error;
    Discretisation reference = Discretisation::spectral;
  };
  const Settings midpoint = tgm_with(SourceRule::midpoint);
  for (const Row &row :
       {Row{midpoint, 50, 3, 7.04e-3, 4.46e-3}, Row{midpoint, 100, 5, 1.7528e-3, 1.1155e-3},
        Row{midpoint, 200, 3, 4.38e-4, 2.79e-4},
        Row{tgm_with(SourceRule::gauss, 2), 100, 2, 4.2e-7, 6.3e-8},
        Row{tgm_with(SourceRule::gauss, 3), 100, 2, 4.0e-11, 1.3e-10},
        Row{tgm_with(SourceRule::gauss, 4), 25, 2, 1.4e-10, 2.5e-10},
        Row{fdm_with(), 100, 3, 6.35e-2, 7.17e-2},
        Row{fdm_with(), 100, 3, 3.50e-3, 3.94e-2, Discretisation::stencil2}})
  {
    EXPECT_EQ(rounded_text(wave.error(row.settings, row.n_steps, row.reference), row.digits),
              rounded_text(row.wave_error, row.digits));
    EXPECT_EQ(rounded_text(diffusion.error(row.settings, row.n_steps, row.reference), row.digits),
              rounded_text(row.diffusion_error, row.digits));
  }
}

TEST(Paper, TheExactRuleNeedsOneStep)
{
  for (const Discretisation kind : {Discretisation::spectral, Discretisation::stencil2})
  {
    const Settings settings{tgm_method(kind), {}, {SourceRule::exact}};
    EXPECT_LT(wave.error(settings, 1, kind), 1e-13);
    EXPECT_LT(diffusion.error(settings, 1, kind), 1e-13);
  }
}

TEST(Paper, FiniteDifferencesHaveOrdersTwoAndOne)
{
  const auto order = [](const Experiment &experiment)
  {
    return std::log2(experiment.error(fdm_with(), 200, Discretisation::stencil2) /
                     experiment.error(fdm_with(), 400, Discretisation::stencil2));
  };
  EXPECT_NEAR(order(wave), 2, .05);
  EXPECT_NEAR(order(diffusion), 1, .05);
}

double cfl_limit(const Experiment &experiment)
{
  return experiment.wave ? spacing : spacing * spacing / (2 * 3);
}

TEST(Paper, FiniteDifferencesBlowUpPastTheirLimit)
{
  for (const Experiment &experiment : {wave, diffusion})
    for (const double fraction : {.99, 1.1})
    {
      const double step = fraction * cfl_limit(experiment);
      const auto fdm = start(experiment.problem(5000 * step), fdm_with(), {1, step});
      EXPECT_NEAR(fdm->traits().stability_limit / cfl_limit(experiment), 1, 1e-12);
      for (int n = 1; n <= 5000; ++n)
        fdm->advance({step, n * step});
      EXPECT_EQ(fdm->is_finite(), fraction < 1);
    }
}

TEST(Paper, TgmIsStableAtAMillionTimesTheLimit)
{
  const double step = 1e6 * 2 * pi / 64;
  const Problem waves =
    make_problem({circle(64)}, "dt(u,2) - lap(u)", "0", "u = sin(x) + cos(32*x)", 100 * step);
  const auto standing = [&](double x, double, double)
  {
    return std::sin(x) * std::cos(waves.end_time) +
           std::cos(32 * x) * std::cos(32 * waves.end_time);
  };
  // The phase reaches 3e8, so rounding alone moves it by 1e-7.
  EXPECT_LT(
    relative_error(solve(waves, tgm_with(SourceRule::midpoint), 100), on_grid(waves, standing)),
    1e-6);

  const Problem heat = make_problem({circle(64)}, "dt(u) - lap(u)", "sin(3*x)", "u = cos(32*x)",
                                    1e6 * std::pow(2 * pi / 64, 2) / 2);
  const auto steady = [](double x, double, double) { return std::sin(3 * x) / 9; };
  EXPECT_LT(relative_error(solve(heat, tgm_with(SourceRule::midpoint), 1), on_grid(heat, steady)),
            1e-10);
}
} // namespace
} // namespace tgm::test
