#pragma once

#include "base/axis_rules.h"
#include "base/communicator.h"
#include "base/range.h"

namespace tgm
{
// A rank's part of n items, cut into equal blocks. The last ranks may get none.
TGM_EXPORT Range share_of(std::size_t n, int rank, int n_ranks);

// Whether ranks share the grid out. They cut its spectra across the last axis but one, which a
// line lacks, and whose polynomials would have to stay together.
TGM_EXPORT bool can_be_shared(const Grid &grid);

// For each Legendre axis, null or other nodes in place of its points, and as many.
using Nodes = std::array<QuadraturePointer, 3>;

// This rank's part of some numbered points.
struct PointShare
{
  std::size_t first = 0, size = 0, total = 0;
};

// The points of a grid that this rank owns: a range of the last axis. They form whole lines along
// x. Of a grid that cannot be shared, it has all.
struct TGM_EXPORT Slab
{
  explicit Slab(Grid grid, const Communicator &given = {}, Nodes nodes = {});

  // Of a Legendre axis.
  const Quadrature &rule(unsigned axis) const;
  // As the grid and mean_weight() have them, or else the nodes.
  double coordinate(unsigned axis, std::size_t j) const;
  double weight(unsigned axis, std::size_t j) const;
  Point point(std::size_t index) const;

  std::size_t line_length() const { return grid.axis(0).points; }
  std::size_t size() const { return lines.size * line_length(); }
  std::size_t first_point() const { return lines.begin * line_length(); }
  PointShare share() const { return {first_point(), size(), grid.size()}; }

  Grid grid;
  Range layers;
  Range lines;
  Nodes nodes;
};

// As bits. The first are those with sines or cosines.
TGM_EXPORT unsigned axes_with_walls(const Grid &grid);
TGM_EXPORT unsigned legendre_axes(const Grid &grid);
TGM_EXPORT bool has_open_sides(const Grid &grid);
// The product of its sides.
TGM_EXPORT double volume_of(const Grid &grid);
// With a second wall on each half-open axis, as its absorbing layer will give it.
Grid closed(const Grid &grid);

// This rank's part of the polynomial interpolant through the n nearest points along each axis. A
// point has `width` doubles.
Complex interpolate_locally(const Slab &slab, const Array<double> &values, unsigned width,
                            const Point &point, std::size_t n);

// The least even number from n on that FFTW transforms quickly.
TGM_EXPORT std::size_t fast_size(std::size_t n);

// From this rank's values on one grid to those on another, whose point j along axis a is made of
// sources(a, j). A point has `width` doubles. It is collective.
Array<double> resampled(const Array<double> &values, const Grid &from, const Grid &to,
                        unsigned width, const Communicator &ranks,
                        const std::function<PointWeights(unsigned a, std::size_t j)> &sources);

// Of value(first), value(first + 1), ..., times the weights.
template <typename Number, typename Value>
Number sum_of_line(const std::vector<double> &weights, std::size_t first, const Value &value)
{
  Number sum = 0;
  const std::size_t n = weights.size();
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < n; ++i)
    sum += weights[i] * static_cast<Number>(value(first + i));
  return sum;
}

// This rank's part of the mean over the box of value(point). The range of a long double holds the
// square of any double, so a line that needs it is summed in that.
template <typename Value>
long double local_mean(const Slab &slab, const Value &value)
{
  // A sum between this and its reciprocal has lost nothing to the range of a double.
  constexpr double largest_safe_sum = 1e250;
  const std::size_t n = slab.line_length();
  const std::size_t ny = slab.grid.axis(1).points;
  const double middle_weight = slab.weight(0, n / 2);
  std::vector<double> shares(n);
  for (std::size_t i = 0; i < n; ++i)
    shares[i] = slab.weight(0, i) / middle_weight;
  long double mean = 0;
  for (std::size_t line = 0; line < slab.lines.size; ++line)
  {
    long double sum = sum_of_line<double>(shares, line * n, value);
    if (!(std::abs(sum) > 1 / largest_safe_sum && std::abs(sum) < largest_safe_sum))
      sum = sum_of_line<long double>(shares, line * n, value);
    const std::size_t place = slab.lines.begin + line;
    mean += sum * middle_weight * slab.weight(1, place % ny) * slab.weight(2, place / ny);
  }
  return mean;
}

template <typename Value>
double mean_over_box(const Slab &slab, const Communicator &ranks, const Value &value)
{
  const auto own = static_cast<double>(local_mean(slab, value));
  return ranks.sum(own);
}

// This rank's values on the coarse grid, from those on a finer one. That holds its points,
// except along Legendre axes.
TGM_EXPORT Array<double> at_coarse_points(Array<double> values, const Grid &fine,
                                          const Grid &coarse, bool complex,
                                          const Communicator &ranks);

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
