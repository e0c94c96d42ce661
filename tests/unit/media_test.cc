// Operators whose coefficients vary, against the exponentials of dense matrices.

#include "simulation.h"

#include <Eigen/Core>
#include <gtest/gtest.h>

namespace tgm::test
{
namespace
{
using Matrix = Eigen::MatrixXcd;
using Vector = Eigen::VectorXcd;

constexpr int n = 25;
const Complex i(0, 1);

Vector sampled(const std::function<Complex(double)> &f, int size = n, double length = 2 * pi)
{
  return Vector::NullaryExpr(size, [&](Eigen::Index j) { return f(length * double(j) / size); });
}

Matrix times(const std::function<Complex(double)> &f, int size = n)
{
  return sampled(f, size).asDiagonal();
}

// Of the trigonometric interpolant on an odd number of points.
Matrix derivative(int size = n)
{
  return Matrix::NullaryExpr(size, size,
                             [size](Eigen::Index j, Eigen::Index k) -> Complex
                             {
                               const auto gap = static_cast<double>(j - k);
                               return j == k ? 0
                                             : 0.5 * std::cos(pi * gap) / std::sin(pi * gap / size);
                             });
}

Matrix exponential(const Matrix &a)
{
  const int halvings = std::max(0, std::ilogb(a.cwiseAbs().sum()) + 1);
  const Matrix small = a / std::ldexp(1, halvings);
  Matrix term = small;
  Matrix change = small; // the exponential minus 1, which keeps its digits
  for (int k = 2; k < 20; ++k)
    change += term = term * small / k;
  for (int k = 0; k < halvings; ++k)
    change = (2 * change + change * change).eval();
  return change + Matrix::Identity(a.rows(), a.cols());
}

Matrix blocks(const Matrix &a, const Matrix &b, const Matrix &c, const Matrix &d)
{
  return (Matrix(2 * a.rows(), 2 * a.rows()) << a, b, c, d).finished();
}

double speed(double x)
{
  return 1.5 + std::sin(x);
}

double bump(double x)
{
  return std::exp(std::cos(x));
}

const Matrix d = derivative();
const Matrix c = times(speed);
const Matrix slowness = times([](double x) { return 1 / speed(x); });
const Matrix one = Matrix::Identity(n, n);
const Matrix zero = Matrix::Zero(n, n);

std::string with_speed(std::string text)
{
  for (std::size_t at = 0; (at = text.find('C')) != std::string::npos;)
    text.replace(at, 1, "(1.5 + sin(x))");
  return text;
}

double error_against(const Vector &expected, const Array<double> &values, bool complex)
{
  Array<double> wanted;
  for (Eigen::Index j = 0; wanted.size() < values.size(); ++j)
    wanted.insert(wanted.end(), as_doubles(&expected[j]),
                  as_doubles(&expected[j]) + (complex ? 2 : 1));
  return relative_error(values, wanted);
}

// The state starts with the bump in its first component.
void expect_exponential(const std::string &left, const Matrix &a, const std::string &fields = "u")
{
  Vector start = Vector::Zero(a.rows());
  start.head(n) = sampled(bump);
  for (const double time : {1e-3, 0.7, 30.})
  {
    const Problem problem =
      make_problem({circle(n)}, with_speed(left), "0", "u = exp(cos(x))", time, fields);
    EXPECT_LT(
      error_against(exponential(time * a) * start, solve(problem, tgm_with(), 1), problem.complex),
      1e-10)
      << left << " to " << time;
  }
}

TEST(Media, Waves)
{
  expect_exponential("dt(u,2)/C^2 - lap(u)", blocks(zero, one, c * c * d * d, zero));
  expect_exponential("dt(u,2) + C*dt(u)/9 - dx(C*dx(u))", blocks(zero, one, d * c * d, -c / 9));
  expect_exponential("dt(u,2) + lap(C*lap(u))/9", blocks(zero, one, -d * d * c * d * d / 9, zero));
}

TEST(Media, Diffusion)
{
  expect_exponential("dt(u) - dx(C*dx(u))", d * c * d);
  expect_exponential("C*dt(u) - lap(u) - u/9", slowness * (d * d + one / 9));
  expect_exponential("dt(u) - dt(lap(u)) - C*lap(u)",
                     Matrix::NullaryExpr(n, n,
                                         [](Eigen::Index j, Eigen::Index k)
                                         {
                                           double sum = 0;
                                           for (int m = -n / 2; m <= n / 2; ++m)
                                             sum += std::cos(2 * pi * m * double(j - k) / n) /
                                                    (1 + m * m);
                                           return Complex(sum / n);
                                         }) *
                       c * d * d);
}

TEST(Media, Drifts)
{
  expect_exponential("dt(u) + dx(C*u)", -d * c);
  expect_exponential("dt(u) + C*dx(u) - lap(u)/50", d * d / 50 - c * d);
  // Its spectrum lies where no frozen coefficient points.
  expect_exponential("dt(u) + dx(sin(9*x)*u) - lap(u)/99",
                     d * d / 99 - d * times([](double x) { return std::sin(9 * x); }));
}

TEST(Media, ComplexFields)
{
  expect_exponential("i*dt(u) + lap(u)/2 - 9*C*u", i * (d * d / 2 - 9 * c));
  expect_exponential("i*dt(u) + lap(u)/2 + i*C*u/9", i * d * d / 2 - c / 9);
}

TEST(Media, Systems)
{
  expect_exponential("dt(u)/C + dx(v); C^2*dt(v) + dx(u)",
                     blocks(zero, -c * d, -slowness * slowness * d, zero), "u, v");
  expect_exponential("dt(u) + C*dt(v) - lap(u); dt(v) - lap(v) + v - u/9",
                     blocks(d * d - c / 9, -c * (d * d - one), one / 9, d * d - one), "u, v");
}

// An even medium on the circle is one between walls on half of it.
TEST(Media, Walls)
{
  for (const Boundary boundary : {Boundary::dirichlet, Boundary::neumann})
  {
    const bool is_odd = boundary == Boundary::dirichlet;
    const int size = 65;
    const Matrix dense = derivative(size);
    const Matrix a = dense * times([](double x) { return 2 + std::cos(x); }, size) * dense -
                     times([](double x) { return std::sin(x); }, size) * dense;
    const Vector end =
      exponential(a) *
      sampled([&](double x) { return bump(x) * (is_odd ? std::sin(x) : 1); }, size);
    const Problem problem =
      make_problem({{33, 0, pi, boundary}}, "dt(u) - dx((2 + cos(x))*dx(u)) + sin(x)*dx(u)", "0",
                   is_odd ? "u = exp(cos(x))*sin(x)" : "u = exp(cos(x))", 1);
    const auto interpolated = [&](double x, double /*y*/, double /*z*/)
    {
      Complex sum = 0;
      for (int j = 0; j < size; ++j)
        for (int m = -size / 2; m <= size / 2; ++m)
          sum += end[j] * std::cos(m * (x - 2 * pi * j / size)) / double(size);
      return sum;
    };
    EXPECT_LT(relative_error(solve(problem, tgm_with(), 1), on_grid(problem, interpolated)), 1e-10);
  }
}

TEST(Media, ExactSourcesStayExact)
{
  // The state is u, and then t cos 7t, t sin 7t, cos 7t and sin 7t.
  Matrix a = Matrix::Zero(n + 4, n + 4);
  a.topLeftCorner(n, n) = d * c * d;
  a.col(n).head(n) = sampled(bump);
  a.bottomRightCorner(4, 4) << 0, -7, 1, 0, 7, 0, 0, 1, 0, 0, 0, -7, 0, 0, 7, 0;
  const Problem problem =
    make_problem({circle(n)}, with_speed("dt(u) - dx(C*dx(u))"), "exp(cos(x))*t*cos(7*t)", "", 20);
  for (const unsigned n_steps : {1, 7})
    EXPECT_LT(
      error_against(exponential(20 * a).col(n + 2), solve(problem, tgm_with(), n_steps), false),
      1e-10);
}

TEST(Media, TheShortestWaveIsDamped)
{
  const Problem problem =
    make_problem({circle(8)}, with_speed("dt(u) - dx(C*dx(u))"), "0", "u = 1 + cos(4*x)", 60);
  EXPECT_LT(relative_error(solve(problem, tgm_with(), 1), Array<double>(8, 1.)), 1e-10);
}

TEST(Media, SchemesAndRulesKeepTheirOrders)
{
  const std::string left = with_speed("dt(u) - dx(C*dx(u))/9");
  const std::string exact = "(exp(cos(x))/(2 + t))";
  const std::string forcing = with_speed("dt(" + exact + ") - dx(C*dx(" + exact + "))/9");
  const auto order = [&](const std::string &source, const TgmOptions &options)
  {
    const Problem problem = make_problem({circle(32)}, left, source, "u = " + exact, 1);
    const auto error = [&](unsigned n_steps)
    {
      return relative_error(solve(problem, tgm_with(options), n_steps),
                            on_grid(problem, [](double x, double, double) { return bump(x) / 3; }));
    };
    return std::log2(error(8) / error(16));
  };
  EXPECT_NEAR(order(forcing, {SourceRule::midpoint}), 2, 0.2);
  EXPECT_NEAR(order(forcing, {SourceRule::gauss, 2}), 4, 0.2);
  const std::string nonlinear = forcing + " + " + exact + "^2 - u^2";
  for (const auto &[scheme, expected] :
       {std::pair("etd1", 1), {"etdrk2", 2}, {"etdrk4", 4}, {"luan-ostermann", 5}})
    EXPECT_NEAR(order(nonlinear, {{}, 4, scheme}), expected, 0.3) << scheme;
}

TEST(Media, FiniteDifferencesAreInFluxForm)
{
  const double h = 2 * pi / n;
  Matrix a = zero;
  for (int j = 0; j < n; ++j)
    for (const int k : {(j + 1) % n, (j + n - 1) % n})
    {
      const double conductance = (speed(j * h) + speed(k * h)) / 2 / (h * h);
      a(j, k) += conductance;
      a(j, j) -= conductance;
    }
  Scope scope;
  scope.dimension = 1;
  define_fields("u", scope);
  Problem problem = make_problem({circle(n)}, "dt(u)", "0", "u = exp(cos(x))", 0.05);
  problem.op = diffusion_operator(parse_expression(with_speed("C"), scope), scope);
  Vector expected = sampled(bump);
  for (int step = 0; step < 5; ++step)
    expected += (0.01 * a * expected).eval();
  EXPECT_LT(error_against(expected, solve(problem, fdm_with(), 5), false), 1e-14);
  EXPECT_NEAR(start(problem, fdm_with())->traits().stability_limit * 2 * 2.5 / (h * h), 1, 0.01);
}
} // namespace
} // namespace tgm::test
