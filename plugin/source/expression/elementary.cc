#include "expression/vector_math.h"

#include "expression/functions.h"

#include "base/simd.h"
#include "expression/wide_calls.h"

#include <cmath>
#include <stdexcept>

#ifdef TGM_HAVE_LIBMVEC
// glibc's functions of four lanes, by their names in the vector ABI. Compilers call them unasked
// only under -ffast-math.
using Lanes = tgm::FourDoubles;
extern "C"
{
  Lanes _ZGVdN4v_sin(Lanes), _ZGVdN4v_cos(Lanes), _ZGVdN4v_tan(Lanes), _ZGVdN4v_asin(Lanes),
    _ZGVdN4v_acos(Lanes), _ZGVdN4v_atan(Lanes), _ZGVdN4v_sinh(Lanes), _ZGVdN4v_cosh(Lanes),
    _ZGVdN4v_tanh(Lanes), _ZGVdN4v_exp(Lanes), _ZGVdN4v_log(Lanes), _ZGVdN4v_erf(Lanes),
    _ZGVdN4vv_atan2(Lanes, Lanes), _ZGVdN4vv_pow(Lanes, Lanes);
}
#define TGM_UNARY(name) map<double>(std::name, _ZGVdN4v_##name, n, out, a)
#define TGM_BINARY(name) map<double, double>(std::name, _ZGVdN4vv_##name, n, out, a, b)
#else
#define TGM_UNARY(name) map<double>(std::name, n, out, a)
#define TGM_BINARY(name) map<double, double>(std::name, n, out, a, b)
#endif

namespace tgm
{
namespace
{
template <typename... Reals>
void map(double (*function)(Reals...), std::size_t n, double *out, const Reals *...in)
{
  for (std::size_t k = 0; k < n; ++k)
    out[k] = function(in[k]...);
}

#ifdef TGM_HAVE_LIBMVEC
template <typename... Reals, typename Function>
void map(double (*scalar)(Reals...), Function *wide, std::size_t n, double *out, const Reals *...in)
{
  if (simd_level() >= Simd::avx2)
    call_in_lanes(wide, n, out, in...);
  else
    map<Reals...>(scalar, n, out, in...);
}
#endif
} // namespace

void elementary_on_arrays(Op op, std::size_t n, const double *a, const double *b, double *out)
{
  if (is_special(op))
  {
    for (std::size_t k = 0; k < n; ++k)
      out[k] = special_function(op, a[k], is_bessel(op) ? b[k] : 0);
    return;
  }
  switch (op)
  {
  case Op::sin:
    return TGM_UNARY(sin);
  case Op::cos:
    return TGM_UNARY(cos);
  case Op::tan:
    return TGM_UNARY(tan);
  case Op::asin:
    return TGM_UNARY(asin);
  case Op::acos:
    return TGM_UNARY(acos);
  case Op::atan:
    return TGM_UNARY(atan);
  case Op::sinh:
    return TGM_UNARY(sinh);
  case Op::cosh:
    return TGM_UNARY(cosh);
  case Op::tanh:
    return TGM_UNARY(tanh);
  case Op::exp:
    return TGM_UNARY(exp);
  case Op::log:
    return TGM_UNARY(log);
  case Op::erf:
    return TGM_UNARY(erf);
  case Op::atan2:
    return TGM_BINARY(atan2);
  case Op::power:
    return TGM_BINARY(pow);
  default:
    throw std::logic_error("Not an operation on real arrays.");
  }
}
} // namespace tgm
