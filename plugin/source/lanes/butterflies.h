#pragma once

#include "lanes/vector.h"

namespace tgm::lanes
{
namespace
{
// A complex number in each lane. With the parts in registers of their own, no butterfly shuffles.
struct Slot
{
  Vector re, im;
};

constexpr std::size_t slot_doubles = 2 * lanes;

TGM_INLINE Slot slot_at(const double *tile, std::size_t index)
{
  return {load(tile + index * slot_doubles), load(tile + index * slot_doubles + lanes)};
}

TGM_INLINE void put_slot(double *tile, std::size_t index, Slot value)
{
  save(tile + index * slot_doubles, value.re);
  save(tile + index * slot_doubles + lanes, value.im);
}

TGM_INLINE Slot zero_slot()
{
  return {broadcast(0), broadcast(0)};
}

// From two registers of entries to their parts, or back.
TGM_INLINE Slot exchange_parts(Slot a)
{
  return {evens(a.re, a.im), odds(a.re, a.im)};
}

TGM_INLINE Slot operator+(Slot a, Slot b)
{
  return {a.re + b.re, a.im + b.im};
}

TGM_INLINE Slot operator-(Slot a, Slot b)
{
  return {a.re - b.re, a.im - b.im};
}

TGM_INLINE Slot operator*(double factor, Slot a)
{
  return {broadcast(factor) * a.re, broadcast(factor) * a.im};
}

// a + Sign i b
template <int Sign>
TGM_INLINE Slot plus_i(Slot a, Slot b)
{
  if constexpr (Sign > 0)
    return {a.re - b.im, a.im + b.re};
  else
    return {a.re + b.im, a.im - b.re};
}

// a (cosine + Sign i sine)
template <int Sign>
TGM_INLINE Slot rotated(Slot a, double cosine, double sine)
{
  return plus_i<Sign>(cosine * a, sine * a);
}

// The cosine and the sine of 2 pi k / Radix, for k up to Radix / 2.
template <unsigned Radix>
struct Roots;
template <>
struct Roots<3>
{
  static constexpr double cosines[] = {1, -0.5};
  static constexpr double sines[] = {0, 0.86602540378443864676};
};
template <>
struct Roots<5>
{
  static constexpr double cosines[] = {1, 0.30901699437494742410, -0.80901699437494742410};
  static constexpr double sines[] = {0, 0.95105651629515357212, 0.58778525229247312917};
};
template <>
struct Roots<7>
{
  static constexpr double cosines[] = {1, 0.62348980185873353053, -0.22252093395631440429,
                                       -0.90096886790241912624};
  static constexpr double sines[] = {0, 0.78183148246802980871, 0.97492791218182360702,
                                     0.43388373911755812048};
};

// Opposite inputs share their cosines, and opposite outputs their sums.
template <unsigned Radix, int Sign>
TGM_INLINE void odd_butterfly(Slot *a)
{
  constexpr unsigned half = Radix / 2;
  const Slot first = a[0];
  Slot sums[half + 1], differences[half + 1];
  TGM_UNROLL
  for (unsigned j = 1; j <= half; ++j)
  {
    sums[j] = a[j] + a[Radix - j];
    differences[j] = a[j] - a[Radix - j];
    a[0] = a[0] + sums[j];
  }
  TGM_UNROLL
  for (unsigned k = 1; k <= half; ++k)
  {
    Slot even = first + Roots<Radix>::cosines[k] * sums[1];
    Slot odd = Roots<Radix>::sines[k] * differences[1];
    TGM_UNROLL
    for (unsigned j = 2; j <= half; ++j)
    {
      const unsigned turn = j * k % Radix;
      const unsigned root = turn <= half ? turn : Radix - turn;
      even = even + Roots<Radix>::cosines[root] * sums[j];
      odd = odd + (turn <= half ? 1 : -1) * Roots<Radix>::sines[root] * differences[j];
    }
    a[k] = plus_i<Sign>(even, odd);
    a[Radix - k] = plus_i<-Sign>(even, odd);
  }
}

// The number 1, where the compiler cannot see it. Some processors add and multiply in units of
// their own, and a sum that is written as a + 1 b goes to the idle ones.
TGM_INLINE Vector hidden_one()
{
  const Vector one = broadcast(1);
  return lanes == 8 ? in_register(one) : one;
}

// a_k becomes the sum of a_j exp(Sign 2 pi i j k / Radix).
template <unsigned Radix, int Sign, bool LacksProducts>
TGM_INLINE void butterfly(Slot *a)
{
  if constexpr (Radix == 2)
  {
    const Slot first = a[0];
    a[0] = first + a[1];
    a[1] = first - a[1];
  }
  else if constexpr (Radix == 4)
  {
    const Vector one = LacksProducts ? hidden_one() : broadcast(1);
    const Slot third{one * a[2].re, one * a[2].im}, fourth{one * a[3].re, one * a[3].im};
    const Slot even_sum = a[0] + third, even_difference = a[0] - third;
    const Slot odd_sum = a[1] + fourth, odd_difference = a[1] - fourth;
    a[0] = even_sum + odd_sum;
    a[1] = plus_i<Sign>(even_difference, odd_difference);
    a[2] = even_sum - odd_sum;
    a[3] = plus_i<-Sign>(even_difference, odd_difference);
  }
  else if constexpr (Radix == 6)
  {
    // Good's order of coprime factors needs no twiddles: j = 2 j' + 3 j'' modulo 6.
    Slot even[3], odd[3];
    TGM_UNROLL
    for (std::size_t j = 0; j < 3; ++j)
    {
      even[j] = a[2 * j] + a[(2 * j + 3) % 6];
      odd[j] = a[2 * j] - a[(2 * j + 3) % 6];
    }
    odd_butterfly<3, Sign>(even);
    odd_butterfly<3, Sign>(odd);
    TGM_UNROLL
    for (unsigned k = 0; k < 6; ++k)
      a[k] = k % 2 == 0 ? even[k % 3] : odd[k % 3];
  }
  else if constexpr (Radix == 8)
  {
    constexpr double root_of_half = 0.70710678118654752440;
    Slot even[] = {a[0], a[2], a[4], a[6]};
    Slot odd[] = {a[1], a[3], a[5], a[7]};
    butterfly<4, Sign, LacksProducts>(even);
    butterfly<4, Sign, LacksProducts>(odd);
    const Slot first = root_of_half * plus_i<Sign>(odd[1], odd[1]);
    const Slot third = root_of_half * plus_i<-Sign>(odd[3], odd[3]);
    a[0] = even[0] + odd[0];
    a[4] = even[0] - odd[0];
    a[1] = even[1] + first;
    a[5] = even[1] - first;
    a[2] = plus_i<Sign>(even[2], odd[2]);
    a[6] = plus_i<-Sign>(even[2], odd[2]);
    a[3] = even[3] - third;
    a[7] = even[3] + third;
  }
  else if constexpr (Radix > 1)
    odd_butterfly<Radix, Sign>(a);
}

// Calls body(radix), where the radix is a constant.
template <unsigned Radix = 8, typename Body>
TGM_INLINE void with_radix(unsigned radix, const Body &body)
{
  if (radix == Radix)
    body(std::integral_constant<unsigned, Radix>());
  else if constexpr (Radix > 1)
    with_radix<Radix - 1>(radix, body);
}
} // namespace
} // namespace tgm::lanes
