#include "dense_system.h"

#include <deal.II/lac/full_matrix.h>

#include <unsupported/Eigen/MatrixFunctions>

namespace tgm::testing
{
VectorXd propagate(const MatrixXd &jacobian, const MatrixXd &shapes, const VectorXd &y, double t,
                   double dt)
{
  const Eigen::Index n = y.size();
  MatrixXd augmented = MatrixXd::Zero(n + 3, n + 3);
  augmented.topLeftCorner(n, n) = dt * jacobian;
  augmented.topRightCorner(n, 3) = dt * shapes;
  augmented(n, n + 1) = -dt * frequency;
  augmented(n + 1, n) = dt * frequency;
  VectorXd state(n + 3);
  state << y, harmonic(t), std::sin(frequency * t), 1;
  const MatrixXd exponential = augmented.exp();
  return (exponential * state).head(n);
}

void DenseSystem::reduce()
{
  prolongation = condensation(Eigen::indexing::all, unconstrained);
  const MatrixXd restriction = prolongation.transpose();
  mass = restriction * mass;
  stiffness = restriction * stiffness;

  const MatrixXd free_mass = mass * prolongation;
  inverse_mass = free_mass.inverse();
  std::srand(1); // for Eigen
  load = free_mass * VectorXd::Random(mass.rows());
  initial = VectorXd::Random(mass.rows());
  const MatrixXd rates = -inverse_mass * stiffness;
  jacobian = rates * prolongation;
  shapes = MatrixXd::Zero(mass.rows(), 3);
  shapes.col(0) = inverse_mass * load;
  shapes.col(2) = rates * lifting;
}

VectorXd DenseSystem::rate(double t, const VectorXd &y) const
{
  const VectorXd force = harmonic(t) * load - stiffness * y;
  return inverse_mass * force;
}

std::function<Vector(double, double, const Vector &)> DenseSystem::inverse() const
{
  return [this, shift = 0., factors = Eigen::PartialPivLU<MatrixXd>(MatrixXd::Identity(1, 1))](
           double /*t*/, double tau, const Vector &y) mutable
  {
    if (std::exchange(shift, tau) != tau)
      factors.compute(MatrixXd::Identity(jacobian.rows(), jacobian.rows()) - tau * jacobian);
    return scatter(factors.solve(gather(y)));
  };
}

SparseCopy::SparseCopy(const Matrix &dense)
{
  const auto n = static_cast<unsigned>(dense.entries.cols());
  dealii::FullMatrix<double> full(n);
  for (unsigned i = 0; i < n; ++i)
    full(i, i) = 77;
  for (std::size_t row = 0; row < dense.system.unconstrained.size(); ++row)
    for (unsigned column = 0; column < n; ++column)
      full(dense.system.unconstrained[row], column) = dense.entries(Eigen::Index(row), column);
  pattern.copy_from(full);
  matrix.reinit(pattern);
  matrix.copy_from(full);
}

VectorXd DenseSystem::wave_at(double t) const
{
  const Eigen::Index n = initial.size();
  MatrixXd companion = MatrixXd::Zero(2 * n, 2 * n);
  companion.topRightCorner(n, n).setIdentity();
  companion.bottomLeftCorner(n, n) = jacobian;
  MatrixXd forces = MatrixXd::Zero(2 * n, 3);
  forces.bottomRows(n) = shapes;
  VectorXd start = VectorXd::Zero(2 * n);
  start.head(n) = initial;
  return propagate(companion, forces, start, 0, t);
}

Matrix DenseSystem::condensed(const MatrixXd &matrix) const
{
  return {*this, matrix * condensation};
}

double DenseSystem::error(const VectorXd &y, const VectorXd &expected, double n_liftings) const
{
  const VectorXd all = prolongation * expected + n_liftings * lifting;
  return (y - all).norm() / all.norm();
}
} // namespace tgm::testing
