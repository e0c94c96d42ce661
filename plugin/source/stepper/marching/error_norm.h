#pragma once

#include "stepper/dofs/exchange.h"

#include <tgm/stepper_options.h>

namespace tgm::stepper
{
// Judges the error of each field against its own size. A field is one component of one time
// derivative, and lists of norms run through the components of one part of the state after the
// other.
//
// Two kinds of field have no size to be judged by: one that starts from rest, and one that is zero
// but for what the errors of the others leave in it, as by a symmetry.
class ErrorNorm
{
public:
  // The components and the weights must outlive it. Entries of weight 0 do not count.
  ErrorNorm(const Components &components, const Entries &weights, const StepperOptions &options);

  // A time derivative counts by what it does in the length of the call.
  void begin_call(double length);

  Entries norms(const State &y) const;
  Entries norms(const Entries &y) const { return components.norms(y, weights); }
  // Of all fields together, in the application's units.
  double total(const State &y) const;

  // The worst ratio of the errors to these sizes. It is infinite if one is not finite.
  double relative(const Entries &errors, Entries sizes) const;

  // Whether a field is zero in the first norms, is not in the second, and has no expected size.
  bool awakes(const Entries &before, const Entries &after) const;
  // Fields that are zero `now` are judged by a part of their later sizes, until they reach that.
  void expect(const Entries &now, const Entries &later);
  void outgrow(const Entries &sizes);
  bool expects(std::size_t field) const { return !expected.empty() && expected[field] > 0; }
  void forget_expected() { expected.clear(); }

  // Measures how much of the others a step pours into each field, if these errors hint that it
  // matters. respond(change) gives the norms of what a change of y changes at the step's end.
  void measure_inflow(const Entries &errors, const State &y,
                      const std::function<Entries(const State &change)> &respond);

private:
  double share_left_of_inflow(const Entries &sizes) const;

  const Components &components;
  const Entries &weights;
  double least_size;
  // A field below this part of its inflow may be nothing but the others' errors.
  double cancelled_share;
  mutable Entries least_sizes;
  double time_scale = 1;
  Entries expected;
  // And the fields' sizes when that was measured.
  Entries inflow, sizes_at_inflow;
};

State difference(State a, const State &b);
} // namespace tgm::stepper
