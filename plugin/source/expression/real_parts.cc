#include "expression/functions.h"

#include <unordered_map>

namespace tgm
{
namespace
{
Expr of(Op op, const Expr &argument)
{
  return apply(op, {argument});
}

RealParts real_only(const Expr &e)
{
  return {e, constant(0)};
}

Expr squared_modulus(const RealParts &z)
{
  return z.real * z.real + z.imag * z.imag;
}

RealParts product(const RealParts &a, const RealParts &b)
{
  return {a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real};
}

RealParts quotient(const RealParts &a, const RealParts &b)
{
  if (is_zero(b.imag))
    return {a.real / b.real, a.imag / b.real};
  return quotient(product(a, {b.real, -b.imag}), real_only(squared_modulus(b)));
}

RealParts whole_power(const RealParts &base, long n)
{
  if (n < 0)
    return quotient(real_only(constant(1)), whole_power(base, -n));
  if (n <= 1)
    return n == 1 ? base : real_only(constant(1));
  const RealParts half = whole_power(base, n / 2);
  return n % 2 == 0 ? product(half, half) : product(product(half, half), base);
}

RealParts exponential(const RealParts &z)
{
  const Expr modulus = of(Op::exp, z.real);
  return {modulus * of(Op::cos, z.imag), modulus * of(Op::sin, z.imag)};
}

RealParts logarithm(const RealParts &z)
{
  // Turning -0 into 0 puts the negative axis on the upper side of the cut.
  const Expr imag = apply(Op::select, {z.imag, z.imag, constant(0)});
  return {constant(0.5) * of(Op::log, squared_modulus(z)), apply(Op::atan2, {imag, z.real})};
}

RealParts complex_power(const RealParts &base, const RealParts &exponent)
{
  const RealParts power = exponential(product(exponent, logarithm(base)));
  const Expr nonzero = squared_modulus(base);
  return {apply(Op::select, {nonzero, power.real, apply(Op::power, {constant(0), exponent.real})}),
          apply(Op::select, {nonzero, power.imag, constant(0)})};
}

RealParts hyperbolic(Op op, const RealParts &z)
{
  if (op == Op::tanh)
  {
    const Expr tangent = of(Op::tanh, z.real);
    const Expr cosine = of(Op::cos, z.imag);
    const Expr sine = of(Op::sin, z.imag);
    return quotient({tangent * cosine, sine}, {cosine, tangent * sine});
  }
  return {of(op, z.real) * of(Op::cos, z.imag),
          of(op == Op::sinh ? Op::cosh : Op::sinh, z.real) * of(Op::sin, z.imag)};
}

RealParts complex_function(Op op, const std::vector<RealParts> &arguments)
{
  const RealParts &a = arguments.front();
  const RealParts &b = arguments.back();
  const RealParts rotated = {-a.imag, a.real}; // i a
  switch (op)
  {
  case Op::add:
  case Op::subtract:
    return {apply(op, {a.real, b.real}), apply(op, {a.imag, b.imag})};
  case Op::multiply:
    return product(a, b);
  case Op::divide:
    return quotient(a, b);
  case Op::power:
    return complex_power(a, b);
  case Op::sqrt:
    return complex_power(a, real_only(constant(0.5)));
  case Op::negate:
    return {-a.real, -a.imag};
  case Op::select:
    return {apply(op, {a.real, arguments[1].real, b.real}),
            apply(op, {a.real, arguments[1].imag, b.imag})};
  case Op::exp:
    return exponential(a);
  case Op::log:
    return logarithm(a);
  case Op::cos:
    return hyperbolic(Op::cosh, rotated);
  case Op::sin:
  case Op::tan:
    return product({constant(0), constant(-1)},
                   hyperbolic(op == Op::sin ? Op::sinh : Op::tanh, rotated));
  case Op::abs:
    return real_only(of(Op::sqrt, squared_modulus(a)));
  case Op::conj:
    return {a.real, -a.imag};
  case Op::real:
    return real_only(a.real);
  case Op::imag:
    return real_only(a.imag);
  default:
    return hyperbolic(op, a);
  }
}

RealParts real_parts(const Expr &e, std::unordered_map<const Node *, RealParts> &done)
{
  if (e->arguments.empty())
    return {of(Op::real, e), of(Op::imag, e)};
  if (e->op == Op::odd)
    return real_parts(e->arguments[0], done);
  RealParts &result = done[e.get()];
  if (result.real)
    return result;
  std::vector<RealParts> parts;
  std::vector<Expr> reals;
  bool complex = false;
  for (const Expr &argument : e->arguments)
  {
    parts.push_back(real_parts(argument, done));
    reals.push_back(parts.back().real);
    complex = complex || argument->complex;
  }
  if (e->op == Op::power && is_small_integer(e->arguments[1], 64))
  {
    const auto n = static_cast<long>(e->arguments[1]->value.real());
    const Expr &base = e->arguments[0];
    if (base->op == Op::abs && n % 2 == 0)
      return result =
               whole_power(real_only(squared_modulus(real_parts(base->arguments[0], done))), n / 2);
    return result = whole_power(parts[0], n);
  }
  return result = complex ? complex_function(e->op, parts) : real_only(with_arguments(e, reals));
}
} // namespace

RealParts real_parts(const Expr &e)
{
  std::unordered_map<const Node *, RealParts> done;
  return real_parts(e, done);
}
} // namespace tgm
