#pragma once

#include "expression/expression.h"

namespace tgm
{
// A function of the wave vector, whose components stand where an expression has x, y and z.
struct FourierSymbol
{
  // Where it is not finite at k = 0, it becomes 0 there.
  explicit FourierSymbol(const Expr &formula);

  // Throws InputError unless it is even or odd along these axes.
  void require_parity(Parity walls) const;

  Expr formula;
  Parity odd = 0;         // the axes along which it is odd
  Parity uneven = 0;      // and those along which it is not even
  bool keeps_real = true; // m(-k) is the conjugate of m(k)
};

// Either may be null, which stands for 1.
bool same(const SymbolPointer &a, const SymbolPointer &b);
SymbolPointer product(const SymbolPointer &a, const SymbolPointer &b);
} // namespace tgm
