#pragma once

#include "stepper/dofs/exchange.h"

namespace tgm::stepper
{
// Judges the error of each component, and of each of its time derivatives, against its own size.
// Lists of norms run through the components of one part of the state after the other.
class ErrorNorm
{
public:
  // The components and the weights must outlive it. Entries of weight 0 do not count. No field
  // counts as smaller than `least_size`.
  ErrorNorm(const Components &components, const Entries &weights, double least_size)
    : components(components), weights(weights), least_size(least_size)
  {
  }

  // A time derivative counts by what it does in this time.
  void set_time_scale(double time) { time_scale = time; }

  Entries norms(const State &y) const;
  Entries norms(const Entries &y) const { return components.norms(y, weights); }
  // Of all fields together, in the application's units.
  double total(const State &y) const;

  // The worst ratio of the errors of a step to these sizes. It is infinite if one is not finite.
  double relative(const Entries &errors, Entries sizes, double step) const;

  // Takes the norms of what rounding changes in a step. A field in which that is more than
  // `explained` times its size is then not held to less: it may be nothing but rounding.
  void note_rounding(const Entries &changes, const Entries &sizes, double explained, double step);
  // y, with its last bits changed at random.
  Entries perturbed(Entries y) const;

private:
  const Components &components;
  const Entries &weights;
  double least_size;
  mutable Entries least_sizes;
  double time_scale = 1;
  Entries rounding;
  double step_of_rounding = 1;
};

State difference(State a, const State &b);
} // namespace tgm::stepper
