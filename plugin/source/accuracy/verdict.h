#pragma once

#include "outputs/trace.h"

#include <optional>

// What is found out about a run's accuracy, before it is put into words.
namespace tgm
{
// A warning is due from here, since an estimate may be half the error and that must be below 1e-2.
constexpr double notable_error = 5e-3;

struct Estimate : Gap
{
  enum class Basis
  {
    measured, // the whole run was repeated for it
    sampled,
    unknown
  };

  Basis basis = Basis::measured;

  bool is_measured() const { return basis == Basis::measured; }
};

// What to change, by factors.
struct Remedy
{
  // Whether a run with it was seen to be right.
  bool is_tried = false;
  double steps = 1;
  unsigned points = 1;
  unsigned layers = 1;
  bool is_tolerance = false; // in place of fixed steps
};

struct Fault
{
  enum class Cause
  {
    long_step,
    missed_pulse,
    coarse_grid,
    missed_detail,
    thin_layers,
    ill_posed,
    jump_at_wall,
    amplifies,
    untold_in_time,
    untold_in_space,
    // Of a run whose values are worthless.
    unstable_step,
    blow_up_by_step,
    blow_up_by_grid,
    blow_up_by_equation
  };

  Cause cause;
  Remedy remedy = {};
  // The amplification, or the time of the equation's blow-up.
  double figure = 0;
};

struct Verdict
{
  Estimate time, space;
  // Whether the equation amplifies any error so much that no step or grid would do, as in chaos.
  bool is_sensitive = false;
  std::vector<Fault> faults;
  // Why the solution is worthless, if it is.
  std::optional<Fault> failure;
};
} // namespace tgm
