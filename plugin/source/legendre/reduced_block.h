#pragma once

#include "legendre/null_space.h"
#include "model/finding.h"

namespace tgm::legendre
{
// M z' + K z = f as the ordinary system a' = A a + S (f - K j), where z = B a + j and j =
// particular(f).
//
// The rows without a time derivative are solved for the unknowns without one, as far as they can
// be. The other such rows are constraints H z = 0, and the other such unknowns are multipliers,
// which act through G, as a pressure does. The states are the null space of H, and their rows are
// tested with that of G's adjoint.
template <typename Scalar>
class ReducedBlock
{
public:
  using Matrix = Dense<Scalar>;

  // `sizes` are those of the terms that K's entries are sums of. Throws ProblemError.
  ReducedBlock(Matrix given_mass, Matrix given_stiffness, const Dense<double> &sizes)
    : mass(std::move(given_mass)), stiffness(std::move(given_stiffness))
  {
    for (Index k = 0; k < mass.rows(); ++k)
    {
      (vanishes(mass.col(k)) ? still : moving).push_back(k);
      (vanishes(mass.row(k)) ? untimed : timed).push_back(k);
    }
    invert_still_part(sizes(untimed, still));
    constraints = product_of<Scalar>(left.adjoint(), stiffness(untimed, moving));
    constraint_sizes = product_of<double>(left.cwiseAbs().transpose(), sizes(untimed, moving));
    const Matrix action = product_of<Scalar>(stiffness(timed, still), right);
    NullSpace<Scalar> states = nested_null_space(constraints, constraint_sizes);
    Matrix tests =
      nested_null_space<Scalar>(
        action.adjoint(), product_of<double>(sizes(timed, still), right.cwiseAbs()).transpose())
        .basis;

    // A constraint without a multiplier is left to the user, as is the mean charge between
    // insulating walls. A multiplier without a constraint is zero.
    ignores_constraints = tests.cols() == tests.rows() && states.basis.cols() < tests.cols();
    if (ignores_constraints)
      states =
        nested_null_space(Matrix(0, states.basis.rows()), Dense<double>(0, states.basis.rows()));
    if (states.basis.cols() == states.basis.rows() && tests.cols() < states.basis.cols())
      tests.setIdentity(tests.rows(), tests.rows());
    n_constraints = states.basis.rows() - states.basis.cols();
    if (tests.cols() < tests.rows())
      multipliers = product_of(right, pseudo_inverse(action));
    for (const Index end : states.ends)
      ends.push_back(moving[end]);
    reduce(states.basis, tests);
  }

  // It meets the rows without a time derivative, and has no part among the states.
  Matrix particular(const Matrix &f) const
  {
    Matrix j = Matrix::Zero(f.rows(), f.cols());
    Matrix rest = f(untimed, Eigen::all);
    if (vanishes(rest))
      return j;
    if (n_constraints > 0)
    {
      const Matrix moved =
        product_of(pseudo_inverse(constraints), product_of<Scalar>(left.adjoint(), rest));
      j(moving, Eigen::all) = moved;
      rest -= product_of<Scalar>(stiffness(untimed, moving), moved);
    }
    j(still, Eigen::all) = product_of(inverse, rest);
    return j - product_of(basis, product_of(solver, product_of(mass, j)));
  }

  // The multipliers that make up for what the other unknowns leave of the rows.
  bool has_multipliers() const { return multipliers.size() > 0; }
  Matrix multipliers_for(const Matrix &residual) const
  {
    Matrix z = Matrix::Zero(residual.rows(), residual.cols());
    z(still, Eigen::all) = product_of<Scalar>(multipliers, residual(timed, Eigen::all));
    return z;
  }

