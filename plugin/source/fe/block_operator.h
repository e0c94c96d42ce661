#pragma once

#include "fe/lattice.h"

namespace tgm
{
// a += factor * b. An empty spectrum is zero.
void add_scaled(Spectra &a, double factor, const Spectra &b);

// The linear part J of an affine map on a lattice, as one block per mode, read from the map's
// responses to random vectors.
class BlockOperator
{
public:
  // Throws InputError, calling the map by `name`, unless it is affine to within `tolerance` and the
  // same in every cell.
  BlockOperator(Lattice &lattice, const detail::LinearMap &map, double tolerance,
                const std::string &name);

  // Column-major.
  const Complex *block(std::size_t mode) const { return &entries[mode * size * size]; }

  // result += factor * J y
  void add_product(double factor, const Spectra &y, Spectra &result) const;

  // The relative difference between the map and the blocks on a fresh vector.
  double residual() const { return residual_; }

  // A bound on |J y - blocks y| / |y| that the map's own noise explains.
  double uncertainty() const { return uncertainty_; }

private:
  void fit(const std::vector<Spectra> &probes, const std::vector<Spectra> &responses);

  std::size_t size;
  std::vector<Complex> entries;
  double residual_ = 0;
  double uncertainty_ = 0;
};
} // namespace tgm
