#include "expression/fourier_symbol.h"

#include <tgm/exceptions.h>

#include <cmath>

namespace tgm
{
FourierSymbol::FourierSymbol(const Expr &given) : formula(given)
{
  if (!is_finite(evaluate(given, {}, 0)))
  {
    Expr square = constant(0);
    for (unsigned a = 0; a < 3; ++a)
      square = (given->uses >> a & 1U) != 0 ? square + coordinate(a) * coordinate(a) : square;
    formula = apply(Op::select, {square, given, constant(0)});
  }
  // The units are the user's, so the samples span all that are likely.
  Parity not_odd = 0;
  for (int n = -160; n <= 160; ++n)
  {
    const double length = std::pow(1.19, n);
    const std::array<double, 3> k = {length * std::cos(n), length * std::sin(2. * n),
                                     length * std::cos(3. * n)};
    const Complex value = evaluate(formula, k, 0);
    const auto differs = [&](Complex other)
    { return std::abs(other - value) > 1e-13 * (std::abs(other) + std::abs(value)); };
    keeps_real = keeps_real && !differs(std::conj(evaluate(formula, {-k[0], -k[1], -k[2]}, 0)));
    for (unsigned a = 0; a < 3; ++a)
    {
      std::array<double, 3> mirrored = k;
      mirrored[a] = -k[a];
      const Complex other = evaluate(formula, mirrored, 0);
      uneven |= differs(other) ? 1U << a : 0;
      not_odd |= differs(-other) ? 1U << a : 0;
    }
  }
  odd = uneven & ~not_odd;
}

void FourierSymbol::require_parity(Parity walls) const
{
  if ((uneven & ~odd & walls) != 0)
    throw InputError("Along an axis with walls, the symbol of a 'fourier' must be even or odd.");
}

bool same(const SymbolPointer &a, const SymbolPointer &b)
{
  return a == b || (a && b && same(a->formula, b->formula));
}

SymbolPointer product(const SymbolPointer &a, const SymbolPointer &b)
{
  return a && b ? std::make_shared<const FourierSymbol>(a->formula * b->formula) : a ? a : b;
}
} // namespace tgm
