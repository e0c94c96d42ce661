#pragma once

#include "stepper/box/lattice.h"

namespace tgm::stepper
{
// The linear part J of an affine map on a lattice, as one block per mode, read from the map's
// responses to impulses or to random vectors.
class BlockOperator
{
public:
  enum class Kind
  {
    jacobian,
    // Its products are loads.
    matrix,
    // A matrix whose blocks are made invertible on the vectors that the walls rule out.
    leading_matrix
  };

  // Throws Unsuitable unless the map is the same in every cell, the mirrored ones included.
  BlockOperator(Lattice &lattice, const ProbedOperator &map, Kind kind);

  // Column-major.
  const Complex *block(std::size_t mode) const { return &entries[mode * size * size]; }

  // result = J y
  void apply(const Entries &y, Entries &result) const;

  // The relative difference between the map and the blocks on a fresh vector.
  double residual() const { return residual_; }

  // A bound on |J y - blocks y| / map.norm(y) for smooth y, which the map's own noise explains.
  double uncertainty() const { return uncertainty_; }

private:
  using Draw = std::function<Entries()>;

  Entries respond(const Entries &y) const;
  void read_stencil();
  void learn(const Draw &draw);
  void fit(const std::vector<Spectra> &probes, const std::vector<Spectra> &responses);
  void verify(const Draw &draw);
  std::vector<Complex> smoothing_blocks() const;
  void multiply(const std::vector<Complex> &blocks, const Entries &y, Entries &result) const;

  Lattice &lattice;
  const ProbedOperator &map;
  Kind kind;
  std::size_t size;
  // Each component's share of the response to a random vector.
  Entries response_norms;
  std::vector<Complex> entries;
  double residual_ = 0;
  double uncertainty_ = 0;
};
} // namespace tgm::stepper
