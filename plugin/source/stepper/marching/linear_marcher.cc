#include "stepper/marching/linear_marcher.h"

namespace tgm::stepper
{
namespace
{
// With this many nodes a user asks for all the accuracy that is cheap.
constexpr unsigned most_nodes = 8;
// A leg gets at least this part of the tolerance, since a tighter one costs little.
constexpr double least_leg_share = 0.02;
// A wave outlasts its source, unless it has fallen below this part of its peak.
constexpr double dying_share = 0.2;
// The trial of a fading piece needs two digits. The fit's effect may take this part of the leg's
// tolerance, and is else tightened by a factor in this range, so many times at most.
constexpr double trial_tolerance = 1e-2;
constexpr double share_of_misfit = 0.5;
constexpr double least_tightening = 10;
constexpr double most_tightening = 1e4;
constexpr unsigned most_refits = 12;
// What a fit leaves out has little mean, so its effect is about this part of the misfit. That is
// not measured if the misfit is rounding, or within some times the leg's tolerance.
constexpr double effect_of_misfit = 0.1;
constexpr double misfit_of_rounding = 1e-13;
constexpr double harmless_misfit = 3;
// One sample shows no change, so the step before must, or else this part of the mean.
constexpr double least_change = 0.1;
// The source's size is forgotten by this factor each step. A step whose roughness is more than the
// given part of that size hardly resolves the source, and its error follows no simple law.
constexpr double forgetting = 0.97;
constexpr double irregular_share = 0.2;
} // namespace

LinearMarcher::LinearMarcher(Course &course)
  : course(course), nodes(gauss_rule(course.options.n_nodes, true).nodes),
    more_nodes(nodes.begin() + course.options.n_nodes, nodes.end())
{
  nodes.resize(course.options.n_nodes);
}

void LinearMarcher::begin_call()
{
  peak = 0;
  n_refits = 0;
}

Piece LinearMarcher::fit(SourceFitter &fitter, double t, Step step) const
{
  const unsigned highest_degree = course.path->highest_degree();
  if (nodes.size() == most_nodes && !fitter.has_rest() && highest_degree > most_nodes)
    return fitter.approximate(t, step, course.options.krylov_tolerance, highest_degree);
  return fitter.interpolate(t, step, nodes);
}

// Where the source fades, y may too, and a fit that is good beside the source is not beside y.
bool LinearMarcher::approves(SourceFitter &fitter, const Piece &piece, const State &y)
{
  const double size = course.norm.total(y);
  peak = std::max(peak, size);
  may_fade = piece.fades && (y.size() == 1 || size < dying_share * peak);
  if (course.options.tolerance > 0 && may_fade && piece.roughness > 0 && n_refits < most_refits)
  {
    const double h = piece.step.size;
    State end = y;
    course.path->follow(piece.source, piece.start, h, {trial_tolerance}, {}, end);
    const Entries missed =
      course.response_to(*piece.rest, piece.start, h, end, share_of_misfit * leg_tolerance(h));
    const double excess = relative(missed, piece, end, leg_tolerance(h)) / leg_tolerance(h);
    if (excess > share_of_misfit && std::isfinite(excess))
    {
      ++n_refits;
      fitter.tighten(std::clamp(least_tightening * excess, least_tightening, most_tightening));
      return false;
    }
  }
  n_refits = 0;
  return true;
}

// An error above `harmless` is looked into.
double LinearMarcher::relative(const Entries &errors, const Piece &piece, const State &y,
                               double harmless)
{
  const Entries sizes = course.norm.norms(y);
  if (course.norm.relative(errors, sizes) > harmless)
    course.norm.measure_inflow(errors, y,
                               [&](State change)
                               {
                                 course.path->follow({}, piece.start, piece.step.size,
                                                     {trial_tolerance}, {}, change);
                                 return course.norm.norms(change);
                               });
  return course.norm.relative(errors, sizes);
}

double LinearMarcher::leg_tolerance(double dt) const
{
  const double share = std::max(std::abs(dt) / course.length, least_leg_share);
  const StepperOptions &options = course.options;
  return std::max(least_tolerance,
                  options.tolerance > 0 ? options.tolerance * share : options.krylov_tolerance);
}

double LinearMarcher::cross(SourceFitter &fitter, const Piece &piece, State &y)
{
  const double h = piece.step.size;
  Outputs outputs{{}, [&](std::size_t /*index*/, State &seen) { course.outputs.observe(seen); }};
  for (std::size_t k = 0, n = course.outputs.n_before(piece.step.end); k < n; ++k)
    outputs.fractions.push_back(
      std::clamp((course.outputs.due(k) - piece.start) / h, 0., std::nextafter(1., 0.)));
  const double own_error =
    course.path->follow(piece.source, piece.start, h, {leg_tolerance(h)}, outputs, y);
  return own_error + source_error(fitter, piece, y);
}

double LinearMarcher::source_error(SourceFitter &fitter, const Piece &piece, const State &y)
{
  const double h = piece.step.size;
  const bool is_harmless =
    course.journal.path != Path::transform && piece.misfit <= harmless_misfit * leg_tolerance(h);
  if (piece.rest && !may_fade && (piece.misfit < misfit_of_rounding || is_harmless))
    return effect_of_misfit * piece.misfit;

  const double roughness = nodes.size() > 1 || piece.rest
                             ? piece.roughness
                             : std::abs(piece.mean - last_mean) + least_change * piece.mean;
  last_mean = piece.mean;
  source_size = std::max(forgetting * source_size, piece.mean);
  const double size = course.norm.total(y);
  if ((roughness == 0 && (nodes.size() > 1 || fitter.is_zero())) || !std::isnormal(size))
    return 0;
  const bool is_irregular =
    may_fade || (nodes.size() > 1 && roughness > irregular_share * source_size);
  if (!is_irregular && !gauge.is_due(h, roughness))
    return gauge.predict(h, roughness) / size;

  const PolynomialSource missed = piece.rest ? *piece.rest : fitter.defect(piece, more_nodes);
  const double error =
    relative(course.response_to(missed, piece.start, h, y, share_of_misfit * leg_tolerance(h)),
             piece, y, noticeable_error);
  if (!is_irregular)
    gauge.record(h, roughness, error * size);
  return error;
}
} // namespace tgm::stepper
