#pragma once

#include "base/array.h"
#include "base/communicator.h"
#include "base/range.h"

#include <tgm/grid.h>

namespace tgm
{
// A rank's part of n items, cut into equal blocks. The last ranks may get none.
TGM_EXPORT Range share_of(std::size_t n, int rank, int n_ranks);

// The points of a grid that this rank owns: a range of the last axis. They form whole lines along
// x. A one-dimensional grid is not split.
struct TGM_EXPORT Slab
{
  explicit Slab(Grid grid, const Communicator &communicator = {});

  std::size_t line_length() const { return grid.axis(0).points; }
  std::size_t size() const { return lines.size * line_length(); }
  std::size_t first_point() const { return lines.begin * line_length(); }

  Grid grid;
  Range layers;
  Range lines;
};

// As bits.
TGM_EXPORT unsigned axes_with_walls(const Grid &grid);
TGM_EXPORT bool has_open_sides(const Grid &grid);

// This rank's part of the polynomial interpolant through the n nearest points along each axis. A
// point has `width` doubles.
Complex interpolate_locally(const Slab &slab, const Array<double> &values, unsigned width,
                            const Point &point, std::size_t n);

// The share of point j in a mean along the axis.
TGM_EXPORT double trapezoid_weight(const Axis &axis, std::size_t j);

// The least even number from n on that FFTW transforms quickly.
TGM_EXPORT std::size_t fast_size(std::size_t n);

// This rank's values of noise(seed).
Array<double> noise_values(const Slab &slab, double seed);

// From this rank's values on one grid to those on another, whose point j along axis a takes the
// value of point source(a, j). A point has `width` doubles. It is collective.
Array<double> resampled(const Array<double> &values, const Grid &from, const Grid &to,
                        unsigned width, const Communicator &ranks,
                        const std::function<std::size_t(unsigned a, std::size_t j)> &source);

// Copies of the layers that border a rank's slab, with the last axis closed to a ring.
class TGM_EXPORT Halo
{
public:
  // A point has `width` doubles, and there are `depth` layers on each side.
  Halo(const Slab &slab, const Communicator &ranks, unsigned width, unsigned depth = 1);

  // Collective. `values` are this rank's, and must outlive the calls of layer().
  void exchange(const double *values);

  // A layer of the slab, or one within the depth of it.
  const double *layer(std::size_t index) const;

private:
  Communicator ranks;
  Range owned;
  std::size_t n_layers;
  std::size_t layer_size;
  const double *own = nullptr;
  std::vector<Array<double>> below, above; // the nearest first
};
} // namespace tgm