  // The sums of rows that no unknown can meet.
  Matrix unmet_rows() const
  {
    Matrix sums = left;
    if (n_constraints > 0 && n_constraints < left.cols())
      sums = product_of(
        left, nested_null_space<Scalar>(constraints.adjoint(), constraint_sizes.transpose()).basis);
    Matrix rows = Matrix::Zero(left.cols() - n_constraints, mass.rows());
    if (rows.rows() > 0)
      rows(Eigen::all, untimed) = sums.leftCols(rows.rows()).adjoint();
    return rows;
  }

  const Matrix mass, stiffness;
  Matrix rates, basis, solver; // A, B and S
  Indices ends;                // the last unknown of each state
  Index n_constraints = 0;
  bool ignores_constraints = false;

private:
  [[noreturn]] static void refuse()
  {
    throw ProblemError(part::left_hand_side,
                       "With these conditions, the equations cannot be solved for their highest "
                       "time derivatives in some mode. "
                       "Check that each field has the conditions that its own terms need. If a "
                       "constraint would have to be "
                       "differentiated twice in time to give the other fields, write its time "
                       "derivative in its place.");
  }

  static Matrix pseudo_inverse(const Matrix &matrix)
  {
    constexpr double rounding = 1e-13;
    Eigen::CompleteOrthogonalDecomposition<Matrix> factors(matrix.rows(), matrix.cols());
    factors.setThreshold(rounding);
    return factors.compute(matrix).pseudoInverse();
  }

  // Bordered with its null spaces, a singular matrix has an inverse that holds its pseudo-inverse.
  void invert_still_part(const Dense<double> &sizes)
  {
    const Matrix own = stiffness(untimed, still);
    right = nested_null_space(own, sizes).basis;
    const Index rank = own.cols() - right.cols();
    left = rank < own.rows() ? nested_null_space<Scalar>(own.adjoint(), sizes.transpose()).basis
                             : Matrix(rank, 0);
    if (left.cols() != own.rows() - rank)
      refuse();
    inverse.setZero(own.cols(), own.rows());
    if (rank == 0)
      return;
    Matrix bordered = Matrix::Zero(own.rows() + right.cols(), own.cols() + left.cols());
    bordered.topLeftCorner(own.rows(), own.cols()) = own;
    bordered.topRightCorner(left.rows(), left.cols()) = left;
    bordered.bottomLeftCorner(right.cols(), right.rows()) = right.adjoint();
    inverse = bordered.partialPivLu().inverse().topLeftCorner(own.cols(), own.rows());
  }

  void reduce(const Matrix &states, const Matrix &tests)
  {
    constexpr double least_condition = 1e-15;
    if (states.cols() != tests.cols())
      refuse();
    basis.resize(mass.rows(), states.cols());
    solver.resize(states.cols(), mass.rows());
    if (states.cols() == 0)
      return;
    basis(moving, Eigen::all) = states;
    basis(still, Eigen::all) =
      -product_of(inverse, product_of<Scalar>(stiffness(untimed, moving), states));
    const Matrix rows = tests.adjoint();
    solver(Eigen::all, timed) = rows;
    solver(Eigen::all, untimed) =
      -product_of(product_of<Scalar>(rows, stiffness(timed, still)), inverse);

    const Matrix reduced_mass = product_of(solver, product_of(mass, basis));
    const Eigen::VectorXd scales = reduced_mass.cwiseAbs().rowwise().maxCoeff().cwiseInverse();
    const Eigen::PartialPivLU<Matrix> factors(scales.asDiagonal() * reduced_mass);
    if (!scales.allFinite() || !(factors.rcond() > least_condition))
      refuse();
    const Matrix inverse_mass = factors.inverse() * scales.asDiagonal();
    rates = -product_of(inverse_mass, product_of(solver, product_of(stiffness, basis)));
    solver = product_of(inverse_mass, solver);
  }

  // The unknowns with and without a time derivative, and such rows.
  Indices moving, still, timed, untimed;
  // Of the part of K between those without: its null spaces, and its pseudo-inverse.
  Matrix right, left, inverse;
  Matrix constraints;
  Dense<double> constraint_sizes;
  Matrix multipliers;
};
} // namespace tgm::legendre
