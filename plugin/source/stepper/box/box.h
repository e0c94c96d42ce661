#pragma once

#include "stepper/dofs/constrained_dofs.h"
#include "stepper/dofs/probed_operator.h"

#include <tgm/exceptions.h>

namespace tgm::stepper
{
// Why the transform path does not apply. Nothing need be wrong with the application.
class Unsuitable : public InputError
{
public:
  using InputError::InputError;
};

// A mesh of equal cells that fill a box, and what holds at its faces.
class Box
{
public:
  using Position = std::array<std::size_t, 3>;

  // Throws Unsuitable for any other mesh. Discontinuous elements have no constraints to show that
  // an axis is periodic, so there the operators are asked.
  Box(const ConstrainedDofs &dofs, const std::vector<const ProbedOperator *> &operators);

  // The free entry that each (cell, shape function) stands for, or Exchange::nothing if it is
  // fixed.
  Index key(const Position &cell, unsigned shape_function) const;
  std::vector<Index> entries_at(const std::vector<Index> &keys) const;

  // "periodic in x, Dirichlet and Neumann walls in y"
  std::string describe() const;

  unsigned dimension;
  detail::Element element;
  Position n_cells{1, 1, 1};
  std::array<bool, 3> periodic{true, true, true};
  // By face and component: whether the wall fixes it, so that it is reflected oddly.
  std::array<std::vector<bool>, 6> is_odd;
  // How far vertices are from their places, in cell widths.
  double irregularity = 0;

private:
  void find_element(const detail::Mesh &mesh);
  void place_cells(const detail::Mesh &mesh);
  void find_free_entries(const ConstrainedDofs &dofs);
  bool touches(const Position &cell, unsigned face) const;
  bool constraints_join(unsigned axis) const;
  bool operators_join(unsigned axis, const ConstrainedDofs &dofs,
                      const std::vector<const ProbedOperator *> &operators) const;
  void find_wall_kinds(unsigned n_components);

  Communicator communicator;
  std::vector<Position> cells;
  // For each shape function of each cell: its key, and its free entry plus one, or zero.
  std::vector<Index> keys;
  Entries entries;
};
} // namespace tgm::stepper
