#include "expression/functions.h"

#include <cmath>
#include <stdexcept>

namespace tgm
{
namespace
{
double whole_power(double base, double exponent)
{
  return std::pow(base, exponent);
}

// The library's complex power goes through a logarithm, and so gives i^2 an imaginary part.
Complex whole_power(Complex base, Complex exponent)
{
  if (exponent.imag() != 0 || std::abs(exponent) > 64 || exponent != std::round(exponent.real()))
    return std::pow(base, exponent);
  Complex product = 1;
  for (int k = 0; k < std::abs(exponent); ++k)
    product *= base;
  return exponent.real() < 0 ? 1. / product : product;
}

template <typename Number>
Complex operate_on(Op op, Number a, Number b, Number c)
{
  const double x = std::real(a);
  const double y = std::real(b);
  const auto truth = [](bool holds) { return holds ? 1. : 0.; };
  switch (op)
  {
  case Op::add:
    return a + b;
  case Op::subtract:
    return a - b;
  case Op::multiply:
    return a * b;
  case Op::divide:
    return a / b;
  case Op::power:
    return whole_power(a, b);
  case Op::negate:
    return Number() - a;
  case Op::less:
    return truth(x < y);
  case Op::less_equal:
    return truth(x <= y);
  case Op::equal:
    return truth(x == y);
  case Op::not_equal:
    return truth(x != y);
  case Op::logical_and:
    return truth(x != 0 && y != 0);
  case Op::logical_or:
    return truth(x != 0 || y != 0);
  case Op::select:
    return x != 0 ? b : c;
  case Op::sin:
    return std::sin(a);
  case Op::cos:
    return std::cos(a);
  case Op::tan:
    return std::tan(a);
  case Op::asin:
    return std::asin(x);
  case Op::acos:
    return std::acos(x);
  case Op::atan:
    return std::atan(x);
  case Op::atan2:
    return std::atan2(x, y);
  case Op::sinh:
    return std::sinh(a);
  case Op::cosh:
    return std::cosh(a);
  case Op::tanh:
    return std::tanh(a);
  case Op::exp:
    return std::exp(a);
  case Op::log:
    return std::log(a);
  case Op::sqrt:
    return std::sqrt(a);
  case Op::abs:
    return std::abs(a);
  case Op::sign:
    return std::isnan(x) ? x : truth(x > 0) - truth(x < 0);
  case Op::floor:
    return std::floor(x);
  case Op::min:
    return x < y || std::isnan(x) ? x : y;
  case Op::max:
    return x > y || std::isnan(x) ? x : y;
  case Op::erf:
    return std::erf(x);
  case Op::conj:
    return std::conj(a);
  case Op::real:
    return x;
  case Op::imag:
    return std::imag(a);
  default:
    throw std::logic_error("Not an operation on numbers.");
  }
}
} // namespace

Complex operate(Op op, const std::array<Complex, 3> &arguments, bool complex)
{
  const auto &[a, b, c] = arguments;
  if (is_special(op))
    return special_function(op, a.real(), b.real());
  return complex ? operate_on(op, a, b, c) : operate_on(op, a.real(), b.real(), c.real());
}

bool is_small_integer(const Expr &e, double largest)
{
  return is_constant(e, std::round(e->value.real())) && std::abs(e->value) <= largest;
}
} // namespace tgm
