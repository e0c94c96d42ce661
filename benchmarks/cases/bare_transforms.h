#pragma once

#include "base/array.h"
#include "base/communicator.h"

#include <tgm/grid.h>

struct fftw_plan_s;

namespace tgm::benchmark
{
// The baseline: FFTW's own real transforms of a whole grid, out of place and with measured plans.
// On several ranks, which must be all, they are those of its MPI interface, with the spectrum left
// transposed.
class BareTransforms
{
public:
  explicit BareTransforms(const Grid &grid, unsigned threads = 1, const Communicator &ranks = {});
  BareTransforms(const BareTransforms &) = delete;
  BareTransforms &operator=(const BareTransforms &) = delete;
  ~BareTransforms();

  void forward();
  void backward();
  void round_trips(unsigned n);

private:
  Array<double> values;
  Spectrum modes;
  fftw_plan_s *forward_plan, *backward_plan;
};
} // namespace tgm::benchmark
