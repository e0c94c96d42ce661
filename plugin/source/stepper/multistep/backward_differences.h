#pragma once

#include "stepper/marching/course.h"
#include "stepper/multistep/history.h"
#include "stepper/multistep/stage_solver.h"

namespace tgm::stepper
{
// Steps of M y' + K y = load(t) + N(t, y) by backward differences with a fixed leading coefficient,
// and their errors. With p for the polynomial through the last order + 1 points,
//
//   y' = p'(t) + (y - p(t)) / tau,   where tau = h / (1 + 1/2 + ... + 1/order),
//
// and N is extrapolated from the last `order` points. For equal steps that is the method SBDF.
class BackwardDifferences
{
public:
  // The course and the system must outlive it.
  BackwardDifferences(Course &course, LinearSystem &system, double first_tau)
    : solver(system, first_tau), course(course), system(system)
  {
  }

  // h / tau
  static double leading_coefficient(unsigned order);

  // The point with this y, whose source is sampled at a time close by.
  History::Point point_at(double time, double sampled_at, Entries y);
  // It must outlive the steps of this call.
  void set_source(const SourceFitter &given) { fitter = &given; }
  bool has_load() const { return !fitter->is_zero(); }
  // Whether the source, sampled just after the newest point, is what it was just before.
  bool source_continues(double sampled_at);

  // Adds the point at the end of a step. An iterative solve leaves a relative error well below
  // `allowed`. With only one point, the order is 1. Throws NotFinite or NotConverged.
  void advance(Step step, double sampled_at, unsigned order, double allowed);

  // The norms of the error in the step that was just taken.
  Entries step_errors();
  // Those that steps of that size would have with this order. It needs order + 2 points.
  Entries errors_with(unsigned order);
  // Those of the response to a load that acts during that step.
  Entries response_to(Entries load);
  // Those of the response to what the load does between the last two points, beyond their
  // interpolant. It is sampled at n more times.
  Entries unseen_load(unsigned n);
  // Makes the next estimate measure the effect of the extrapolation anew. False if it just has.
  bool doubt_term();
  // Has the norm measure what that step pours from field to field.
  void measure_inflow(const Entries &errors);

  // The largest norms of the newest two points.
  Entries sizes() const;
  // About the norms that y reaches before the time `end`, from a few crude steps that begin with
  // this size at the newest point.
  Entries foresee_sizes(double first_step, double end);

  History history;
  StageSolver solver;

private:
  Entries solve(Entries load, const StageSolver::Test &is_enough);
  const Entries &inverse_masses();
  Entries correction(Entries residual, const Entries &prediction, double allowed);
  Entries weights_of_defects(const Entries &defects, const Entries &responses) const;
  Entries term_errors(const Entries &defect, double scale);
  double regularity(std::size_t n) const;

  Course &course;
  LinearSystem &system;
  const SourceFitter *fitter = nullptr;
  double load_noise = 0;
  Entries inverse_masses_;

  // Of the last step.
  unsigned order = 1;
  double h = 0, tau = 0;

  // The response to an extrapolation's defect costs a solve. So it is measured now and then, and
  // scaled with the defect in between.
  struct Calibration
  {
    Entries defects, responses, weights;
    double h = 0;
    unsigned age = 0, interval = 0;
  } calibration;
};
} // namespace tgm::stepper
