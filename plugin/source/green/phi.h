#pragma once

#include "green/small_matrix.h"
#include "green/squaring.h"

namespace tgm
{
// The highest index of a phi-function that can be asked for.
constexpr unsigned max_phi_order = 40;

// exp(hA), and the Green's function of the source shapes exp(a s) s^(j-1)/(j-1)!:
//
//   psi_j = integral over r in [0, 1] of exp((1 - r) hA) exp(r ha) r^(j-1)/(j-1)!
//         = exp(ha) phi_j(hA - ha).
//
// No eigenvectors are used, so repeated roots and resonance are ordinary cases. Matrices are
// column-major. An object keeps its workspace, and serves one thread.
class PhiFunctions
{
public:
  // A is size x size, and B is size x n_inputs.
  PhiFunctions(unsigned size, unsigned n_inputs);

  // Writes [exp(hA) | psi_1 B | ... | psi_order B] for block = [A | B].
  void evaluate(const Complex *block, double h, Complex a, unsigned order, Complex *result);

  // evaluate() by scaling and squaring, which it uses where it has no closed form.
  void evaluate_general(const Complex *block, double h, Complex a, unsigned order, Complex *result);

private:
  void evaluate_1x1(const Complex *block, double h, Complex w, unsigned order,
                    Complex *result) const;
  void evaluate_2x2(const Complex *block, double h, Complex w, unsigned order,
                    Complex *result) const;

  unsigned size;
  unsigned n_inputs;
  Squaring<double> fast;
  Squaring<Quadruple> precise;
};
} // namespace tgm
