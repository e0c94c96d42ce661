#pragma once

#include "base/slab.h"
#include "data/axis_fit.h"

namespace tgm
{
// Values on a box of points, with x running fastest. The ranks hold shares of one axis, and the
// functions below work along another. They are collective.
struct Samples
{
  std::array<std::size_t, 3> points;
  std::size_t width; // the doubles in a value
  Array<double> values;
  Communicator ranks;

  // The doubles from one point to the next along axis a.
  std::size_t stride(unsigned a) const;
  // From the least value to the largest, in the real or the imaginary part.
  double range() const;
};

// Along axis a. Returns its largest difference from the first point.
double drop_last_point(Samples &samples, unsigned a);

// Makes the axis `from` whole, and gives each rank its share_of() the axis `to`.
void share_anew(Samples &samples, unsigned from, unsigned to);

// The axis's spacing over that of the samples which its points cannot give back, or else 1.
double refinement_to_see(const Samples &samples, const Samples &on_grid, unsigned a,
                         const AxisFit &fit, const Axis &axis);

// Interpolates along axis a, to the points of the grid's axis. Also tells whether the samples were
// smooth enough for that. If not, each value is held between its two neighbours.
std::pair<Samples, bool> resample(const Samples &samples, unsigned a, const AxisFit &fit,
                                  const Axis &axis);
} // namespace tgm
