#include "outputs/trace_reader.h"

#include "analysis/rewriting.h"
#include "base/random.h"
#include "base/text.h"
#include "elements/loads.h"
#include "elements/locator.h"
#include "evaluation/grid_evaluator.h"

namespace tgm
{
namespace
{
// A sketch of this length gives a norm to 1%, and one of the least length to 20%.
constexpr double full_sketch = 4096;
constexpr double least_sketch = 16;
// The numbers that are kept of a column's snapshots, and of all its probes.
constexpr double most_kept = 1 << 20;
// Of integrals.csv. Each takes the whole grid.
constexpr double most_integral_rows = 32;
// A probe that sees less of its field's variation is weighed by this share of that.
constexpr double least_probe_share = 0.1;
// A quantity whose terms cancel, such as a divergence, is weighed by what it gains if the fields
// change by this share of their variation.
constexpr double field_change = 0.02;
// A field has grown if it ends this many times larger than it had been.
constexpr double notable_growth = 10;
// What stays after waves have left an open box is mostly what its layers reflect.
constexpr double least_share_left = 0.05;

double finite_or_zero(double value)
{
  return std::isfinite(value) ? value : 0;
}

Array<double> finite_part(Array<double> values)
{
  std::transform(values.begin(), values.end(), values.begin(), finite_or_zero);
  return values;
}
} // namespace

TraceReader::TraceReader(const Problem &original, const Problem &run, const Outputs &outputs,
                         const std::vector<double> &stop_times, double step, Trajectory &trajectory)
  : original(original), grid(run.grid), outputs(outputs), trajectory(trajectory),
    ranks(trajectory.system().space.communicator), width(run.complex ? 2 : 1),
    mask(away_from_point_sources(original)), points(original.points_of(ranks)), mesh(run.mesh),
    stops(run, run.end_time - run.start_time, stop_times)
{
  if (mesh)
    choose_places();
  const double duration = run.end_time - run.start_time;
  if (outputs.has_snapshots)
  {
    snapshots.emplace(run, outputs.interval, outputs.times).skip_through(run.start_time);
    const double count = duration / outputs.interval + static_cast<double>(outputs.times.size());
    snapshot_length = std::size_t(std::clamp(most_kept / count, least_sketch, full_sketch));
  }
  if (!outputs.probes.empty())
  {
    const double interval = outputs.probe_interval > 0 ? outputs.probe_interval : step;
    const double count = static_cast<double>(outputs.probes.size()) * duration / interval;
    probes.emplace(run, interval * std::ceil(count / most_kept)).skip_through(run.start_time);
  }
  if (!outputs.integrals.empty() && outputs.probe_interval > 0)
  {
    const double stride = std::ceil(duration / outputs.probe_interval / most_integral_rows);
    integrals.emplace(run, stride * outputs.probe_interval);
  }
  if (!outputs.statistics.empty())
    statistics.emplace(run, outputs.probe_interval, ranks);
  // The norm of an impulse says only how fine the grid is.
  if (any_holds(run.initial, {Op::delta, Op::points}))
    stops.skip_through(run.start_time);

  const Fields &fields = original.fields;
  for (unsigned f = 0; f < fields.size(); ++f)
  {
    add_column(fields[f].name, field(f, 0, run.complex), OutputKind::snapshots, "snapshot of",
               true);
    trace.ends.push_back({quote(fields[f].name) + " at the end"});
    trace.ways.emplace_back();
  }
  for (unsigned f = 0; f < fields.size() && outputs.time_derivatives; ++f)
    for (unsigned order = 1; order < fields[f].order; ++order)
      add_column(derivative_name(fields[f], order), field(f, order, run.complex),
                 OutputKind::snapshots, "snapshot of", false);
  for (const auto &[name, expression] : outputs.quantities)
    add_column(name, expression, OutputKind::quantities, "quantity", true);
  for (const auto &[name, expression] : outputs.integrals)
    add_column(name, expression, OutputKind::integrals, "integral", false);
}

// Rank 0 holds the values at all of them.
void TraceReader::choose_places()
{
  const std::vector<Point> sources =
    elements::places_of(trajectory.system().equation.weak_form->point_sources, original.end_time);
  const elements::Locator locator(*mesh);
  places = locator.weights_at(locator.find(elements::sample_places(*original.mesh, sources)));
  points = {0, ranks.rank() == 0 ? places.size() : 0, places.size()};
}

void TraceReader::add_column(const std::string &name, const Expr &expression, OutputKind kind,
                             const std::string &noun, bool is_probed)
{
  Column column{name, expression, {"the " + noun + " " + quote(name), kind}};
  for (std::size_t p = 0; is_probed && p < outputs.probes.size(); ++p)
    column.probes.push_back(
      {"the probe " + quote(name + "_" + std::to_string(p)),
       kind == OutputKind::quantities && !outputs.has_snapshots ? kind : OutputKind::probes});
  columns.push_back(column);
}

// The values at the original's points. Near a point source, the mean of the rest stands in.
Array<double> TraceReader::compared(Array<double> values, double time, unsigned own_width) const
{
  if (mesh)
  {
    values = elements::interpolated(*mesh, places, values, own_width);
    values.resize(points.size * own_width);
    return values;
  }
  values = at_coarse_points(std::move(values), grid, original.grid, own_width == 2, ranks);
  if (is_constant(mask))
    return values;
  const Array<double> counts = sample(Space(original.grid, false, ranks), mask, time);
  std::array<double, 3> sums{};
  for (std::size_t k = 0; k < values.size(); ++k)
  {
    sums[k % own_width] += counts[k / own_width] * values[k];
    sums[2] += counts[k / own_width] / own_width;
  }
  ranks.sum(sums.data(), sums.size());
  for (std::size_t k = 0; k < values.size() && sums[2] > 0; ++k)
    values[k] = counts[k / own_width] == 0 ? sums[k % own_width] / sums[2] : values[k];
  return values;
}

std::vector<double> TraceReader::read_field(std::size_t f, double time, std::size_t length)
{
  Array<double> values;
  trajectory.fields().read(time, original.fields[f].component, values);
  values = compared(std::move(values), time, width);
  std::vector<double> reading = sketch(points, values, width, length, ranks);
  columns[f].swing.note(ranks, std::move(values), width);
  return reading;
}

// Each field and each derivative changes by another share, so that the changes do not cancel.
Expr TraceReader::with_changed_fields(const Expr &root) const
{
  double length = 0;
  for (unsigned a = 0; a < grid.dimension(); ++a)
    length = std::max(length, grid.axis(a).upper - grid.axis(a).lower);
  const double duration = original.end_time - original.start_time;
  double share = -field_change;
  const auto change = [&](const Expr &e) -> Expr
  {
    if ((e->uses & uses_fields) == 0 || (e->op != Op::field && e->op != Op::derivative))
      return nullptr;
    share = share > field_change / 8 ? share / 2 : field_change;
    const Expr &argument = e->op == Op::field ? e : e->arguments[0];
    const double unit = argument->op != Op::field ? 0
                                                  : columns[argument->index].swing.variation() /
                                                      std::pow(length, e->space_order) /
                                                      std::pow(duration, argument->time_order);
    const bool may_have_offset = e->op == Op::field && e->time_order == 0;
    return e * constant(may_have_offset ? 1 : 1 + share) + constant(share * unit);
  };
  return substitute(root, change);
}

void TraceReader::read_derived(const Schedule::Moment &moment, Written written)
{
  if (columns.size() == original.fields.size() || moment.time == original.start_time)
    return;
  const StateEvaluator evaluate(trajectory.fields(), moment.read_time);
  const Slab slab(grid, ranks);
  const auto is_power_of_two = [](unsigned n) { return (n & (n - 1)) == 0; };
  const bool measures_response = is_power_of_two(++n_derived_reads);
  for (std::size_t c = original.fields.size(); c < columns.size(); ++c)
  {
    Column &column = columns[c];
    Array<double> values = finite_part(evaluate(column.expression));
    if (measures_response)
      column.response = std::max(
        column.response,
        distance(ranks, finite_part(evaluate(with_changed_fields(column.expression))), values) /
          std::sqrt(static_cast<double>(mesh ? mesh->points.owned.total : grid.size())));
    std::vector<double> reading;
    if (column.snapshots.kind == OutputKind::integrals && mesh)
    {
      const Complex mean = evaluate.mean(column.expression);
      column.mean_modulus =
        std::max(column.mean_modulus,
                 finite_or_zero(evaluate.mean(apply(Op::abs, {column.expression})).real()));
      reading = {finite_or_zero(mean.real()), finite_or_zero(mean.imag())};
    }
    else if (column.snapshots.kind == OutputKind::integrals)
    {
      const auto modulus = [&](std::size_t k)
      { return width == 1 ? std::abs(values[k]) : distance(&values[2 * k], {}, 2); };
      column.mean_modulus = std::max(column.mean_modulus, mean_over_box(slab, ranks, modulus));
      for (unsigned part = 0; part < width; ++part)
        reading.push_back(
          mean_over_box(slab, ranks, [&](std::size_t k) { return values[k * width + part]; }));
    }
    values = compared(std::move(values), moment.time, width);
    if (written == Written::all && reading.empty())
      reading = sketch(points, values, width, snapshot_length, ranks);
    if (written != Written::none && !reading.empty())
      column.snapshots.add(moment.time, reading);
    column.swing.note(ranks, std::move(values), width);
  }
}

void TraceReader::read_probes(double stop)
{
  std::vector<double> times;
  while (const auto moment = probes->next(trajectory.time(), stop))
    times.push_back(moment->read_time);
  if (times.empty())
    return;
  const std::size_t n_fields = original.fields.size();
  const std::vector<std::vector<Complex>> rows = trajectory.fields().probe(outputs.probes, times);
  for (std::size_t m = 0; m < times.size(); ++m)
  {
    std::optional<StateEvaluator> evaluate;
    if (!outputs.quantities.empty())
      evaluate.emplace(trajectory.fields(), times[m]);
    for (std::size_t c = 0; c < columns.size(); ++c)
    {
      std::vector<Complex> derived;
      if (c >= n_fields && !columns[c].probes.empty())
        derived = (*evaluate)(columns[c].expression, outputs.probes);
      for (std::size_t p = 0; p < columns[c].probes.size(); ++p)
      {
        const Complex value = c < n_fields ? rows[m][p * n_fields + c] : derived[p];
        columns[c].probes[p].add(times[m],
                                 {finite_or_zero(value.real()), finite_or_zero(value.imag())});
      }
    }
  }
}

void TraceReader::look_ahead(double stop)
{
  if (probes)
    read_probes(stop);
  if (statistics)
    statistics->look_ahead(trajectory.fields(), stop);
  // The end is left to finish().
  for (auto moment = stops.next(trajectory.time(), stop);
       moment && moment->time < original.end_time; moment = stops.next(trajectory.time(), stop))
  {
    for (std::size_t f = 0; f < trace.ways.size(); ++f)
      if (const auto reading = read_field(f, moment->read_time, full_sketch);
          moment->time > original.start_time)
        trace.ways[f].add(moment->time, reading);
    read_derived(*moment, Written::none);
  }
  while (const auto moment = snapshots ? snapshots->next(trajectory.time(), stop) : std::nullopt)
  {
    for (std::size_t f = 0; f < trace.ways.size() && moment->time < original.end_time; ++f)
      columns[f].snapshots.add(moment->time, read_field(f, moment->read_time, snapshot_length));
    read_derived(*moment, Written::all);
  }
  while (const auto moment = integrals ? integrals->next(trajectory.time(), stop) : std::nullopt)
    read_derived(*moment, Written::integrals);
}

void TraceReader::add_outputs(std::size_t c, double beside)
{
  Column &column = columns[c];
  const auto add = [&](Signal signal, double scale)
  {
    signal.scale = scale;
    signal.largest = std::max(column.swing.largest, scale);
    signal.beside = beside;
    trace.outputs.push_back(std::move(signal));
  };
  if (snapshots)
    add(column.snapshots,
        column.snapshots.kind == OutputKind::integrals
          ? std::max(std::min(column.scale(), column.mean_modulus), column.response)
          : column.scale());
  for (Signal &probe : column.probes)
  {
    Swing seen;
    for (std::size_t k = 0; k < probe.times.size(); ++k)
      seen.note({probe.values[2 * k], probe.values[2 * k + 1]});
    add(std::move(probe), std::max(seen.variation(), least_probe_share * column.scale()));
  }
  for (std::size_t k = 0; k < outputs.statistics.size() && c < trace.ends.size(); ++k)
  {
    const Statistic kind = outputs.statistics[k];
    Signal signal{"the statistic " + quote(statistic_name(column.name, kind)),
                  OutputKind::statistics};
    const Array<double> values = compared(statistics->result(c, kind), trajectory.time(), 1);
    signal.add(trajectory.time(), sketch(points, values, 1, full_sketch, ranks));
    add(signal, column.scale());
  }
}

Trace TraceReader::finish()
{
  trace.time = trajectory.time();
  std::vector<double> largest;
  for (std::size_t f = 0; f < trace.ends.size(); ++f)
  {
    const double before = columns[f].swing.largest;
    trace.ends[f].add(trace.time, read_field(f, trace.time, full_sketch));
    largest.push_back(columns[f].swing.largest);
    trace.has_grown = trace.has_grown || (largest[f] > notable_growth * before && before > 0);
  }
  const bool has_ended =
    trace.time == original.end_time && all_finite(largest.data(), largest.size());
  trace.fate = has_ended ? Trace::Fate::finished : Trace::Fate::blew_up;
  if (has_ended)
    look_ahead(trace.time);
  for (std::size_t c = 0; c < columns.size(); ++c)
  {
    const double beside = c < largest.size() ? norm_beside(original.fields[c], largest) : 0;
    if (has_ended)
      add_outputs(c, beside);
    if (c >= largest.size())
      continue;
    trace.ways[c].scale = columns[c].scale();
    trace.ends[c].scale = std::max(trace.ends[c].distance_at(0),
                                   has_open_sides(grid) ? least_share_left * largest[c] : 0);
    for (Signal *signal : {&trace.ends[c], &trace.ways[c]})
      std::tie(signal->largest, signal->beside) = std::tie(largest[c], beside);
  }
  return std::move(trace);
}
} // namespace tgm
