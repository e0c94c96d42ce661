#pragma once

#include "base/array.h"

#include <array>
#include <map>

namespace tgm
{
// How often a term is differentiated along x, y and z.
using Orders = std::array<unsigned, 3>;

// A linear combination of space derivatives, with constant coefficients.
using Derivatives = std::map<Orders, Complex>;

// Bit a is set for a quantity that is odd about the lower wall of axis a, and clear for an even
// one. Bit a + 3 is set if it is the other way about the upper wall, which shifts its modes by half
// a wave. So the parity of a product is the exclusive or of its factors'.
using Parity = unsigned;

struct Wall
{
  unsigned axis;
  bool is_upper;

  unsigned number() const { return 2 * axis + (is_upper ? 1 : 0); }
  static Wall of(unsigned number) { return {number / 2, number % 2 == 1}; }
};

inline bool is_shifted(Parity parity, unsigned axis)
{
  return (parity >> (axis + 3) & 1U) != 0;
}

inline bool is_odd_at(Parity parity, Wall wall)
{
  return ((parity >> wall.axis & 1U) != 0) != (wall.is_upper && is_shifted(parity, wall.axis));
}

// The axes about both of whose walls it is odd.
inline Parity odd_at_both(Parity parity)
{
  return parity & ~(parity >> 3U) & 7U;
}

// Both bits of each of these axes.
inline Parity bits_of(Parity axes)
{
  return axes | axes << 3U;
}

// Whether more than one of these bits is set.
inline bool has_several(unsigned axes)
{
  return (axes & (axes - 1)) != 0;
}

inline Orders orders_along(unsigned axis, unsigned order = 1)
{
  Orders orders{};
  orders[axis] = order;
  return orders;
}

inline unsigned total_order(const Orders &orders)
{
  return orders[0] + orders[1] + orders[2];
}

// The first along which it differentiates.
inline unsigned first_axis(const Orders &orders)
{
  return orders[0] > 0 ? 0 : orders[1] > 0 ? 1 : 2;
}

// As bits.
inline unsigned differentiated_axes(const Orders &orders)
{
  unsigned axes = 0;
  for (unsigned a = 0; a < 3; ++a)
    axes |= orders[a] > 0 ? 1U << a : 0;
  return axes;
}

inline unsigned differentiated_axes(const Derivatives &derivatives)
{
  unsigned axes = 0;
  for (const auto &part : derivatives)
    axes |= differentiated_axes(part.first);
  return axes;
}

inline Parity parity_of(const Orders &orders)
{
  return orders[0] % 2 | orders[1] % 2 << 1U | orders[2] % 2 << 2U;
}

inline Derivatives no_derivative(Complex coefficient = 1)
{
  return {{Orders{}, coefficient}};
}

inline Derivatives laplacian(unsigned dimension, Complex coefficient = 1)
{
  Derivatives sum;
  for (unsigned axis = 0; axis < dimension; ++axis)
    sum[orders_along(axis, 2)] = coefficient;
  return sum;
}

// sum += factor * term. Coefficients that cancel are dropped.
inline void add_to(Derivatives &sum, const Derivatives &term, Complex factor = 1)
{
  for (const auto &[orders, coefficient] : term)
    if ((sum[orders] += factor * coefficient) == 0.)
      sum.erase(orders);
}

inline Derivatives compose(const Derivatives &a, const Derivatives &b)
{
  Derivatives product;
  for (const auto &[p, first] : a)
    for (const auto &[q, second] : b)
      add_to(product, {{{p[0] + q[0], p[1] + q[1], p[2] + q[2]}, first * second}});
  return product;
}
} // namespace tgm
