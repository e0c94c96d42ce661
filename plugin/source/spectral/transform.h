#pragma once

#include "spectral/column_pass.h"
#include "spectral/row_transform.h"
#include "spectral/transposition.h"

namespace tgm
{
// Between values at the points that this rank owns and the Fourier coefficients of a Space.
//
// It goes axis by axis, and the pass along x is open to the caller, who can then do pointwise work
// on each batch of lines while it is in the cache. A "half spectrum" is what that pass reads or
// writes. Where it can, it takes the pass along y with it: a layer at a time in three dimensions,
// or else one stage of it.
class TGM_EXPORT Transform
{
public:
  // The order in which the caller visits the lines: that of for_each_batch(), or any other.
  enum class Order
  {
    own,
    any
  };

  // With two thirds, forward transforms set the other modes to zero, and backward ones work in
  // place and ignore them. Columns that hold only such modes are skipped.
  enum class Modes
  {
    all,
    two_thirds
  };

  // `points` is the space's grid, or a finer one on the same box, which pads the spectrum with
  // zeros. The expected number of transforms decides how much effort goes into planning.
  Transform(const Space &space, const Grid &points, double n_transforms, Order order = Order::own,
            Modes wanted = Modes::all);
  explicit Transform(const Space &space, double n_transforms = 1);

  const Slab &slab() const { return slab_; }

  // The most lines in a batch.
  std::size_t batch_size() const { return batch; }
  // Calls body(lines, worker) on the threads, for batches that do not depend on their number. A
  // value takes about `cost` nanoseconds.
  template <typename Body>
  void for_each_batch(std::size_t cost, const Body &body) const;

  void forward(const double *values, Spectrum &spectrum, Parity parity);
  // `work` may be the spectrum itself, if that is no longer needed.
  void backward(const Spectrum &spectrum, double *values, Parity parity, Spectrum &work);

  // forward() in parts: size the half spectrum, fill each batch of it, and finish in place. It may
  // be that of a backward transform, whose lines are read first.
  void begin_forward(Spectrum &half) const;
  void forward_lines(const double *values, Spectrum &half, Range lines, Parity parity,
                     unsigned worker);
  void finish_forward(Spectrum &half, Parity parity);

  // backward() in parts. Each line of the half spectrum can be read once.
  void begin_backward(const Spectrum &spectrum, Spectrum &half, Parity parity);
  void backward_lines(Spectrum &half, Range lines, double *values, Parity parity, unsigned worker);

private:
  // Columns, or else a transposition.
  struct Pass
  {
    std::optional<ColumnPass> columns;
    std::optional<Transposition> transposition;
    std::size_t result_size = 0;
    bool keeps_shape = false;
  };
  struct Way
  {
    std::vector<Pass> passes;
    // For each worker, the pass along y in one layer.
    std::vector<ColumnPass> in_layer;
  };

  Way make_way(const Space &space, Direction direction, bool measure, Order order) const;
  // The transform along y, if it is split.
  const SplitColumns *split(Direction direction) const;
  void run(std::vector<Pass> &passes, const Spectrum &from, Spectrum &to, Parity parity);
  void transform_layer(Way &way, Spectrum &half, std::size_t line, Parity parity, unsigned worker);
  void truncate_lines(Complex *first, std::size_t n_lines, Parity parity) const;

  Slab slab_;
  std::size_t line_values;
  std::size_t line_modes; // in entries of a spectrum
  std::size_t batch;
  std::size_t layer_lines; // or 0, unless the pass along y goes a layer at a time
  unsigned threads;
  bool truncates;
  std::array<Range, 2> dropped_doubles; // of a line, without and with a shift
  RowTransform rows;
  Way forward_way, backward_way;
  Spectra tiles; // of each worker
  std::shared_ptr<Spectrum> shared_spare;
};

template <typename Body>
void Transform::for_each_batch(std::size_t cost, const Body &body) const
{
  const SplitColumns *columns = split(Direction::forward);
  const std::size_t n_lines = slab_.lines.size;
  const std::size_t share =
    columns != nullptr ? columns->group_size() : std::max(layer_lines, batch);
  parallel_for(
    threads, (n_lines + share - 1) / share, cost * share * line_values,
    [&](std::size_t begin, std::size_t end, unsigned worker)
    {
      for (std::size_t group = begin; group < end; ++group)
        for (std::size_t row = group * share, last = std::min(row + share, n_lines); row < last;
             row += batch)
          body(Range{columns != nullptr ? columns->line_in(row) : row, std::min(batch, last - row)},
               worker);
    });
}
} // namespace tgm
