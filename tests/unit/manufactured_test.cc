// Random equations with manufactured solutions, at steps and on grids that range from fine to far
// too coarse. Set TGM_MANUFACTURED_RUNS for more of them.

#include "base/text.h"

#include <tgm/solver.h>

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace tgm
{
namespace
{
using Complex = std::complex<double>;

// u = (b + sin(w t + p)) exp(a cos(m x - c t)), times sin x between Dirichlet walls, and times
// 2 + cos y in two dimensions.
struct Solution
{
  double a, b, c, m, p, w;
  Boundary boundary;
  unsigned dimension;

  std::string text() const
  {
    const auto n = [](double value) { return "(" + exact_text(value) + ")"; };
    return "((" + n(b) + " + sin(" + n(w) + "*t + " + n(p) + "))*exp(" + n(a) + "*cos(" + n(m) +
           "*x - " + n(c) + "*t))" + (boundary == Boundary::dirichlet ? "*sin(x)" : "") +
           (dimension == 2 ? "*(2 + cos(y))/3" : "") + "/exp(" + n(a) + "))";
  }

  double at(const Point &point, double t) const
  {
    return (b + std::sin(w * t + p)) * std::exp(a * (std::cos(m * point[0] - c * t) - 1)) *
           (boundary == Boundary::dirichlet ? std::sin(point[0]) : 1) *
           (dimension == 2 ? (2 + std::cos(point[1])) / 3 : 1);
  }
};

struct Outcome
{
  std::string description;
  double error = HUGE_VAL;
  double estimate = HUGE_VAL;
  std::string told = {};
};

class RandomRun
{
public:
  explicit RandomRun(unsigned seed) : random(seed) {}

  Outcome operator()()
  {
    const auto boundary = pick<Boundary>(
      {Boundary::periodic, Boundary::periodic, Boundary::dirichlet, Boundary::neumann});
    const bool periodic = boundary == Boundary::periodic;
    const Solution exact{between(0.3, 8),
                         between(1.3, 3),
                         periodic ? between(0.1, 6) : 0,
                         pick({1., 2., 3.}),
                         between(1, 6),
                         between(0.3, 30),
                         boundary,
                         pick({1U, 1U, 1U, 1U, 2U})};
    const double pi = std::acos(-1.);
    std::vector<Axis> axes = {
      {static_cast<std::size_t>(between(6, 160)), 0, periodic ? 2 * pi : pi, boundary}};
    if (exact.dimension == 2)
      axes.push_back({static_cast<std::size_t>(between(4, 12)), 0, 2 * pi});
    const Grid grid(axes);

    const std::string c = exact_text(between(0.02, 2));
    const std::string drift = periodic ? " + dx(@)" : "";
    const auto left = pick<std::string>(
      {"dt(@) - " + c + "*lap(@)", "dt(@,2) - " + c + "*lap(@)", "i*dt(@) + " + c + "*lap(@)",
       "dt(@) + " + c + "*lap(lap(@))/20 + @" + drift, "dt(@,2) + dt(@) - lap(@) + " + c + "*@",
       periodic ? "dt(@) + " + c + "*dx(@,3)/10" : "dt(@) - dt(lap(@))/9 - lap(@)"});
    const auto term =
      pick<std::string>({"0", "0", "-@^3/4", "-sin(@)", "-cos(2*x)*@",
                         boundary == Boundary::neumann ? "dx(@)^2/20" : "-@*dx(@)/4"});

    SolverOptions options;
    options.end_time = between(0.3, 3);
    options.nonlinear_scheme =
      pick<std::string>({"etdrk4", "etdrk4", "etdrk2", "krogstad", "luan-ostermann"});
    options.source_rule = pick<std::string>({"automatic", "midpoint", "gauss"});
    options.n_nodes = pick({2U, 4U});
    options.dealiasing = pick<std::string>({"none", "none", "none", "two-thirds", "padding"});
    options.tolerance = pick({0., 0., 0., 0., 0., between(1e-6, 1e-1)});
    const int n_steps = static_cast<int>(between(1, 300));

    const std::string u = exact.text();
    const std::string source =
      with(term, "u") + " + " + with(left, u) + " - (" + with(term, u) + ")";
    Outcome outcome{with(left, "u") + " = " + source + " on " + std::to_string(axes[0].points) +
                    " points, " + std::to_string(n_steps) + " steps to " +
                    exact_text(options.end_time) + ", " + options.nonlinear_scheme + ", " +
                    options.source_rule + ", " + options.dealiasing + ", tolerance " +
                    exact_text(options.tolerance)};
    ComplexSolver solver(grid, Operator::general(with(left, "u")), options);
    solver.add_source(source);
    solver.set_initial_values("u = " + u +
                              (left.rfind("dt(@,2)", 0) == 0 ? "; dt(u) = dt(" + u + ")" : ""));
    try
    {
      for (int n = 0; n < n_steps; ++n)
        solver.step(options.end_time / n_steps);
      outcome.error = error_of(solver.values(), grid, exact, options.end_time);
      const EstimatedErrors estimates = solver.estimate_errors();
      outcome.estimate = std::hypot(estimates.time, estimates.space);
      outcome.told = join(solver.report().warnings, " ");
    }
    catch (const RunError &failure)
    {
      outcome.told = failure.what();
    }
    return outcome;
  }

private:
  static double error_of(const std::vector<Complex> &values, const Grid &grid,
                         const Solution &exact, double time)
  {
    double error = 0;
    double norm = 0;
    for (std::size_t k = 0; k < values.size(); ++k)
    {
      error = std::hypot(error, std::abs(values[k] - exact.at(grid.point(k), time)));
      norm = std::hypot(norm, exact.at(grid.point(k), time));
    }
    return error / norm;
  }

  static std::string with(std::string text, const std::string &field)
  {
    for (std::size_t at = 0; (at = text.find('@')) != std::string::npos;)
      text.replace(at, 1, field);
    return text;
  }

  // Evenly in the logarithm.
  double between(double low, double high)
  {
    return low * std::pow(high / low, static_cast<double>(random()) / 0x1p32);
  }

  template <typename Value>
  Value pick(std::initializer_list<Value> values)
  {
    return values.begin()[random() % values.size()];
  }

  std::mt19937 random;
};

TEST(Manufactured, EachRunIsRightOrSaysThatItIsNot)
{
  const char *wanted = std::getenv("TGM_MANUFACTURED_RUNS");
  const unsigned n_runs = wanted != nullptr ? std::stoul(wanted) : 30;
  const unsigned first = wanted != nullptr ? n_runs : 0;
  unsigned n_warned = 0;
  for (unsigned seed = first; seed < first + n_runs; ++seed)
  {
    const auto [description, error, estimate, told] = RandomRun(seed)();
    SCOPED_TRACE(testing::Message() << "seed " << seed << ": " << description << "\nerror " << error
                                    << ", estimate " << estimate << "\n"
                                    << told);
    n_warned += told.empty() ? 0 : 1;
    EXPECT_TRUE(error < 1e-2 || !told.empty());
    EXPECT_TRUE(error > 1e-4 || told.empty());
    const double factor = error > 3e-3 && error < 3e-2 ? 2 : 10;
    EXPECT_TRUE(error > 0.1 || std::max(error, estimate) < 1e-11 ||
                (estimate < factor * error && error < factor * estimate));
  }
  EXPECT_GT(n_warned, n_runs / 10);
  EXPECT_LT(n_warned, n_runs - n_runs / 10);
  std::cout << n_warned << " of " << n_runs << " runs were warned.\n";
}
} // namespace
} // namespace tgm
