#pragma once

#include "analysis/line_equations.h"
#include "spectral/space.h"

namespace tgm::legendre
{
// The rate of each mode of a side axis, for a field.
using SideRate = std::function<Complex(unsigned axis, unsigned field, std::size_t index)>;

// The numbers of an equation's terms in one line. Fields and equations are turned in the complex
// plane so that as many numbers as possible are real and positive: a factor i on the velocities
// along the walls makes a flow real, and gives the waves k and -k the same matrices.
struct LineFactors
{
  LineFactors(const LineEquation &equation, const Space &space, const ModeIndex &index,
              const SideRate &side_rate);

  // Of the rows' terms, and then of the conditions'.
  std::vector<Complex> values;
  // What each field has been multiplied by, and each row and then each condition.
  std::vector<Complex> field_phases, equation_phases;
};
} // namespace tgm::legendre
