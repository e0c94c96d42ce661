#pragma once

#include "spectral/space.h"

namespace tgm
{
// The layout of this rank's values with ghost points around them, so that a stencil needs no cases.
// Places and strides count doubles.
class PaddedSlab
{
public:
  static constexpr std::size_t reach = 8;
  static constexpr std::size_t register_size = 8;

  explicit PaddedSlab(const Space &space);

  std::size_t size() const { return strides[3]; }
  std::size_t stride(unsigned axis) const { return strides[axis]; }
  // Of one of this rank's lines along x.
  std::size_t first_of(std::size_t line) const;

  void pad(const double *values, double *padded) const;
  void unpad(const double *padded, double *values) const;
  // Those along one axis: around the period, or mirrored in the walls. It is collective.
  void fill_ghosts(double *padded, unsigned axis, Parity parity);

private:
  Slab slab;
  std::size_t line_values;
  std::array<std::size_t, 4> strides{};
  Halo halo;
};
} // namespace tgm
