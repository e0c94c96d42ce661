#pragma once

#include "analysis/state_equation.h"
#include "base/slab.h"

namespace tgm
{
// A box with open sides, inside a larger periodic one whose margins absorb.
class Layers
{
public:
  explicit Layers(const Problem &problem, const Communicator &ranks = {});

  const Grid &whole() const { return whole_; }

  // These take and give this rank's values, of `width` doubles each. The second repeats those on
  // the box's faces outwards.
  Array<double> crop(const Array<double> &values, unsigned width) const;
  Array<double> widen(const Array<double> &values, unsigned width) const;

  // An expression of the box on the whole grid. A medium goes on as it is on the faces.
  Expr continued(const Expr &e, bool is_medium = false) const;

  // The wave equation with a perfectly matched layer, after Grote and Sim. Its first fields are the
  // problem's. `speed` is the largest.
  StateEquation absorbing(const Problem &problem, double speed) const;
  // 1 at the points of the box, and 0 in the layers.
  Expr inside() const;

private:
  Expr over_box(const Expr &reduction) const;
  Expr damping(unsigned axis, double speed) const;

  Grid box;
  TimeSpan span;
  std::size_t layer_points;
  Communicator ranks;
  Grid whole_;
  std::array<std::size_t, 3> margins{}; // the points below the box
};
} // namespace tgm
