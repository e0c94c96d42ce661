#pragma once

#include "legendre/dense.h"

#include <Eigen/Jacobi>

namespace tgm::legendre
{
template <typename Scalar>
struct NullSpace
{
  // Orthonormal columns, and the last entry of each that is not zero.
  Dense<Scalar> basis;
  Indices ends;
};

// Each vector ends as early as it can. With columns in the order of their degrees, a smooth
// function then has no rounding errors in high degrees, which derivatives would amplify.
//
// Rotations clear each column against the pivots before it. What remains is a new pivot, unless it
// is rounding: that is judged by the `sizes` of the terms that its row has had so far.
template <typename Scalar>
NullSpace<Scalar> nested_null_space(const Dense<Scalar> &matrix, const Dense<double> &sizes)
{
  constexpr double rounding = 1e-12;
  const Index m = matrix.rows();
  const Index n = matrix.cols();
  // Each column holds matrix * w above w: first those of the pivots, then the one in hand.
  Dense<Scalar> work(m + n, std::min(m, n) + 1);
  Indices pivot_rows;
  Eigen::VectorXd row_sizes = Eigen::VectorXd::Zero(m);
  NullSpace<Scalar> found{Dense<Scalar>(n, n), {}};
  for (Index j = 0; j < n; ++j)
  {
    const auto rank = static_cast<Index>(pivot_rows.size());
    work.col(rank) << matrix.col(j), Dense<Scalar>::Identity(n, n).col(j);
    for (Index pivot = 0; pivot < rank; ++pivot)
      if (const Index row = pivot_rows[pivot]; work(row, rank) != Scalar(0))
      {
        Eigen::JacobiRotation<Scalar> rotation;
        rotation.makeGivens(Eigen::numext::conj(work(row, pivot)),
                            Eigen::numext::conj(work(row, rank)));
        work.topRows(m + j + 1).applyOnTheRight(pivot, rank, rotation);
        work(row, rank) = 0;
      }
    row_sizes = row_sizes.cwiseMax(sizes.col(j));
    Index best = m;
    double largest = rounding;
    for (Index row = 0; row < m; ++row)
      if (const double size = std::abs(work(row, rank)); size > largest * row_sizes[row])
      {
        best = row;
        largest = size / row_sizes[row];
      }
    if (best < m)
      pivot_rows.push_back(best);
    else
    {
      found.basis.col(static_cast<Index>(found.ends.size())) = work.col(rank).tail(n);
      found.ends.push_back(j);
    }
  }
  found.basis.conservativeResize(n, static_cast<Index>(found.ends.size()));
  return found;
}
} // namespace tgm::legendre
