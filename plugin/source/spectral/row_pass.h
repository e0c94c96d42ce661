#pragma once

#include "spectral/lane_transform.h"
#include "spectral/line_transform.h"
#include "spectral/polynomial_transform.h"

namespace tgm
{
// A transform's pass along x, between values and a "half spectrum", which has modes along x alone.
// Workers may call it at once, each with its own number.
class RowPass
{
public:
  struct Options
  {
    // Whether the modes that the two-thirds rule drops count as zero. Strips that hold no others
    // may then be left unwritten.
    bool truncate;
    bool measure;
    // Whether it will transform nothing.
    bool is_idle;
  };

  // Forward results are multiplied by `scale`.
  RowPass(const Space &space, const Slab &points, double scale, const Options &options);

  const Strips &half_layout() const { return half; }
  // The most lines in a batch.
  std::size_t batch_size() const { return batch; }
  // How many lines' values so many lines take in any order.
  std::size_t lines_with_spares(std::size_t n) const { return (n + tile - 1) / tile * tile; }

  // Before the lines of this direction and parity.
  void prepare(Direction direction, Parity parity);
  // In any order it destroys the values, which must then be aligned as an Array's are.
  void forward(double *values, Complex *spectrum, Range lines, Parity parity, PointOrder order,
               unsigned worker);
  // It may destroy these lines of the spectrum.
  void backward(Complex *spectrum, Range lines, double *values, Parity parity, PointOrder order,
                unsigned worker);
  // From the order of lines to PointOrder::any, in which line k is the grid's line_of(k).
  Array<double> in_any_order(const Array<double> &values,
                             const std::function<std::size_t(std::size_t)> &line_of);

private:
  lanes::Rows rows_of(Range lines, Parity parity) const;
  unsigned lines_on_odd_walls(Range lines, Parity parity) const;
  Lookahead next_tile(const Complex *spectrum, Range lines, unsigned worker);
  void truncate_line(Complex *line, Parity parity) const;
  void forward_line(const double *values, Complex *spectrum, std::size_t line, Parity parity,
                    unsigned worker);
  void backward_line(Complex *spectrum, std::size_t line, double *values, Parity parity,
                     unsigned worker);

  Slab slab;
  bool complex;
  unsigned mode_width;
  std::size_t line_values;
  double scale;
  bool has_walls_across; // along y or z
  Strips half;
  std::vector<Strip> used_strips;
  std::array<Range, 2> dropped; // without and with a shift, in the modes that it transforms
  std::size_t tile = 1, batch;  // in lines
  // One of the three.
  std::optional<PolynomialTransform> by_matrix;
  std::optional<LaneTransform> by_lanes;
  std::optional<LineTransform> by_lines;
  std::vector<Lookahead::Span> spans; // one for each strip and worker
  Spectra buffers;                    // a tile or a line, for each worker
};
} // namespace tgm
