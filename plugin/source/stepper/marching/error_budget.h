#pragma once

#include "stepper/marching/error_norm.h"

namespace tgm::stepper
{
// No step is asked for a smaller relative error, which would be rounding.
constexpr double least_tolerance = 1e-14;

// The errors of a call's steps under a tolerance. Those of steps that were not held to the fields'
// own sizes are judged by what y becomes: steps from rest, and steps that cannot be made shorter.
class ErrorBudget
{
public:
  // The norm must outlive it.
  ErrorBudget(ErrorNorm &norm, double tolerance) : norm(norm), tolerance(tolerance) {}

  void begin_call(double length);
  // The relative error that the next step may have.
  double allowed(double step) const;
  // Whether a step is so short that it may start a field from rest, whatever its relative error.
  bool excuses_onset(double step) const;

  // These throw RunError where the steps will never end.
  void spend(double t, const Entries &errors, const Entries &sizes);
  void owe(double t, const Entries &errors);
  // The call's error, for its last y. Throws RunError if the debt is past the tolerance.
  double settle(const State &y);

private:
  void count_step(double t);

  ErrorNorm &norm;
  double tolerance;
  double call_length = 0;
  double n_steps = 0;
  double spent = 0;
  Entries from_rest, debt;
  double time_of_debt = 0;
  unsigned n_debts = 0;
};
} // namespace tgm::stepper
