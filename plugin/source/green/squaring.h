#pragma once

#include "base/array.h"

#if !defined(TGM_HAVE_FLOAT128) && !defined(TGM_HAVE_QUADRUPLE_LONG_DOUBLE)
#include <boost/multiprecision/cpp_bin_float.hpp>
#endif

namespace tgm
{
#if defined(TGM_HAVE_FLOAT128)
using Quadruple = __float128;
#elif defined(TGM_HAVE_QUADRUPLE_LONG_DOUBLE)
using Quadruple = long double;
#else
using Quadruple = boost::multiprecision::cpp_bin_float_quad;
#endif

// PhiFunctions::evaluate for a block of any size, by scaling and squaring in double or Quadruple.
//
// Near a defective matrix, the squares of a long step cancel: with a triple root, 1000 radians lose
// 13 digits. Errors in scalar coefficients commute with the matrix, and are not amplified like
// this.
template <typename Real>
class Squaring
{
public:
  Squaring(unsigned size, unsigned n_inputs) : size(size), n_inputs(n_inputs) {}

  // In double, it gives up and returns false if the squares cancel.
  bool evaluate(const Complex *block, double h, Complex a, unsigned order, Complex *result);

private:
  using Number = std::complex<Real>;

  void start_exponential();
  void start_psi(Complex w, unsigned order);
  void double_psi(Complex w, unsigned order);
  bool square(int n_squarings, Complex w, unsigned order);

  unsigned size;
  unsigned n_inputs;
  std::vector<double> scales;
  // `exponential` holds exp(Z) - diag(removed), whose entries are 0 or 1.
  std::vector<double> removed;
  std::vector<Complex> balanced;
  std::vector<Number> powers, exponential, inputs, psi, product;
};
} // namespace tgm
