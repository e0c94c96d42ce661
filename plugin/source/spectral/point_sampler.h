#pragma once

#include "spectral/space.h"

namespace tgm
{
// The trigonometric interpolant of a field at fixed points, anywhere in the box. Points that lie
// on one line along an axis, as receivers do, share a pass over the modes.
class PointSampler
{
public:
  // The space must outlive it.
  PointSampler(const Space &space, const std::vector<Point> &points, Parity parity);

  // It is collective.
  std::vector<Complex> operator()(const Spectrum &spectrum) const;

private:
  using Basis = std::vector<Complex>;
  struct Line
  {
    // Along the two other axes, in the spectrum's order. That of the line's own is empty.
    std::array<Basis, 3> across;
    std::vector<std::pair<std::size_t, Basis>> points; // their numbers, and their bases along it
  };

  Basis basis(unsigned position, double coordinate) const;
  // Adds to the series along the line.
  void add_strip(const Line &line, const Strip &strip, const Spectrum &spectrum,
                 Basis &along) const;

  const Space &space;
  Parity parity;
  std::size_t n_points;
  unsigned direction = 0; // of the lines, as a place in the spectrum's order of axes
  std::vector<Line> lines;
};
} // namespace tgm
