#pragma once

#include "spectral/column_pass.h"
#include "spectral/row_pass.h"
#include "spectral/transposition.h"

namespace tgm
{
// Between values at the points that this rank owns and the Fourier coefficients of a Space.
//
// It goes axis by axis, and both ends are open to the caller. Pointwise work can be done on each
// batch of lines along x while it is in the cache, and a "half spectrum" is what that pass reads or
// writes. Work on modes can share a ModeQueue with the passes along y and z.
class TGM_EXPORT Transform
{
public:
  // With two thirds, forward transforms set the other modes to zero, and backward ones work in
  // place and ignore them. Columns that hold only such modes are skipped. With none, it only hands
  // out batches, and nothing is planned.
  enum class Modes
  {
    all,
    two_thirds,
    none
  };

  // `points` are the space's, or those of a finer grid on the same box, which pads the spectrum
  // with zeros. The expected number of transforms decides how much effort goes into FFTW's plans.
  Transform(const Space &space, const Slab &points, double n_transforms, Modes wanted = Modes::all);
  explicit Transform(const Space &space, double n_transforms = 1);

  const Slab &slab() const { return slab_; }

  void forward(const double *values, Spectrum &spectrum, Parity parity);
  // `work` may be the spectrum itself, if that is no longer needed.
  void backward(const Spectrum &spectrum, double *values, Parity parity, Spectrum &work);

  // forward() in parts: size the half spectrum, fill each batch of it by rows(), and finish in
  // place. It may be that of a backward transform, whose lines are read first. A queue is for the
  // space's spectra. If there is one, work may be left in it.
  void begin_forward(Spectrum &half, Parity parity);
  void finish_forward(Spectrum &half, Parity parity, PointOrder order, ModeQueue *queue);

  // backward() in parts. Once the queue has run, rows() can read each line of the half spectrum
  // once.
  void begin_backward(const Spectrum &spectrum, Spectrum &half, Parity parity, PointOrder order,
                      ModeQueue *queue);

  // This rank's values, from the order of lines.
  Array<double> in_any_order(const Array<double> &values);

  RowPass &rows() { return rows_; }
  // Calls body(lines, worker) on the threads, for batches that do not depend on their number. A
  // value takes about `cost` nanoseconds.
  template <typename Body>
  void for_each_batch(std::size_t cost, const Body &body) const;

private:
  // Columns, or else a transposition.
  struct Pass
  {
    std::optional<ColumnPass> columns;
    std::optional<Transposition> transposition;
    bool may_wait = false; // in a queue
  };

  void run(Direction direction, const Spectrum &from, Spectrum &to, Parity parity, PointOrder order,
           ModeQueue *queue);

  Slab slab_;
  std::size_t line_values;
  unsigned threads;
  RowPass rows_;
  std::vector<Pass> passes; // from the modes to the half spectrum
  std::shared_ptr<Spectrum> shared_spare;
};

template <typename Body>
void Transform::for_each_batch(std::size_t cost, const Body &body) const
{
  const std::size_t n_lines = slab_.lines.size;
  const std::size_t batch = rows_.batch_size();
  parallel_for(threads, (n_lines + batch - 1) / batch, cost * batch * line_values,
               [&](std::size_t begin, std::size_t end, unsigned worker)
               {
                 for (std::size_t k = begin; k < end; ++k)
                   body(Range{k * batch, std::min(batch, n_lines - k * batch)}, worker);
               });
}
} // namespace tgm
