#pragma once

#include "stepper/marching/course.h"
#include "stepper/marching/error_gauge.h"

namespace tgm::stepper
{
// Crosses pieces of a linear equation exactly. The error is the response to what the polynomial has
// missed of the source.
class LinearMarcher
{
public:
  // The course must outlive it.
  explicit LinearMarcher(Course &course);

  void begin_call();
  // The source over a step, by the Gauss rule of the options.
  Piece fit(SourceFitter &fitter, double t, Step step) const;
  // Call it before cross(). If it returns false, it has tightened the fitter for another try.
  bool approves(SourceFitter &fitter, const Piece &piece, const State &y);
  // Returns the error.
  double cross(SourceFitter &fitter, const Piece &piece, State &y);

private:
  double relative(const Entries &errors, const Piece &piece, const State &y, double harmless);
  double leg_tolerance(double dt) const;
  double source_error(SourceFitter &fitter, const Piece &piece, const State &y);

  Course &course;
  // Gauss's, and those that show their error.
  Entries nodes, more_nodes;

  // The largest y of the call, and whether y may fade with the source of the present piece.
  double peak = 0;
  bool may_fade = false;
  unsigned n_refits = 0;

  ErrorGauge gauge;
  double last_mean = 0;
  // The largest that the source has been of late.
  double source_size = 0;
};
} // namespace tgm::stepper
