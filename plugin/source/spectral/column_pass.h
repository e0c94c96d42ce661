#pragma once

#include "base/mode_queue.h"
#include "spectral/lane_transform.h"
#include "spectral/line_transform.h"
#include "spectral/polynomial_transform.h"

namespace tgm
{
// A transform's pass along y or z: along the rows of each plane of some Strips, or across the
// planes.
class ColumnPass
{
public:
  struct Options
  {
    bool is_across;
    // Whether the modes that the two-thirds rule drops count as zero. Backward, the pass must then
    // work in place.
    bool truncate;
    // Whether the modes' side is the space's spectrum, in which all other axes have modes too.
    bool is_last;
    bool measure;
  };

  // `modes` is the layout of the side that has the axis's modes.
  ColumnPass(const Space &space, unsigned axis, const Slab &slab, const Strips &modes,
             const Options &options);

  const Strips &point_layout() const { return of_points; }
  std::size_t result_size(Direction direction) const;
  bool keeps_shape() const
  {
    return of_points.n_rows == of_modes.n_rows && of_points.n_planes == of_modes.n_planes;
  }

  // `in` is preserved, unless it is `out`, which needs keeps_shape(). So does a queue, which may be
  // null and must be for this layout.
  void run(Direction direction, const Complex *in, Complex *out, Parity parity, PointOrder order,
           ModeQueue *queue);
  // The point that a row or plane holds in PointOrder::any.
  std::size_t point_at(std::size_t place) const
  {
    return may_scramble ? by_lanes->points_of_slots()[place] : place;
  }

  const unsigned axis;

private:
  struct Job
  {
    Direction direction;
    Parity parity;
    PointOrder order;
    const Complex *in;
    Complex *out;
  };

  void run_along(const Job &job, const Piece &piece, unsigned worker);
  void run_across(const Job &job, const Strip &strip);
  // On neighbouring planes, or neighbouring columns across them.
  void transform(const Job &job, const lanes::Columns &columns, unsigned worker);
  void transform_by_lines(const Job &job, const lanes::Columns &columns, unsigned worker);
  void truncate(Parity parity, const lanes::Columns &columns) const;
  bool is_dropped(const Strip &strip) const;

  Space space;
  Options options;
  Strips of_modes, of_points;
  bool may_scramble = false;
  // One of the three.
  std::optional<PolynomialTransform> by_matrix;
  std::optional<LaneTransform> by_lanes;
  std::optional<LineTransform> by_lines;
  std::vector<Lookahead::Span> spans; // one for each plane and worker
  Spectra buffers;                    // of each worker, for by_lines
};
} // namespace tgm
