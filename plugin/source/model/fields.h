#pragma once

#include "green/companion.h"
#include "model/linear_operator.h"

#include <tgm/grid.h>

namespace tgm
{
struct Field
{
  enum class Role
  {
    evolved,
    constrained // no time derivative of it occurs
  };

  std::string name;
  Role role;
  unsigned order;       // of its highest time derivative
  unsigned component;   // of the state, which its lower time derivatives follow. Constrained fields
                        // are numbered after the state.
  Parity odd_walls;     // where its value is given. On other walls its slope is.
  Parity row_walls;     // the parity of the row with its number
  double wall_size = 0; // the rms of the part that the state leaves out, which has its wall values
  bool stays_real = false; // though the problem is complex
  // Whether it may never be more than the rounding errors of other fields: it starts from zero, and
  // has no known source, or one that a constraint may cancel.
  bool is_passive = false;
};

// A problem's fields. Each has the row of the equation with its own number.
struct TGM_EXPORT Fields : std::vector<Field>
{
  Fields() = default;
  // There is a parity for each name.
  Fields(const std::vector<std::string> &names, const LinearOperator &op, const Grid &grid,
         const std::vector<Parity> &parities);

  Companion companion() const;
  unsigned n_components() const; // of the state
  unsigned n_constrained() const;
  unsigned highest_order() const; // in time, but at least 1
  const Field &of_component(unsigned component) const;
  unsigned number_of(const Field &field) const { return static_cast<unsigned>(&field - data()); }
  std::vector<std::string> names() const;
};
} // namespace tgm
