#pragma once

#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

#include <Eigen/Core>

#include <functional>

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

/// The solution at t + dt of y' = J y + shapes * (cos(frequency t), sin(frequency t), 1). Those
/// three join the state, which leaves a single matrix exponential.
VectorXd propagate(const MatrixXd &jacobian, const MatrixXd &shapes, const VectorXd &y, double t,
                   double dt);

template <typename VectorType>
VectorXd all_entries(const VectorType &vector)
{
  VectorXd values(vector.size());
  std::copy(vector.begin(), vector.end(), values.begin());
  return values;
}

struct Matrix;

/// mass y' + stiffness y = load * harmonic(t), where y = prolongation x + lifting. Only the rows of
/// the unconstrained entries x are kept.
struct DenseSystem
{
  /// Completes the system from its square matrices, lifting, condensation and unconstrained
  /// entries.
  void reduce();

  std::vector<unsigned> unconstrained;
  MatrixXd prolongation;
  VectorXd lifting;
  /// These have all their columns.
  MatrixXd mass, stiffness;
  /// The prolongation from unconstrained and boundary entries. It condenses the others' columns.
  MatrixXd condensation;
  VectorXd load;

  /// x' = jacobian x + shapes * (harmonic(t), 0, 1)
  MatrixXd inverse_mass, jacobian, shapes;
  VectorXd initial;

  template <typename VectorType>
  VectorXd gather(const VectorType &vector) const
  {
    return all_entries(vector)(unconstrained);
  }

  /// The constrained entries hold nonsense, which the stepper must ignore.
  template <typename VectorType>
  VectorType scatter(const VectorXd &values, VectorType layout) const
  {
    std::fill(layout.begin(), layout.end(), 77.);
    for (std::size_t k = 0; k < unconstrained.size(); ++k)
      layout(unconstrained[k]) = values[k];
    return layout;
  }

  Vector scatter(const VectorXd &values) const
  {
    return scatter(values, Vector(prolongation.rows()));
  }

  /// It reads the constrained entries too, so it is right only if they are distributed.
  VectorXd rate(double t, const VectorXd &y) const;

  template <typename VectorType = Vector>
  std::function<VectorType(double, const VectorType &)> f() const
  {
    return [this](double t, const VectorType &y) { return scatter(rate(t, all_entries(y)), y); };
  }

  /// (1 - tau J)^-1 y
  std::function<Vector(double, double, const Vector &)> inverse() const;

  /// (x, x') at time t for x'' in place of x', from `initial` at rest.
  VectorXd wave_at(double t) const;

  Matrix condensed(const MatrixXd &matrix) const;

  /// The relative error in all entries, where the lifting is expected this many times.
  double error(const VectorXd &y, const VectorXd &expected, double n_liftings = 1) const;

  /// The error after uneven steps from `initial`, each taken by step(t, dt, y).
  template <typename VectorType, typename Step>
  double error_of_steps(const VectorType &layout, const Step &step) const
  {
    constexpr double start = 0.3;
    VectorType y = scatter(initial, layout);
    double t = start;
    for (const double dt : {0.01, 0.01, 0.004, 0., 0.016})
      t = step(t, dt, y);
    return error(all_entries(y), propagate(jacobian, shapes, initial, start, 0.04));
  }
};

/// A matrix like those of a DenseSystem, as the application's. Its constrained rows are nonsense.
struct Matrix
{
  void vmult(Vector &product, const Vector &y) const
  {
    product = system.scatter(entries * all_entries(y));
  }

  const DenseSystem &system;
  MatrixXd entries;
};

/// The same with entries.
struct SparseCopy
{
  explicit SparseCopy(const Matrix &dense);

  dealii::SparsityPattern pattern;
  dealii::SparseMatrix<double> matrix;
};
} // namespace tgm::testing
