#pragma once

#include "lanes/kernels.h"
#include "spectral/plan.h"
#include "spectral/space.h"

namespace tgm
{
// Between the coefficients of a Legendre axis and the values at a rule's nodes, by a dense matrix.
// Workers may call it at once.
class PolynomialTransform
{
public:
  // Forward results are multiplied by `scale`.
  PolynomialTransform(std::size_t n_modes, Quadrature rule, double scale);

  // Before any work in this direction.
  void prepare(Direction direction);

  // In place, or not.
  void transform_columns(Direction direction, const lanes::Columns &columns) const;

  // Of one line, whose values have `width` doubles each.
  void forward(const double *values, unsigned width, Complex *coefficients) const;
  void backward(const Complex *coefficients, double *values, unsigned width) const;

private:
  void transform_line(Direction direction, const double *in, unsigned in_width, double *out,
                      unsigned out_width) const;
  // The matrix holds what each number that it takes adds to those that it gives.
  struct Matrix
  {
    std::size_t n_taken, n_given;
    std::vector<double> entries = {};
  };
  const Matrix &matrix_of(Direction direction) const
  {
    return direction == Direction::forward ? to_modes : to_values;
  }

  Quadrature rule;
  double scale;
  Matrix to_modes, to_values;
};

// In place. The orders along Fourier axes are ignored.
void differentiate_polynomials(const Space &space, const Orders &orders, Spectrum &spectrum);
} // namespace tgm
