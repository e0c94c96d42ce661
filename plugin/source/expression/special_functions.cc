#include "expression/functions.h"

#include <boost/math/special_functions/bessel.hpp>

namespace tgm
{
namespace
{
namespace policies = boost::math::policies;
using Quietly = policies::policy<
  policies::domain_error<policies::ignore_error>, policies::pole_error<policies::ignore_error>,
  policies::overflow_error<policies::ignore_error>,
  policies::evaluation_error<policies::ignore_error>,
  policies::rounding_error<policies::ignore_error>, policies::promote_double<false>>;

double bessel(Op op, double order, double x)
{
  if (!std::isfinite(x))
    return NAN;
  switch (op)
  {
  case Op::besselj:
    return boost::math::cyl_bessel_j(order, x, Quietly());
  case Op::bessely:
    return x == 0 ? -HUGE_VAL : boost::math::cyl_neumann(order, x, Quietly());
  case Op::besseli:
    return boost::math::cyl_bessel_i(order, x, Quietly());
  default:
    return x == 0 ? HUGE_VAL : boost::math::cyl_bessel_k(order, x, Quietly());
  }
}
} // namespace

double special_function(Op op, double a, double b)
{
  switch (op)
  {
  case Op::erfc:
    return std::erfc(a);
  case Op::asinh:
    return std::asinh(a);
  case Op::acosh:
    return std::acosh(a);
  case Op::atanh:
    return std::atanh(a);
  case Op::log10:
    return std::log10(a);
  default:
    return bessel(op, a, b);
  }
}
} // namespace tgm
