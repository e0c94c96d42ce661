#include "krylov/projected_flow.h"

#include "base/simd.h"

#include <Eigen/LU>

#include <algorithm>
#include <array>
#include <cmath>

namespace tgm::krylov
{
namespace
{
constexpr double most_growth = 1000;

// For a norm of at most 1. Unlike a Pade approximant, Taylor's series gets the tiny entries far
// below the diagonal right, and the residual consists of those. Horner's rule in the fourth power.
Eigen::MatrixXd exponential(const Eigen::MatrixXd &matrix)
{
  std::array<Eigen::MatrixXd, 5> powers;
  powers[0].setIdentity(matrix.rows(), matrix.rows());
  powers[1] = matrix;
  for (std::size_t k = 2; k < powers.size(); ++k)
    powers[k] = powers[k - 1] * matrix;
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(matrix.rows(), matrix.rows());
  for (int k = 19; k >= 0; --k)
  {
    result += powers[k % 4] * (1 / std::tgamma(k + 1));
    if (k % 4 == 0 && k > 0)
      result = result * powers[4];
  }
  return result;
}

// exp(X) - 1 for X = step E^-1 A, by the approximant of order 8 with one real pole that vanishes at
// infinity (Hairer and Wanner, section IV.6): the series in Y = X / (1 - cX), whose coefficients
// are Laguerre polynomials. It needs no inverse of E.
Eigen::MatrixXd damped_exponential(const Eigen::MatrixXd &e, const Eigen::MatrixXd &a, double step)
{
  constexpr double root = 4.266700170287658; // of the 8th Laguerre polynomial, and 1 / c
  std::array<double, 9> series = {1, 1};
  for (unsigned k = 1; k < 8; ++k)
    series[k + 1] =
      ((1 - 2 * k / root) * series[k] - (k - 1) / (root * root) * series[k - 1]) / (k + 1);
  const Eigen::MatrixXd y = (e - step / root * a).partialPivLu().solve(step * a);
  const Eigen::MatrixXd square = y * y;
  Eigen::MatrixXd sum = series[7] * y + series[8] * square;
  for (int k = 5; k > 0; k -= 2)
    sum = series[k] * y + series[k + 1] * square + square * sum;
  return sum;
}
} // namespace

Entries hessenberg(const std::vector<Entries> &columns, std::size_t n)
{
  Entries matrix(n * n, 0.);
  for (std::size_t j = 0; j < columns.size(); ++j)
    std::copy_n(columns[j].begin(), std::min(j + 2, n), &matrix[j * n]);
  return matrix;
}

// Squaring exp - 1 keeps the slow modes accurate.
std::vector<Entries> solve_projected(const Entries &e, const Entries &a, const Entries &times,
                                     double fastest)
{
  const FlushSubnormals flush;
  const auto n = static_cast<Eigen::Index>(std::lround(std::sqrt(double(a.size()))));
  Eigen::VectorXd u = Eigen::VectorXd::Unit(n, 0);
  Eigen::MatrixXd change;
  std::vector<Entries> solutions;
  double reached = 0;
  double gap = NAN;
  for (const double time : times)
  {
    if (!(std::abs(time - reached - gap) <= 1e-15 * time))
    {
      gap = time - reached;
      const int n_squarings = std::ilogb(std::clamp(fastest * gap, 4., 1e15)) + 5;
      change =
        damped_exponential(Eigen::MatrixXd::Map(e.data(), n, n),
                           Eigen::MatrixXd::Map(a.data(), n, n), std::ldexp(gap, -n_squarings));
      for (int k = 0; k < n_squarings - 3; ++k)
        change = 2 * change + change * change;
    }
    for (int k = 0; k < 8; ++k)
      u += change * u;
    solutions.emplace_back(u.begin(), u.end());
    reached += gap;
  }
  return solutions;
}

// Scaling and squaring, with a few dozen products with u between squarings. They cost less than
// one squaring, save five, and sample the whole history of the residual.
Reach follow_projected_flow(const std::vector<Entries> &columns, double span, double bound)
{
  const FlushSubnormals flush;
  const auto m = static_cast<Eigen::Index>(columns.size());
  const Eigen::MatrixXd matrix = Eigen::MatrixXd::Map(hessenberg(columns, m).data(), m, m);
  const double norm = span * matrix.cwiseAbs().colwise().sum().maxCoeff();

  // Times are fractions of the span, and so exact.
  double step = std::ldexp(1., -std::ilogb(std::max(norm, 4.)) - 1);
  Eigen::MatrixXd propagator = exponential(step * span * matrix);
  Eigen::VectorXd u = Eigen::VectorXd::Unit(m, 0);
  Eigen::VectorXd next(m);
  Reach reach;
  double integral = 0;
  for (double time = 0; time < 1;)
  {
    if (time == 64 * step)
    {
      propagator = propagator * propagator;
      step *= 2;
    }
    next.noalias() = propagator * u;
    integral += step * std::max(std::abs(next[m - 1]), std::abs(u[m - 1]));
    u.swap(next);
    time += step;
    if (!(integral <= bound && u.norm() <= most_growth))
      break;
    if (integral <= bound * time)
    {
      reach.time = time * span;
      reach.residual = integral * span;
      reach.solution.assign(u.begin(), u.end());
    }
  }
  return reach;
}
} // namespace tgm::krylov
