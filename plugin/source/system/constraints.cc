#include "system/constraints.h"

#include "analysis/lifting.h"
#include "base/text.h"
#include "checks/checks.h"
#include "model/condition_forms.h"

#include <algorithm>
#include <numeric>

namespace tgm
{
namespace
{
// Samples these expressions, as the sources of some of the problem's inputs.
GridForcing forcing_of(StateEquation equation, const std::vector<unsigned> &inputs,
                       const std::function<Expr(const Expr &)> &change, const Space &space,
                       const GridEvaluator::Options &sampling)
{
  std::vector<SourceRow> rows;
  for (const unsigned input : inputs)
  {
    const unsigned row = equation.inputs[input].row;
    rows.push_back({row, {}, change(equation.source[row])});
  }
  equation.inputs = rows;
  return make_forcing(equation, space, false, sampling);
}

double norm_of(const Space &space, const Spectra &spectra)
{
  double sum = 0;
  for (const Spectrum &spectrum : spectra)
    sum += space.mean_square(spectrum, 0);
  return std::sqrt(sum);
}
} // namespace

Constraints::Constraints(const StateEquation &equation, const ConstrainedModes &modes,
                         const Space &space, bool allow_exact,
                         const GridEvaluator::Options &sampling)
  : space(space), fields(equation.fields), n_inputs(equation.inputs.size()),
    is_linear(!equation.needs_stages), has_wall_values(equation.lifting), modes(modes),
    sources(n_inputs), source_rates(n_inputs),
    may_drop(space.communicator.any(!modes.conditions.empty()))
{
  plan_stages(equation, sampling);
  plan_forcing(equation, allow_exact, sampling);
  if (!modes.from_rate.is_zero())
  {
    std::vector<unsigned> all(n_inputs);
    std::iota(all.begin(), all.end(), 0);
    const auto rate_of = [&, input = 0U](const Expr &source) mutable
    {
      if (!modes.from_rate.has_column(input++))
        return constant(0);
      if (holds(source, Op::callback))
        throw ProblemError(
          part::source,
          "The source of a constraint is differentiated in time, so give it as text.");
      return partial_derivative(source, variable_t);
    };
    rates = forcing_of(equation, all, rate_of, space, {1, sampling.discretisation});
  }
  // A known source may vanish at the start, so a few other times are tried.
  const std::vector<double> times = equation.span().samples();
  for (std::size_t k = 1; is_linear && k <= 8; ++k)
    check_source(times[times.size() - k], {});
}

// A row can be sampled once the fields that it holds are known, and a field once its rows are.
void Constraints::plan_stages(const StateEquation &equation, const GridEvaluator::Options &sampling)
{
  const unsigned n = fields.n_components();
  const auto needs = [&](unsigned f, unsigned input)
  {
    const Field &field = fields[f];
    bool found = field.order == 0 && modes.from_source.has_entry(field.component - n, input);
    for (unsigned c = field.component; c < field.component + field.order; ++c)
      found = found || modes.shift.has_entry(c, input);
    return found;
  };
  std::vector<bool> is_sampled(n_inputs);
  std::vector<bool> is_found(fields.size());
  while (std::find(is_sampled.begin(), is_sampled.end(), false) != is_sampled.end())
  {
    Stage stage;
    std::string obstacle;
    for (unsigned input = 0; input < n_inputs; ++input)
    {
      const unsigned row = equation.inputs[input].row;
      std::set<unsigned> held;
      visit(equation.source[row],
            [&](const Expr &e)
            {
              if (e->op == Op::field)
                held.insert(e->index);
            });
      bool is_ready = !is_sampled[input];
      for (const unsigned f : held)
        for (unsigned other = 0; is_ready && other < n_inputs; ++other)
          if (needs(f, other) && !is_sampled[other])
          {
            is_ready = false;
            obstacle = "Row " + std::to_string(row + 1) + " holds " + quote(fields[f].name) +
                       ", which depends at once on the source of row " +
                       std::to_string(equation.inputs[other].row + 1) + ".";
          }
      if (!is_ready)
        continue;
      stage.inputs.push_back(input);
      // Fields with a time derivative and no shift are the state itself.
      for (const unsigned f : held)
        if (!is_found[f] && (fields[f].order == 0 || !modes.shift.is_zero()))
        {
          is_found[f] = true;
          stage.fields.push_back(f);
        }
    }
    for (unsigned f = 0; stage.inputs.empty() && equation.lifting && f < fields.size(); ++f)
      if (const auto wall = equation.lifting->wall_that_holds_fields(f);
          wall && fields[f].order == 0)
        throw ProblemError(part::walls[wall->number()],
                           "The slope of " + quote(fields[f].name) +
                             " holds a field, which needs a time derivative of it. Give it one, "
                             "and run to the steady state." +
                             legendre_remedy(wall->axis));
    if (stage.inputs.empty() || (equation.array_source && stage.inputs.size() < n_inputs))
      throw ProblemError(part::source,
                         obstacle +
                           " That circle would need a nonlinear solver. Move a linear term to "
                           "the left-hand side if its coefficient is constant, or give the field a "
                           "time derivative. Equations divides a row by a factor of its time "
                           "derivative that holds t or a field: let a pressure absorb one that "
                           "holds only t.");
    for (const unsigned input : stage.inputs)
      is_sampled[input] = true;
    stage.rows = forcing_of(
      equation, stage.inputs, [](const Expr &e) { return e; }, space, sampling);
    stage.values.resize(stage.inputs.size());
    stages.push_back(std::move(stage));
  }
}

void Constraints::plan_forcing(const StateEquation &equation, bool allow_exact,
                               const GridEvaluator::Options &sampling)
{
  forcing.support = support =
    sampling.truncate ? space.kept_entries() : EntryRanges{{0, space.n_entries()}};
  const auto drive = [this](const Spectra &given, Spectra &driving)
  { modes.drive.apply(modes.driven, given, driving, support, space.threads); };
  forcing.switches = equation.switches;
  if (modes.driven.empty())
    return;
  if (!is_linear)
  {
    for (const Stage &stage : stages)
      forcing.n_transforms += stage.rows.n_transforms;
    forcing.in_place = true;
    // Most flows need no other array than the stage's own.
    if (const Stage &first = stages[0];
        stages.size() == 1 && first.fields.empty() && first.rows.in_place && first.rows.queued &&
        n_inputs == modes.driven.size() && n_inputs == modes.system.size)
    {
      forcing.queued = {
        space.strips, [this](double time, const Spectra &state, Spectra &driving, ModeQueue *queue)
        {
          stages[0].rows.queued->sample(time, state, driving, queue);
          modes.drive.apply(modes.driven, driving, driving, support, space.threads, queue);
        }};
      forcing.sampled = at_once(forcing.queued->sample);
    }
    else
      forcing.sampled = [this, drive](double time, const Spectra &state, Spectra &driving)
      {
        sample(time, state);
        drive(sources, driving);
      };
    return;
  }
  GridForcing own = make_forcing(equation, space, allow_exact, sampling);
  forcing.n_transforms = own.n_transforms;
  for (SeparableSource &source : own.separable)
  {
    Spectra shapes(n_inputs);
    shapes[source.input] = std::move(source.shape);
    for (unsigned j = 0; j < modes.driven.size(); ++j)
      if (modes.drive.has_entry(modes.driven[j], source.input))
        modes.drive.apply(
          modes.driven[j], shapes,
          forcing.separable.emplace_back(SeparableSource{j, {}, source.factor}).shape, false,
          space.threads);
  }
  if (own.sampled)
    forcing.sampled = [sampled = own.sampled, drive, rest = Spectra(n_inputs)](
                        double time, const Spectra &state, Spectra &driving) mutable
    {
      sampled(time, state, rest);
      drive(rest, driving);
    };
}

void Constraints::find_field(unsigned f, double time, const Spectra &state, Spectra &whole)
{
  const Field &field = fields[f];
  for (unsigned c = field.component; c < field.component + field.order; ++c)
    if (whole[c] = state[c]; modes.shift.has_row(c))
      modes.shift.apply(c, sources, whole[c], true, space.threads);
  if (field.order > 0)
    return;
  const unsigned row = field.component - fields.n_components();
  Spectrum &values = whole[field.component];
  modes.from_state.apply(row, state, values, false, space.threads);
  modes.from_source.apply(row, sources, values, true, space.threads);
  if (rates.sampled && modes.from_rate.has_row(row))
  {
    rates.sampled(time, {}, source_rates);
    modes.from_rate.apply(row, source_rates, values, true, space.threads);
  }
}

void Constraints::sample(double time, const Spectra &state)
{
  bool is_whole = false;
  for (Stage &stage : stages)
  {
    if (!stage.fields.empty() && !std::exchange(is_whole, true))
    {
      whole_state = state;
      whole_state.resize(fields.n_components() + fields.n_constrained());
    }
    for (const unsigned f : stage.fields)
      find_field(f, time, state, whole_state);
    // The arrays go back and forth, so that each is allocated once.
    const auto swap_values = [&]
    {
      for (std::size_t k = 0; k < stage.inputs.size(); ++k)
        std::swap(stage.values[k], sources[stage.inputs[k]]);
    };
    swap_values();
    if (stage.rows.sampled)
      stage.rows.sampled(time, is_whole ? whole_state : state, stage.values);
    swap_values();
  }
}

void Constraints::project(Spectra &state) const
{
  Spectra changes(fields.n_components());
  for (unsigned c = 0; c < changes.size(); ++c)
    if (modes.correction.has_row(c))
      modes.correction.apply(c, state, changes[c], false, space.threads);
  for (unsigned c = 0; c < changes.size(); ++c)
    for (std::size_t mode = 0; mode < changes[c].size(); ++mode)
      state[c][mode] += changes[c][mode];
}

Spectra Constraints::reduced(double time, Spectra state)
{
  state.resize(modes.system.size);
  for (Spectrum &component : state)
    component.resize(space.n_entries(), 0.);
  const bool is_start = !std::exchange(has_started, true);
  if (modes.correction.is_zero())
    return state;
  const Spectra given = is_start ? state : Spectra();
  project(state);
  if (!is_start)
    return state;

  Spectra moved = state;
  if (!modes.shift.is_zero())
    complete(time, moved);
  moved.resize(given.size());
  double tail = 0;
  for (std::size_t c = 0; c < given.size(); ++c)
  {
    std::transform(moved[c].begin(), moved[c].end(), given[c].begin(), moved[c].begin(),
                   std::minus<>());
    const double own = spectral_tail(space, given[c], 1);
    tail = std::hypot(tail, own * std::sqrt(space.mean_square(given[c], 0)));
  }
  // What the grid has cut off need not meet the constraints.
  const double size = norm_of(space, given);
  double allowed = 1e-10 * size + 100 * std::min(tail, 1e-4 * size);
  // With wall values the state is less smooth, and its derivatives are of second order.
  for (unsigned a = 0; a < 3 && has_wall_values; ++a)
    if (const Axis &axis = space.grid().axis(a); has_mirrored_walls(axis))
      allowed += 3 * size / std::pow(axis.points, 2);
  if (const double change = norm_of(space, moved); change > allowed)
    findings.push_back(
      {part::initial_values,
       "They break a constraint, and are projected onto it." +
         (size > 0 ? " That changes them by " + rounded_text(100 * change / size, 3) + "%." : "")});
  return state;
}

void Constraints::complete(double time, Spectra &state)
{
  sample(time, state);
  Spectra whole(fields.n_components() + fields.n_constrained());
  for (unsigned f = 0; f < fields.size(); ++f)
    find_field(f, time, state, whole);
  state = std::move(whole);
}

void Constraints::check_source(double time, const Spectra &state)
{
  if (!may_drop)
    return;
  sample(time, state);
  const unsigned n = fields.n_components();
  Spectra shifted;
  if (!modes.shift.is_zero() && !state.empty())
    complete(time, shifted = state);
  const Spectra &whole = shifted.empty() ? state : shifted;
  double largest = 0;
  unsigned row = 0;
  for (const auto &[mode, own_row, weights] : modes.conditions)
  {
    if (state.empty() && std::any_of(weights.begin(), weights.begin() + n,
                                     [](Complex weight) { return weight != 0.; }))
      continue;
    Complex sum = 0;
    double weight = 0;
    for (std::size_t j = state.empty() ? n : 0; j < weights.size(); ++j)
    {
      const Spectrum &given = j < n ? whole[j] : sources[j - n];
      sum += given.empty()
               ? 0
               : weights[j] * (space.is_packed ? as_doubles(given.data())[mode] : given[mode]);
      weight = std::max(weight, std::abs(weights[j]));
    }
    if (std::abs(sum) > largest * weight)
      std::tie(largest, row) = std::pair(std::abs(sum) / weight, own_row);
  }
  const double worst = space.communicator.max(largest);
  // Products of the fields leave aliases in such modes, and may cancel to rounding error.
  const double size = norm_of(space, state);
  if (!(worst >
        (is_linear ? 1e-8 : 1e-4) * norm_of(space, sources) + 1e-11 * size * std::max(size, 1.)))
    return;
  row = static_cast<unsigned>(space.communicator.max(largest == worst ? row : 0));
  findings.push_back(
    {part::source,
     "No solution can meet row " + std::to_string(row + 1) +
       " in a mode that the equations leave no freedom: the mean, or a resonance. The "
       "source is dropped there. If it is the mean and you want that, subtract its mean()." +
       (has_wall_values
          ? " What the values in Walls let into the box counts as a source too, and must balance. "
            "It is off by " +
              rounded_text(worst, 2) +
              ". If that falls with more Points, it is only the grid's error."
          : "")});
  may_drop = false;
}
} // namespace tgm
