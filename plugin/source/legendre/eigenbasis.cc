#include "legendre/eigenbasis.h"

#include <Eigen/Eigenvalues>

namespace tgm::legendre
{
namespace
{
// Both return whether the iteration has converged.
bool decompose(const Dense<double> &matrix, Eigenbasis<double> &basis)
{
  const Eigen::EigenSolver<Dense<double>> solver(matrix);
  if (solver.info() != Eigen::Success)
    return false;
  basis.eigenvalues = solver.eigenvalues();
  basis.vectors = solver.pseudoEigenvectors();
  basis.rates = solver.pseudoEigenvalueMatrix();
  for (Index k = 0; k < matrix.rows(); k += basis.sizes.back())
    basis.sizes.push_back(k + 1 < matrix.rows() && basis.rates(k + 1, k) != 0 ? 2 : 1);
  return true;
}

bool decompose(const Dense<Complex> &matrix, Eigenbasis<Complex> &basis)
{
  const Eigen::ComplexEigenSolver<Dense<Complex>> solver(matrix);
  if (solver.info() != Eigen::Success)
    return false;
  basis.eigenvalues = solver.eigenvalues();
  basis.vectors = solver.eigenvectors();
  basis.rates = basis.eigenvalues.asDiagonal();
  basis.sizes.assign(matrix.rows(), 1);
  return true;
}

// A constant between insulating walls must not drift, however long the run.
template <typename Scalar>
void keep_steady_mode(const Dense<Scalar> &matrix, Eigenbasis<Scalar> &basis)
{
  Index slowest = 0;
  basis.eigenvalues.cwiseAbs().minCoeff(&slowest);
  if (vanishes(matrix.col(0)))
    basis.eigenvalues[slowest] = basis.rates(slowest, slowest) = 0;
}

// By how much the terms cancel when a smooth function is put together from the eigenvectors. Unlike
// their condition number, it does not mistake the scales of a wave for a loss.
template <typename Scalar>
double cancellation(const Eigenbasis<Scalar> &basis, const Indices &degrees)
{
  Eigen::VectorXd smooth(basis.vectors.rows());
  for (Index k = 0; k < smooth.size(); ++k)
    smooth[k] = 1 / std::pow(1 + degrees[k] - degrees[0], 2);
  const Eigen::VectorXd terms = basis.vectors.cwiseAbs() * (basis.inverse.cwiseAbs() * smooth);
  return terms.norm() / smooth.norm();
}
} // namespace

template <typename Scalar>
Eigenbasis<Scalar>::Eigenbasis(const Dense<Scalar> &matrix, const Indices &degrees)
{
  // It leaves errors of about 1e-11.
  constexpr double most_cancellation = 1e6;
  const Index n = matrix.rows();
  if (n == 0)
    return;
  Dense<Complex> balanced = matrix.template cast<Complex>();
  Eigen::VectorXd scales(n);
  balance(static_cast<unsigned>(n), balanced.data(), scales.data());

  // With the large entries first, the QR iteration keeps the digits of the slow modes.
  if (decompose(Dense<Scalar>(balanced.unaryExpr(&as_scalar<Scalar>).reverse()), *this))
  {
    keep_steady_mode(matrix, *this);
    vectors.colwise().reverseInPlace();
    inverse = vectors.partialPivLu().inverse();
    if (cancellation(*this, degrees) < most_cancellation)
    {
      vectors = scales.asDiagonal() * vectors;
      inverse = inverse * scales.cwiseInverse().asDiagonal();
      return;
    }
  }
  vectors = inverse = Dense<Scalar>::Identity(n, n);
  rates = matrix;
  sizes = {static_cast<unsigned>(n)};
}

template struct Eigenbasis<double>;
template struct Eigenbasis<Complex>;
} // namespace tgm::legendre
