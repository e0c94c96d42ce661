#include "green/small_matrix.h"

#include "base/simd.h"
#include "lanes/kernels.h"

#include <Eigen/Dense>

#include <algorithm>
#include <array>
#include <cmath>

namespace tgm
{
namespace
{
using Matrix = Eigen::Map<Eigen::MatrixXcd>;
using ConstMatrix = Eigen::Map<const Eigen::MatrixXcd>;

// At these sizes a library call costs more than the product.
template <unsigned Size>
TGM_KERNEL void multiply_fixed(unsigned n_columns, const double *square, const Complex *columns,
                               Complex *product)
{
  for (unsigned j = 0; j < n_columns; ++j, columns += Size, product += Size)
  {
    std::array<double, 2 * Size> by_real{};
    std::array<double, 2 * Size> by_imaginary{};
    for (unsigned k = 0; k < Size; ++k)
#pragma omp simd
      for (unsigned i = 0; i < 2 * Size; ++i)
      {
        by_real[i] += square[2 * Size * k + i] * columns[k].real();
        by_imaginary[i] += square[2 * Size * k + i] * columns[k].imag();
      }
    for (unsigned i = 0; i < Size; ++i)
      product[i] = {by_real[2 * i] - by_imaginary[2 * i + 1],
                    by_real[2 * i + 1] + by_imaginary[2 * i]};
  }
}

double power_of_two_scale(double largest)
{
  return largest > 0 && std::isfinite(largest) ? std::ldexp(1., -std::ilogb(largest)) : 1;
}
} // namespace

// As a real product: the parts of an entry on the right weigh a column a of the left, and i a.
void multiply_large(std::size_t n_rows, std::size_t n_inner, std::size_t n_columns,
                    const Complex *left, const Complex *right, Complex *product)
{
  Spectrum turned(2 * n_rows * n_inner);
  for (std::size_t k = 0; k < n_inner; ++k)
    for (std::size_t i = 0; i < n_rows; ++i)
    {
      const Complex entry = left[k * n_rows + i];
      turned[2 * k * n_rows + i] = entry;
      turned[(2 * k + 1) * n_rows + i] = {-entry.imag(), entry.real()};
    }
  multiply_large(2 * n_rows, 2 * n_inner, n_columns, as_doubles(turned.data()), as_doubles(right),
                 as_doubles(product));
}

void multiply_large(std::size_t n_rows, std::size_t n_inner, std::size_t n_columns,
                    const double *left, const double *right, double *product)
{
  // Squaring a stiff matrix leaves many entries that underflow.
  const FlushSubnormals flush;
  lanes::kernels().multiply_matrices(
    {n_columns, n_inner, n_rows, right, n_inner, 1, left, n_rows, product, n_rows});
}

void multiply(unsigned size, unsigned n_columns, const Complex *square, const Complex *columns,
              Complex *product)
{
  const double *entries = as_doubles(square);
  switch (size)
  {
  case 1:
    return in_simd<multiply_fixed<1>>(n_columns, entries, columns, product);
  case 2:
    return in_simd<multiply_fixed<2>>(n_columns, entries, columns, product);
  case 3:
    return in_simd<multiply_fixed<3>>(n_columns, entries, columns, product);
  case 4:
    return in_simd<multiply_fixed<4>>(n_columns, entries, columns, product);
  case 6:
    return in_simd<multiply_fixed<6>>(n_columns, entries, columns, product);
  default:
    if (constexpr unsigned least_for_lanes = 17; size >= least_for_lanes)
      return multiply_large(size, size, n_columns, square, columns, product);
    Matrix(product, size, n_columns).noalias() =
      ConstMatrix(square, size, size) * ConstMatrix(columns, size, n_columns);
  }
}

bool solve(unsigned size, unsigned n_columns, Complex *square, Complex *columns)
{
  Matrix left(square, size, size);
  Matrix right(columns, size, n_columns);
  if ((left.array() != 0.).count() == (left.diagonal().array() != 0.).count())
  {
    for (unsigned row = 0; row < size; ++row)
    {
      const Complex pivot = left(row, row);
      if (pivot == 0.)
        return false;
      for (unsigned column = 0; column < n_columns; ++column)
        right(row, column) =
          pivot.imag() == 0 ? right(row, column) / pivot.real() : right(row, column) / pivot;
    }
    return true;
  }
  for (unsigned row = 0; row < size; ++row)
  {
    const double scale = power_of_two_scale(left.row(row).cwiseAbs().maxCoeff());
    left.row(row) *= scale;
    right.row(row) *= scale;
  }
  Eigen::VectorXd scales(size);
  for (unsigned column = 0; column < size; ++column)
  {
    scales[column] = power_of_two_scale(left.col(column).cwiseAbs().maxCoeff());
    left.col(column) *= scales[column];
  }
  Eigen::FullPivLU<Eigen::MatrixXcd> factors(left);
  factors.setThreshold(1e-14);
  if (!factors.isInvertible())
    return false;
  right = (scales.asDiagonal() * factors.solve(right)).eval();
  return true;
}

double column_norm(unsigned size, const Complex *square)
{
  double norm = 0;
  for (unsigned column = 0; column < size; ++column)
  {
    double sum = 0;
    for (unsigned row = 0; row < size; ++row)
      sum += taxicab(square[column * size + row]);
    norm = sum > norm || std::isnan(sum) ? sum : norm;
  }
  return norm;
}

void balance(unsigned size, Complex *square, double *scales)
{
  std::fill_n(scales, size, 1.);
  constexpr int most_sweeps = 100;
  bool changed = true;
  for (int sweep = 0; changed && sweep < most_sweeps; ++sweep)
  {
    changed = false;
    for (unsigned i = 0; i < size; ++i)
    {
      double column = 0;
      double row = 0;
      for (unsigned j = 0; j < size; ++j)
        if (j != i)
        {
          column += taxicab(square[i * size + j]);
          row += taxicab(square[j * size + i]);
        }
      if (!std::isnormal(row / column) || (row < 4 * column && column < 4 * row))
        continue;
      const double factor = std::ldexp(1., std::ilogb(row / column) / 2);
      for (unsigned j = 0; j < size; ++j)
      {
        square[i * size + j] *= factor;
        square[j * size + i] /= factor;
      }
      scales[i] *= factor;
      changed = true;
    }
  }
}

std::vector<Complex> eigenvalues(unsigned size, const Complex *square)
{
  if (size == 1)
    return {square[0]};
  if (size == 2)
  {
    const Complex mean = (square[0] + square[3]) / 2.;
    const Complex skew = (square[0] - square[3]) / 2.;
    const Complex root = std::sqrt(skew * skew + square[1] * square[2]);
    return {mean - root, mean + root};
  }
  Eigen::MatrixXcd matrix = ConstMatrix(square, size, size);
  std::vector<double> scales(size);
  balance(size, matrix.data(), scales.data());
  const Eigen::ComplexEigenSolver<Eigen::MatrixXcd> solver(matrix, false);
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}
} // namespace tgm
