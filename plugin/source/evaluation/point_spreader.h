#pragma once

#include "expression/point_sources.h"
#include "spectral/space.h"

namespace tgm
{
// Puts the impulses of `points` on the grid, each as the sum of the waves that the grid holds, as
// `delta` does. Those on one line or plane are summed there first.
class PointSpreader
{
public:
  PointSpreader(const Space &space, const Node &node);

  // This rank's values.
  void fill(double time, Array<double> &values) const;

private:
  // Impulses that share their last coordinates: a plane of lines, or a line of rows. Each has its
  // weight at this rank's points along the axis on which they differ from their neighbours.
  struct Level
  {
    std::vector<std::size_t> ends; // of each group's members, in the level below
    Array<double> weights;         // group after group
    std::size_t n_points = 1;
  };

  // The sum of the groups in this range, over the axes up to theirs.
  void add_groups(unsigned axis, Range groups, const std::vector<Complex> &amplitudes,
                  double *sum) const;

  std::shared_ptr<const PointSources> sources;
  unsigned dimension, width;
  std::vector<std::size_t> rows; // sorted by z, y and x
  std::array<Level, 3> levels;
};
} // namespace tgm
