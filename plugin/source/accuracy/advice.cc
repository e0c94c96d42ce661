#include "accuracy/advice.h"

#include "accuracy/regrid.h"
#include "analysis/rewriting.h"
#include "base/text.h"
#include "checks/checks.h"
#include "model/mesh.h"

namespace tgm
{
namespace
{
// "is about 2.3% in the probe 'u_0' at t = 1. "
std::string amount(const Estimate &estimate)
{
  return (estimate.is_measured() ? "is " : "may be ") +
         (estimate.worst < 1 ? "about " + rounded_text(100 * estimate.worst, 2) + "%"
                             : "100% or more") +
         (estimate.worst_name.empty() ? "" : " in " + estimate.worst_name) + ". ";
}

std::string verb(const Remedy &remedy)
{
  return remedy.is_tried ? "Use " : "Try ";
}

Finding untold(const std::string &kind, const Estimate &estimate)
{
  return {part::error_estimates,
          "The run could not tell how large its error in " + kind + " is" +
            (estimate.basis == Estimate::Basis::sampled
               ? ": samples give " + rounded_text(100 * estimate.worst, 2) +
                   "%, and may be ten times too low"
               : "") +
            ". Use Error estimates = full to measure it, which takes several times as long."};
}
} // namespace

std::vector<std::string> remarks_on(const Verdict &verdict, const Problem &problem,
                                    const Outputs &outputs)
{
  std::vector<std::string> remarks;
  if (verdict.is_sensitive && verdict.faults.empty())
    remarks.emplace_back("The equation amplifies small errors, as in chaos. Trust the solution's "
                         "statistics, and not its details at the end.");
  if (problem.noise.has_white())
    remarks.emplace_back("The estimate in time follows this path. That in space leaves out the "
                         "noise, of which a finer grid would have shorter waves.");
  else if (has_noise_of_its_own(problem))
    remarks.emplace_back(
      "The error in space is not estimated, since a finer mesh has other noise.");
  if (!problem.noise.rows.empty() && !outputs.statistics.empty())
    remarks.emplace_back("The statistics are those of samples of the path, whose extremes lie "
                         "between any samples. Probe interval sets how many there are.");
  if (problem.events.stop_when)
    remarks.emplace_back("They leave out the time of a stop, which a condition that changes slowly "
                         "makes uncertain. To check it, halve the step and double the points.");
  // In spacings. That far, a cut-off series ripples by a percent of the wave that passes.
  constexpr double rippled_radius = 12;
  const Expr mask = away_from_point_sources(problem, rippled_radius);
  const auto n_near = std::count_if(outputs.probes.begin(), outputs.probes.end(),
                                    [&](const Point &probe)
                                    { return evaluate(mask, probe, problem.start_time) == 0.; });
  if (n_near > 0 && !verdict.space.is_measured())
    remarks.push_back(
      "They leave out " + std::to_string(n_near) +
      " probe(s) close to a point source, which may be off by a percent or more. Error "
      "estimates = full measures those too.");
  return remarks;
}

// An adaptive step goes with the fourth root of the tolerance.
std::string Advice::tighter_tolerance(double factor) const
{
  const TgmOptions &options = asked.tgm_options;
  const double tightening = std::pow(10, std::ceil(4 * std::log10(factor)));
  std::vector<std::string> keys;
  if (options.tolerance > 0)
    keys.push_back("Tolerance = " + rounded_text(std::max(options.tolerance / tightening, 1e-14)));
  if (options.absolute_tolerance > 0)
    keys.push_back("Absolute tolerance = " + rounded_text(options.absolute_tolerance / tightening));
  return join(keys, " and ");
}

std::string Advice::shorter_steps(const Remedy &remedy) const
{
  if (remedy.is_tolerance)
    return "Tolerance = 1e-6";
  std::string shorter = "Time step = " + rounded_text(step / remedy.steps, 10);
  if (!asked.tgm_options.is_adaptive())
    return shorter;
  // The tolerance may have been met, and the error have come from between the samples.
  return remedy.is_tried && asked.tgm_options.trusted_step == 0
           ? shorter + " and " + tighter_tolerance(1.4 * remedy.steps)
           : tighter_tolerance(remedy.steps);
}

std::string Advice::finer_grid(unsigned factor) const
{
  if (const Mesh *mesh = asked.problem.mesh.get())
    return "Refinements = " +
           std::to_string(mesh->options.refinements + std::lround(std::log2(factor)));
  const Grid grid = refined(asked.problem.grid, axes & ~legendre_axes(asked.problem.grid), factor);
  std::vector<std::string> points;
  for (unsigned a = 0; a < grid.dimension(); ++a)
  {
    const Axis &own = asked.problem.grid.axis(a);
    const std::size_t finer = is_legendre(own) && (axes >> a & 1U) != 0
                                ? std::min(factor * (own.points - 1) + 1, most_polynomials)
                                : grid.axis(a).points;
    points.push_back(std::to_string(finer));
  }
  bool has_data = false;
  const auto see = [&](const Expr &e) { has_data = has_data || (e->data && !e->data->on_grid); };
  for_each_expression(asked.problem, [&](const Expr &e) { visit(e, see); });
  return "Points = " + join(points, ", ") + (has_data ? ", with Data on that grid" : "");
}

std::string Advice::more_points(const Remedy &remedy) const
{
  const std::string text = finer_grid(remedy.points);
  // An explicit method's step must fall with the spacing, or with its square.
  if (std::isfinite(stability_limit))
    return text + ". Keep the step below the stability limit of that grid.";
  return text + (remedy.steps > 1 ? " and " + shorter_steps({false, remedy.steps}) : "") + ".";
}

Finding Advice::on(const Fault &fault, const Verdict &verdict) const
{
  const Remedy &remedy = fault.remedy;
  const std::string steps = verb(remedy) + shorter_steps(remedy) + ".";
  const std::string points = verb(remedy) + more_points(remedy);
  const bool is_adaptive = asked.tgm_options.is_adaptive();
  const Part resolution = asked.problem.mesh ? part::refinements : part::points;
  const std::string grid = asked.problem.mesh ? "mesh" : "grid";
  switch (fault.cause)
  {
  case Fault::Cause::long_step:
    return {is_adaptive ? part::tolerance : part::time_step,
            std::string(is_adaptive ? "The tolerance is too loose" : "The step is too large") +
              ": the error in time " + amount(verdict.time) + steps};
  case Fault::Cause::missed_pulse:
    return {part::time_step,
            "The source has a pulse that is shorter than a step, and may have been missed. " +
              steps};
  case Fault::Cause::coarse_grid:
    return {resolution,
            "The " + grid + " is too coarse: the error in space " + amount(verdict.space) + points};
  case Fault::Cause::missed_detail:
    return {part::points, "The grid is too coarse for a detail of the initial values, the source "
                          "or the medium, which lies between its points. " +
                            points + " Error estimates = full measures what it changes."};
  case Fault::Cause::thin_layers:
    return {part::layer_points,
            "The open sides reflect: the error " + amount(verdict.space) + verb(remedy) +
              "Layer points = " + std::to_string(remedy.layers * asked.problem.layer_points) + "."};
  case Fault::Cause::ill_posed:
    return {part::boundary,
            "The problem is ill-posed on its walls: the error " + amount(verdict.space) +
              "More points do not help. The equation transports " +
              transported_between_walls(asked.problem) +
              " with no diffusion, and so takes a value at the inflow alone, but both walls have "
              "a condition. Use Grid/Basis = legendre on that axis, with no condition at the "
              "outflow. Or add a diffusion of at least the speed times the spacing."};
  case Fault::Cause::jump_at_wall:
    return {
      part::points,
      "The run could not tell how large its error in space is: a field jumps between a wall "
      "and the first point inside. If its flux is zero inside, as that of dx(u^2*dx(u)) is at "
      "u = 0, the wall's value enters on no grid. Then add a small diffusion, and use enough "
      "points for the front."};
  case Fault::Cause::amplifies:
    return {part::end_time,
            "The solution is unstable: the equation amplifies any error, rounding too, by " +
              rounded_text(fault.figure, 1) +
              " or more. No step or grid is sure to help. Use an earlier End time."};
  case Fault::Cause::untold_in_time:
    return untold("time", verdict.time);
  case Fault::Cause::untold_in_space:
    return untold("space", verdict.space);
  case Fault::Cause::unstable_step:
    return {part::time_step,
            "The run has gone unstable: the solution grows by the errors of its steps. " + steps};
  case Fault::Cause::blow_up_by_step:
    return {part::time_step, "The step is too large: shorter ones pass that time. " + steps};
  case Fault::Cause::blow_up_by_grid:
    return {resolution,
            remedy.is_tried
              ? "The " + grid + " is too coarse: shorter steps do not help, but a finer " + grid +
                  " does. " + points + " It may need a Tolerance."
              : "Shorter steps do not help. Either the equation itself blows up, or the grid is "
                "too coarse. " +
                  points};
  case Fault::Cause::blow_up_by_equation:
    break;
  }
  return {part::end_time,
          "The equation itself blows up, leaves the domain of its source, or amplifies rounding "
          "errors without bound, near t = " +
            rounded_text(fault.figure, 4) +
            ": neither shorter steps nor more points put that off. Use an earlier End time." +
            (remedy.points > 1
               ? " It comes sooner on a finer grid. A jump in the initial values, or "
                 "between them and a wall's value, can cause that: then smooth it."
               : "")};
}
} // namespace tgm
