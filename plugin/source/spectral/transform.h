#pragma once

#include "base/parallel.h"
#include "spectral/row_transform.h"
#include "spectral/split_columns.h"
#include "spectral/transposition.h"
#include "spectral/wall_columns.h"

namespace tgm
{
// Between values at the points that this rank owns and the Fourier coefficients of a Space.
//
// It goes axis by axis, and the pass along x is open to the caller, who can then do pointwise work
// on each batch of lines while it is in the cache. A "half spectrum" is what that pass reads or
// writes.
class TGM_EXPORT Transform
{
public:
  // The order in which the caller visits the lines: that of for_each_batch(), or any other.
  enum class Order
  {
    own,
    any
  };

  // With two thirds, backward transforms work in place on spectra whose other modes are zero, and
  // forward ones leave any values there. Columns that hold only such modes are skipped.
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
  // A column transform along `axis`, the far stage of one along y, or else a transposition.
  struct Pass
  {
    std::optional<ColumnTransform> columns;
    std::optional<WallColumns> walls;
    std::optional<SplitColumns> split;
    unsigned axis = 0;
    std::optional<Transposition> transposition;
    std::size_t result_size = 0;
    bool keeps_shape = false;
  };

  std::vector<Pass> make_passes(const Space &space, Direction direction, bool measure, Order order,
                                Modes wanted) const;
  // The transform along y, if it is split.
  const SplitColumns *split(Direction direction) const;
  void run(std::vector<Pass> &passes, const Spectrum &from, Spectrum &to, Parity parity);

  Slab slab_;
  std::size_t line_values;
  std::size_t line_modes; // in entries of a spectrum
  std::size_t batch;
  unsigned threads;
  RowTransform rows;
  std::vector<Pass> forward_passes, backward_passes;
  Spectrum tiles;
  std::shared_ptr<Spectrum> shared_spare;
};

template <typename Body>
void Transform::for_each_batch(std::size_t cost, const Body &body) const
{
  const SplitColumns *columns = split(Direction::forward);
  const std::size_t n_lines = slab_.lines.size;
  const std::size_t share = columns != nullptr ? columns->group_size() : batch;
  parallel_for(threads, (n_lines + share - 1) / share, cost * share * line_values,
               [&](std::size_t begin, std::size_t end, unsigned worker)
               {
                 for (std::size_t row = begin * share; row < end * share; row += batch)
                   body(Range{columns != nullptr ? columns->line_in(row) : row,
                              std::min(batch, n_lines - row)},
                        worker);
               });
}
} // namespace tgm
