#pragma once

#include "analysis/line_equations.h"
#include "legendre/couplings.h"

namespace tgm::legendre
{
class TermMatrices;

// Whether a diagonal block of A has more rows than a complex pair of eigenvalues takes.
inline bool is_dense_block(unsigned size)
{
  return size > 2;
}

// One line's equations and conditions as an ordinary system, in its eigenvectors where those serve.
// With the inputs w, which are the rows' sources and the walls' values:
//
//   a' = A a + drive w,    y = expand a + feed w + late (a, w),    a = project (y - feed w).
struct LineSystem
{
  // Diagonal blocks of A that follow each other and are of one size, each column by column.
  struct Cells
  {
    unsigned size;
    std::size_t count;
    std::vector<Complex> entries;
  };

  // Of its matrices.
  std::size_t n_bytes() const;

  std::size_t size = 0;
  std::vector<Cells> cells;
  Couplings drive, expand, feed, project;
  // The multipliers, such as a pressure, and what is unmet. They need all inputs.
  Couplings late;
  bool has_constraints = false;
  double set_up_work = 0; // roughly in nanoseconds
  // Of the rates: the largest real part or 0, the largest mean of a block's negated, and the least
  // modulus of those that are not 0.
  double growth = 0;
  double decay = 0;
  double slowest_rate = HUGE_VAL;
};

// The factors are LineFactors::values. A complex A is diagonal wherever a real one has pairs.
// Throws ProblemError.
LineSystem make_line_system(const LineEquation &equation, const TermMatrices &matrices,
                            const Complex *factors, bool in_complex);
} // namespace tgm::legendre
