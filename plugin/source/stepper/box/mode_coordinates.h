#pragma once

#include "green/mode_system.h"
#include "stepper/box/block_operator.h"

namespace tgm::stepper
{
// Of each time derivative, from the lowest up. A missing one is zero.
using MatrixBlocks = std::vector<std::optional<BlockOperator>>;

// An equation on a lattice as a ModeSystem, and the way between vectors and its spectra.
class ModeCoordinates
{
public:
  // The lattice must outlive them. The second throws Unsuitable for a singular leading matrix.
  static std::unique_ptr<ModeCoordinates> of(Lattice &lattice, const BlockOperator &jacobian);
  static std::unique_ptr<ModeCoordinates> of(Lattice &lattice, const MatrixBlocks &matrices,
                                             const Communicator &ranks);

  virtual ~ModeCoordinates() = default;

  // For the time derivative of this order.
  virtual void to_modes(const Entries &values, unsigned order, Spectra &state) = 0;
  virtual void from_modes(const Spectra &state, unsigned order, Entries &values) = 0;
  // One spectrum for each input of the system.
  virtual void source_to_modes(Entries source, Spectra &inputs) = 0;

  // Solves with the leading matrix.
  void solve_leading(Entries &load);

  std::shared_ptr<ModeSystem> system = std::make_shared<ModeSystem>();
};

// For a scalar field. Where the matrices are symmetric and the leading one definite, as for
// diffusion and waves, their eigenvectors may leave one real equation for each class and mode. Null
// if they do not.
std::unique_ptr<ModeCoordinates> diagonalised(Lattice &lattice, const MatrixBlocks &matrices,
                                              const Communicator &ranks);
} // namespace tgm::stepper
