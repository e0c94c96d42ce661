#pragma once

#include "analysis/state_equation.h"
#include "base/slab.h"
#include "spectral/space.h"

namespace tgm
{
// The coefficients of the operator `wave`, on the grid with its layers.
struct WaveMedium
{
  Expr speed;
  // Along each axis, of whose coordinate alone it is a function.
  std::array<Expr, 3> dampings = {constant(0), constant(0), constant(0)};
};

// A box with open sides, inside a larger one whose margins absorb. That is periodic, or has walls
// along a half-open axis.
class Layers
{
public:
  explicit Layers(const Problem &problem, const Communicator &ranks = {});

  const Grid &inner() const { return box; }
  const Grid &whole() const { return whole_; }

  // These take and give this rank's values, of `width` doubles each. The second repeats those on
  // the box's faces outwards.
  Array<double> crop(const Array<double> &values, unsigned width) const;
  Array<double> widen(const Array<double> &values, unsigned width) const;

  // An expression of the box on the whole grid. A medium goes on as it is on the faces.
  Expr continued(const Expr &e, bool is_medium = false) const;

  // The problem on the whole grid, with layers that absorb. Its first fields are the problem's.
  // The operator `wave` comes with its medium. It is collective.
  StateEquation absorbing(const Problem &problem, const Space &of_box,
                          const std::optional<WaveMedium> &wave) const;

  // From 0 in the box to 1 at the far side of a layer along this axis.
  Expr depth(unsigned axis) const;

  // 1 at the points of the box, and 0 in the layers.
  Expr inside() const;

  // Of one layer.
  std::size_t n_points;

private:
  Expr over_box(const Expr &reduction) const;

  Grid box;
  TimeSpan span;
  Communicator ranks;
  Grid whole_;
  std::array<std::size_t, 3> margins{}; // the points below the box
};
} // namespace tgm
