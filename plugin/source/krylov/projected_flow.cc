#include "krylov/projected_flow.h"

#include "base/simd.h"

#include <Eigen/Core>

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
} // namespace

// Scaling and squaring, with a few dozen products with u between squarings. They cost less than
// one squaring, save five, and sample the whole history of the residual.
Reach follow_projected_flow(const std::vector<Entries> &columns, double span, double bound)
{
  const FlushSubnormals flush;
  const auto m = static_cast<Eigen::Index>(columns.size());
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(m, m);
  for (Eigen::Index j = 0; j < m; ++j)
    std::copy_n(columns[j].begin(), std::min(j + 2, m), matrix.col(j).data());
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
      reach.solution.assign(u.begin(), u.end());
    }
  }
  return reach;
}
} // namespace tgm::krylov
