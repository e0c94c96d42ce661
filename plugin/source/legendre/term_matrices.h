#pragma once

#include "analysis/line_equations.h"
#include "legendre/dense.h"

namespace tgm::legendre
{
// What the terms of a line's equation do to the coefficients of n polynomials, apart from their
// numbers for each line.
class TermMatrices
{
public:
  // It is collective where coefficients come from Data, and throws ProblemError.
  TermMatrices(const LineEquation &equation, const Grid &grid, const Communicator &ranks);

  // Gives a derivative on a wall.
  Eigen::RowVectorXd trace(bool is_upper, unsigned order) const;

  struct Term
  {
    Dense<double> real, imaginary;   // The second may be empty.
    std::array<Complex, 2> on_walls; // its coefficient
  };

  const Index n;
  const double length;
  // Of each row.
  std::vector<std::vector<Term>> terms;
  bool is_real = true;

private:
  Dense<double> with_derivatives(Dense<double> matrix, unsigned order) const;
  Dense<double> matrix_of(const LineTerm &term, const Dense<double> &product,
                          std::array<double, 2> on_walls) const;

  Dense<double> derivative;
};
} // namespace tgm::legendre
