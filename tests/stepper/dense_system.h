#pragma once

#include <deal.II/lac/vector.h>

#include <unsupported/Eigen/MatrixFunctions>

namespace tgm::testing
{
using Vector = dealii::Vector<double>;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double frequency = 3;

inline double harmonic(double t)
{
  return std::cos(frequency * t);
}

/// The solution of y' = J y + shape * harmonic(t) at t + dt. The cosine and its sine join the
/// state, which leaves a single matrix exponential.
inline VectorXd propagate(const MatrixXd &jacobian, const VectorXd &shape, const VectorXd &y,
                          double t, double dt)
{
  const Eigen::Index n = y.size();
  MatrixXd augmented = MatrixXd::Zero(n + 2, n + 2);
  augmented.topLeftCorner(n, n) = dt * jacobian;
  augmented.col(n).head(n) = dt * shape;
  augmented(n, n + 1) = -dt * frequency;
  augmented(n + 1, n) = dt * frequency;
  VectorXd state(n + 2);
  state << y, harmonic(t), std::sin(frequency * t);
  const MatrixXd exponential = augmented.exp();
  return (exponential * state).head(n);
}

/// mass y' + stiffness y = load * harmonic(t), on the unconstrained degrees of freedom.
struct DenseSystem
{
  std::vector<unsigned> unconstrained;
  /// Distributes the constraints.
  MatrixXd prolongation;
  MatrixXd mass, stiffness, jacobian;
  VectorXd load, shape, initial;

  template <typename VectorType>
  VectorXd gather(const VectorType &vector) const
  {
    VectorXd values(unconstrained.size());
    for (std::size_t k = 0; k < unconstrained.size(); ++k)
      values[k] = vector(unconstrained[k]);
    return values;
  }

  /// The constrained entries hold nonsense, which the stepper must ignore.
  template <typename VectorType>
  VectorType scatter(const VectorXd &values, VectorType layout) const
  {
    layout = 0;
    layout.add(77.);
    for (std::size_t k = 0; k < unconstrained.size(); ++k)
      layout(unconstrained[k]) = values[k];
    return layout;
  }

  Vector scatter(const VectorXd &values) const
  {
    return scatter(values, Vector(prolongation.rows()));
  }

  template <typename VectorType = Vector>
  std::function<VectorType(double, const VectorType &)> f() const
  {
    return [this](double t, const VectorType &y)
    { return scatter(jacobian * gather(y) + harmonic(t) * shape, y); };
  }

  /// The relative error in all entries, the constrained ones included.
  template <typename VectorType>
  double error(const VectorType &y, const VectorXd &expected) const
  {
    VectorXd difference = prolongation * expected;
    for (unsigned i = 0; i < y.size(); ++i)
      difference[i] -= y(i);
    return difference.norm() / expected.norm();
  }

  /// The error after uneven steps from `initial`, each taken by step(t, dt, y).
  template <typename VectorType, typename Step>
  double error_of_steps(const VectorType &layout, const Step &step) const
  {
    constexpr double start = 0.3;
    VectorType y = scatter(initial, layout);
    double t = start;
    for (const double dt : {0.01, 0.01, 0.004, 0., 0.016})
      t = step(t, dt, y);
    return error(y, propagate(jacobian, shape, initial, start, 0.04));
  }
};
} // namespace tgm::testing
