#pragma once

#include "green/small_matrix.h"

#include <Eigen/Dense>

// Matrices of one line, in real or complex numbers.
namespace tgm::legendre
{
template <typename Scalar>
using Dense = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;
using Eigen::Index;
using Indices = std::vector<Index>;

// Eigen's own product is compiled for the oldest processor.
template <typename Scalar>
Dense<Scalar> product_of(const Dense<Scalar> &left, const Dense<Scalar> &right)
{
  Dense<Scalar> product(left.rows(), right.cols());
  multiply_large(left.rows(), left.cols(), right.cols(), left.data(), right.data(), product.data());
  return product;
}

template <typename Matrix>
bool vanishes(const Matrix &matrix)
{
  return (matrix.array() == typename Matrix::Scalar(0)).all();
}

// A real scalar takes the real part.
template <typename Scalar>
Scalar as_scalar(Complex value)
{
  if constexpr (std::is_same_v<Scalar, double>)
    return value.real();
  else
    return value;
}
} // namespace tgm::legendre
