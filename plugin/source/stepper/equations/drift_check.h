#pragma once

#include "stepper/paths/path.h"

namespace tgm::stepper
{
// The transform path takes an operator for uniform if its blocks match it to rounding. What they
// miss can still be large beside a slow rate, and adds up over a long time. This measures its
// effect.
class DriftCheck
{
public:
  // hold(y) gives the source under which the true equation keeps y as it is.
  using Hold = std::function<Entries(const Entries &y)>;

  // Returns the relative error that the blocks leave in a step from y. Sizes are in the units
  // `scales`. It measures only where that might exceed `limit`, and then less and less often.
  double error_of_step(Propagator &path, const Components &components, const Entries &scales,
                       const Hold &hold, double t, double dt, const State &y, double limit);
  // In all steps so far.
  double total() const { return total_; }

private:
  double elapsed = 0;
  double total_ = 0;
  // The last measurement: when it was, of what step, and its error for each unit of time.
  double measured_at = 0;
  double measured_step = 0;
  double rate = 0;
};
} // namespace tgm::stepper
