#pragma once

#include "base/array.h"

// Dense column-major matrices of one mode. A square matrix has `size` rows, as do the others.
namespace tgm
{
inline double taxicab(Complex z)
{
  return std::abs(z.real()) + std::abs(z.imag());
}

// product = square * columns.
void multiply(unsigned size, unsigned n_columns, const Complex *square, const Complex *columns,
              Complex *product);

// product = left * right, of any shape. It pays from some dozens of rows on.
void multiply_large(std::size_t n_rows, std::size_t n_inner, std::size_t n_columns,
                    const double *left, const double *right, double *product);
void multiply_large(std::size_t n_rows, std::size_t n_inner, std::size_t n_columns,
                    const Complex *left, const Complex *right, Complex *product);

// Overwrites `columns` with square^-1 * columns, and destroys `square`. Returns false if the
// matrix, with its rows and columns scaled alike, is singular to working precision.
bool solve(unsigned size, unsigned n_columns, Complex *square, Complex *columns);

// An upper bound, within sqrt(2), on the 1-norm.
double column_norm(unsigned size, const Complex *square);

// Replaces A by D^-1 A D, with the powers of two D = diag(scales) that even out rows and columns.
void balance(unsigned size, Complex *square, double *scales);

std::vector<Complex> eigenvalues(unsigned size, const Complex *square);
} // namespace tgm
