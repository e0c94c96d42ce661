#include "accuracy/survey.h"

#include "accuracy/lines.h"
#include "analysis/features.h"
#include "analysis/rewriting.h"
#include "evaluation/grid_evaluator.h"

namespace tgm
{
namespace
{
// Waves that have not left a duct in this many crossing times may be near their cut-off.
constexpr double grazing_crossings = 3;

// Rounding errors outgrow a solution in so many e-foldings, and a run whose modes decay by so many
// forgets its errors.
constexpr double e_foldings_of_rounding = 30;
constexpr double e_foldings_of_dissipation = 10;

Estimate unknown_estimate()
{
  return {{1, 1, {}, 1}, Estimate::Basis::unknown};
}

// One figure for the fields at all times.
Estimate uniform_estimate(double error)
{
  return {{error, error, {{OutputKind::snapshots, error}}, error}, Estimate::Basis::sampled};
}

bool is_noisy(const Problem &problem)
{
  return any_holds(problem.initial, {Op::noise, Op::delta, Op::points}) ||
         any_holds(problem.drives(), {Op::noise}) || !is_constant(away_from_point_sources(problem));
}

// Whether white noise drives the shortest waves, which no grid then resolves.
bool has_unshaped_noise(const Problem &problem)
{
  bool found = false;
  const auto see = [&](const Expr &e)
  {
    found = found || (e->op == Op::white && e->index == 0);
    return e->symbol ? e : nullptr;
  };
  for (const Expr &row : problem.noise.rows)
    substitute(row, see);
  return found;
}

bool may_graze(const Problem &problem, Parity axes, const Communicator &ranks)
{
  double length = HUGE_VAL;
  bool is_duct = false;
  for (unsigned a = 0; a < problem.grid.dimension(); ++a)
    if (const Axis &axis = problem.grid.axis(a); is_open(axis))
      length = std::min(length, axis.upper - axis.lower);
    else
      is_duct = is_duct || (axes >> a & 1U) != 0;
  if (!is_duct || std::isinf(length) || !problem.op.speed)
    return false;
  const Space space(problem.grid, problem.complex, ranks);
  const double speed = Swing().note(ranks, sample(space, problem.op.speed, 0), space.width());
  return speed * (problem.end_time - problem.start_time) > grazing_crossings * length;
}

bool source_differentiates_fields(const Problem &problem)
{
  return std::any_of(problem.source.begin(), problem.source.end(),
                     [](const Expr &row) { return row->space_order > 0 && holds_fields(row); });
}

bool jumps_at_wall(const Problem &problem, FieldMap &map)
{
  // A jump is this share of the values beside it, and this many times the next difference.
  constexpr double least_jump = 0.01;
  constexpr double abruptness = 20;
  constexpr std::size_t n_places = 7;
  const bool has_flux = source_differentiates_fields(problem);
  const Grid &grid = problem.grid;
  for (const WallValue &given : problem.wall_values)
    for (std::size_t place = 1; has_flux && place <= n_places; ++place)
    {
      const Axis &across = grid.axis(given.wall.axis);
      std::vector<Point> points(3);
      if (across.points < points.size())
        break;
      for (std::size_t depth = 0; depth < points.size(); ++depth)
      {
        for (unsigned a = 0; a < grid.dimension(); ++a)
          points[depth][a] = grid.axis(a).coordinate(grid.axis(a).points * place / (n_places + 1));
        points[depth][given.wall.axis] =
          across.coordinate(given.wall.is_upper ? across.points - 1 - depth : depth);
      }
      const std::vector<Complex> values = map.probe(points, {map.time()})[0];
      const auto at = [&](std::size_t depth)
      { return values[depth * problem.fields.size() + given.field]; };
      if (std::abs(at(0) - at(1)) >
          std::max(least_jump * std::abs(at(0)), abruptness * std::abs(at(1) - at(2))))
        return true;
    }
  return false;
}
} // namespace

// Of each field's norm, as far as the start, the samples and the present show.
std::vector<double> Surveyor::varying_shares() const
{
  const Problem &problem = asked.problem;
  const Space space(problem.grid, problem.complex, asked.run.communicator);
  const double root_of_size = std::sqrt(static_cast<double>(problem.grid.size()));
  std::vector<double> shares;
  for (const Field &field : problem.fields)
  {
    Swing swing;
    Array<double> values;
    trajectory.fields().read(trajectory.time(), field.component, values);
    const double norm = swing.note(space.communicator, std::exchange(values, {}), space.width());
    if (field.order > 0 && swing.variation() < norm / 2)
    {
      const Expr initial = rewritten(problem.initial[field.component], problem,
                                     {problem.start_time, problem.start_time}, field.odd_walls);
      // They need not be finite at the singular end of a Legendre axis.
      values = sample(space, initial, problem.start_time);
      if (!space.communicator.any(!all_finite(values.data(), values.size())))
        swing.note(space.communicator, std::move(values), space.width());
      for (const Sample &taken : samples)
        swing.drift =
          std::max(swing.drift, std::abs(taken.norms[field.component] / root_of_size - norm));
    }
    shares.push_back(swing.largest > 0 && field.order > 0 ? swing.variation() / swing.largest : 1);
  }
  return shares;
}

Estimate Surveyor::sampled(const std::vector<Discrepancy> &fields) const
{
  Estimate estimate{{}, Estimate::Basis::sampled};
  for (std::size_t f = 0; f < fields.size(); ++f)
  {
    Discrepancy by_variation = fields[f];
    by_variation.size = by_variation.largest * (shares.empty() ? 1 : shares[f]);
    const double error = relative_error(by_variation);
    estimate.raise_to({relative_error(fields[f]), error});
    estimate.note(OutputKind::snapshots, error, quote(asked.problem.fields[f].name));
  }
  return estimate;
}

// The stepper tells of its error in time. Only a finer mesh tells of that in space.
Survey Surveyor::survey_mesh(const Companions &runs) const
{
  const double error = trajectory.error_of_steps();
  Survey known;
  known.time = std::isfinite(error) ? uniform_estimate(error) : unknown_estimate();
  known.space = unknown_estimate();
  known.order = trajectory.traits().order;
  known.is_linear = manner.is_linear;
  known.stability_limit = trajectory.traits().stability_limit;
  known.may_miss_pulse =
    !asked.tgm_options.is_adaptive() && runs.steps.longest() > 2 * manner.shortest_pulse;
  spread_to_outputs(known.time);
  spread_to_outputs(known.space);
  return known;
}

Survey Surveyor::survey_samples(const Companions &runs) const
{
  if (asked.problem.mesh)
    return survey_mesh(runs);
  const Problem &problem = asked.problem;
  const System &system = trajectory.system();
  const double duration = trajectory.time() - problem.start_time;
  const bool is_random = !problem.noise.rows.empty();
  bool is_forced = problem.array_source || is_random;
  for (const Expr &row : problem.drives())
    for (const Expr &term : summands(row))
      is_forced = is_forced || kind_of(term) == TermKind::known;
  Survey known;
  known.sampled = extrapolate(
    samples, {problem.fields, duration, is_forced,
              is_random || any_holds(problem.drives(), {Op::time}), !manner.is_linear,
              system.decay_rate * duration > e_foldings_of_dissipation, is_noisy(problem)});
  known.time = sampled(known.sampled.time_errors);
  if (has_unshaped_noise(problem))
    known.sampled.tails.clear();
  known.space = sampled(known.sampled.tails);
  known.of_tails = known.space.worst;
  const bool has_series = problem.needs_series();
  if (const double error = asked.tgm_options.propagator_tolerance / 100; manner.is_exact)
    known.time = has_series ? uniform_estimate(error) : Estimate();
  known.order =
    manner.switches ? std::min(trajectory.traits().order, 2.) : trajectory.traits().order;
  known.is_linear = manner.is_linear;
  known.can_be_strobed = !is_random && trajectory.source_rule().find("gauss") == std::string::npos;
  known.stability_limit = trajectory.traits().stability_limit;
  known.outgrows_rounding =
    manner.is_linear && !has_series && system.growth_rate * duration > e_foldings_of_rounding;
  known.may_miss_pulse =
    !asked.tgm_options.is_adaptive() && runs.steps.longest() > 2 * manner.shortest_pulse;
  return known;
}

// Lines tell of the linear part and the known functions, and the spectra's tails of products.
void Surveyor::survey_space(const Companions &runs, Survey &known) const
{
  const Problem &problem = runs.asked.problem;
  if (runs.axes == 0 || known.outgrows_rounding)
  {
    known.space = {{}, runs.axes == 0 ? Estimate::Basis::measured : Estimate::Basis::unknown};
    return;
  }
  known.refinement_to_see = refinement_to_see(problem);
  known.of_start = trajectory.fields().initial_tail;
  known.may_graze = may_graze(problem, runs.axes, asked.run.communicator);
  // Only where the samples show something, since rounding errors jump too.
  known.jumps_at_wall =
    known.of_tails > doubtful_error / 10 && jumps_at_wall(problem, trajectory.fields());
  const std::optional<Gap> lines =
    manner.calls_back || !problem.stiff_terms.empty() || problem.has_legendre_axis()
      ? std::nullopt
      : space_error_on_lines(runs, trajectory.system().growth_rate);
  // After waves have left an open box, what remains is rough and does not matter.
  const bool has_tails =
    !has_open_sides(problem.grid) && !is_noisy(problem) && !has_unshaped_noise(problem);
  // A line has Data only as the grid sees them.
  const bool has_data =
    any_holds(problem.initial, {Op::data}) || any_holds(problem.drives(), {Op::data});
  if (has_tails && known.sampled.tails.empty() &&
      (!lines || problem.op.varies() || has_data || !manner.may_merge))
  {
    std::vector<Discrepancy> tails;
    for (const double tail : trajectory.fields().tails(1))
      tails.push_back({problem.fields[tails.size()].is_passive ? 0 : tail, 1, 1});
    known.space = sampled(tails);
  }
  else if (manner.is_linear && has_open_sides(problem.grid))
    known.space = {{}, Estimate::Basis::sampled};
  known.of_tails = known.space.worst;
  // A derivative weighs the shortest waves more than those of a field that fills the box.
  for (const NamedExpression &quantity : outputs.quantities)
  {
    const double gain = std::pow(std::pow(problem.grid.size(), 1. / problem.grid.dimension()) / 16,
                                 quantity.expression->space_order);
    known.space.note(OutputKind::quantities, known.of_tails * std::max(gain, 1.),
                     "the quantity " + quote(quantity.name));
  }
  if (lines)
  {
    // In one dimension they have probes, whose figure would hide that of the tails.
    if (lines->outputs.count(OutputKind::probes) > 0)
      known.space.note(OutputKind::probes, known.of_tails, "the probes");
    known.space.raise_to(*lines);
    known.of_lines = lines->worst;
  }
  // Tails do not show a stencil's error, and lines have no term of the source that holds a field.
  const bool misses_stencils = asked.method.discretisation != Discretisation::spectral &&
                               (!lines || source_differentiates_fields(problem)) &&
                               known.space.worst <= notable_error;
  if (misses_stencils || (!lines && !has_tails && known.sampled.tails.empty()))
    known.space = unknown_estimate();
}

// The fields stand for the outputs that were not read: those of the snapshots for what is written
// with them, and otherwise those on their way.
void Surveyor::spread_to_outputs(Estimate &estimate) const
{
  for (const OutputKind kind : outputs.kinds())
  {
    const bool is_on_the_way = kind == OutputKind::probes || kind == OutputKind::statistics;
    if (!is_on_the_way || estimate.outputs.count(kind) == 0)
      estimate.note(
        kind, std::max(is_on_the_way ? estimate.way : 0, estimate.outputs[OutputKind::snapshots]),
        "the " + std::string(output_kind_names[std::size_t(kind)]));
  }
}

Survey Surveyor::survey(const Companions &runs)
{
  if (asked.problem.mesh)
    return survey_mesh(runs);
  if (!manner.is_exact || asked.problem.op.varies())
    shares = varying_shares();
  Survey known = survey_samples(runs);
  survey_space(runs, known);
  if (const Division division{2, known.can_be_strobed}; !manner.is_exact && !manner.is_sampled)
  {
    const std::optional<Gap> lines = time_error_on_lines(runs, division);
    known.time = lines ? Estimate{lines->times(1 / (1 - division.error_left(known.order))),
                                  Estimate::Basis::sampled}
                       : unknown_estimate();
  }
  spread_to_outputs(known.time);
  spread_to_outputs(known.space);

  return known;
}
} // namespace tgm
