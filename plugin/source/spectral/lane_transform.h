#pragma once

#include "spectral/axis_tables.h"

namespace tgm
{
// The order of the points between a backward transform and a forward one.
enum class PointOrder
{
  lines, // line after line, as on the grid
  any    // whichever is fastest, for work that treats all points alike
};

// What the kernels of `lanes` need to transform along one axis.
class LaneTransform
{
public:
  // Whether the length has only the factors 2, 3, 5 and 7.
  static bool suits(const Axis &points);

  // Forward results of walls are multiplied by `scale`.
  LaneTransform(const Axis &modes, const Axis &points, unsigned axis, double scale,
                unsigned threads);

  // Before the lines of this direction and parity.
  void prepare(Direction direction, Parity parity) { tables.prepare(direction, parity); }
  lanes::Axis axis(Direction direction, Parity parity) const;
  // The point in each slot of a periodic axis.
  const std::vector<std::uint32_t> &points_of_slots() const { return backward_indices; }
  double *work(unsigned worker) { return &work_arrays[worker * work_size]; }

private:
  AxisTables tables;
  std::vector<lanes::Fourier::Level> levels;
  std::vector<std::vector<double>> twiddles;
  std::vector<std::uint32_t> slots, forward_indices, backward_indices;
  std::size_t work_size;
  Array<double> work_arrays;
};
} // namespace tgm
