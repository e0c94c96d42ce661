#include "system/legendre_map.h"

#include "analysis/wall_polynomials.h"
#include "analysis/walled_system.h"
#include "base/text.h"
#include "checks/checks.h"

#include <set>

namespace tgm
{
using legendre::Lines;
using legendre::LineSystem;
using legendre::Slots;

namespace
{
Complex value_at(const TimeFactor &factor, double time)
{
  const double age = time - factor.origin;
  Complex value = factor.sampled ? factor.sampled(time) : 0;
  for (const ExponentialTerm &term : factor.exact)
    value += term.coefficient * std::pow(age, term.power) * std::exp(term.rate * age);
  return value;
}

void add_multiple(Complex factor, const Spectrum &added, Spectrum &sum)
{
  sum.resize(std::max(sum.size(), added.size()), 0.);
  for (std::size_t k = 0; k < added.size(); ++k)
    sum[k] += times(factor, added[k]);
}

template <typename Values>
double largest_modulus(const Values &values, const Communicator &ranks)
{
  double largest = 0;
  for (const auto value : values)
    largest = std::max(largest, std::abs(value));
  return ranks.max(largest);
}

const Complex *data_or_null(const Spectrum &spectrum)
{
  return spectrum.empty() ? nullptr : spectrum.data();
}
} // namespace

LegendreMap::LegendreMap(const StateEquation &equation, const Lines &lines, const Space &space,
                         bool allow_exact, const GridEvaluator::Options &sampling)
  : lines(lines), space(space), separated(equation.legendre), fields(separated->main.fields),
    truncates(sampling.truncate), inputs(separated->inputs.size()),
    in_lines(lines.slots.n_components)
{
  plan_groups(equation);
  for (Group &group : groups)
  {
    StateEquation own = equation;
    own.inputs.clear();
    for (const unsigned input : group.inputs)
    {
      group.holds_fields = group.holds_fields || !separated->inputs[input].is_known;
      if (input < equation.inputs.size())
        own.inputs.push_back(equation.inputs[input]);
    }
    own.array_source = &group == &groups.back() ? own.array_source : nullptr;
    group.forcing =
      make_forcing(own, space, allow_exact,
                   group.holds_fields ? sampling : GridEvaluator::Options{sampling.n_calls});
    forcing.n_transforms += group.forcing.n_transforms;
  }

  forcing.switches = equation.switches;
  if (!equation.needs_stages)
    plan_linear_forcing();
  else
    forcing.sampled = [this](double time, const Spectra &state, Spectra &rate)
    {
      expand(state[0], truncates);
      sample_groups(time, groups.size());
      rate[0].assign(this->lines.state_size, 0.);
      for (const Group &group : groups)
        add_drive(group, rate[0], truncates && group.holds_fields);
    };
}

bool LegendreMap::feeds(unsigned input, const Field &field) const
{
  bool found = false;
  for (unsigned c = field.component; c < field.component + std::max(field.order, 1U); ++c)
    found = found || lines.largest_feed(lines.slots.input(input), Slots::component(c)) > 0;
  return found;
}

bool LegendreMap::feeds(unsigned input) const
{
  return std::any_of(fields.begin(), fields.end(),
                     [&](const Field &field) { return feeds(input, field); });
}

// Whether all inputs that its fields depend on at once are planned. A pressure depends on all.
bool LegendreMap::is_ready(const StateEquation &equation, unsigned input,
                           const std::vector<bool> &is_planned) const
{
  bool ready = true;
  for (unsigned f = 0; f < fields.size(); ++f)
    if (order_along(equation.inputs[input].rest, f, 0) >= 0)
    {
      for (unsigned slot = 0; slot < lines.n_slots; ++slot)
        ready = ready && lines.largest_late(slot, Slots::component(fields[f].component)) == 0;
      for (unsigned other = 0; other < inputs.size(); ++other)
        ready = ready && (is_planned[other] || !feeds(other, fields[f]));
    }
  return ready;
}

void LegendreMap::plan_groups(const StateEquation &equation)
{
  const auto row_text = [&](unsigned input)
  {
    return (separated->inputs[input].wall_axis ? "A wall's condition for row " : "Row ") +
           std::to_string(equation.inputs[input].row + 1);
  };
  std::vector<bool> is_planned(inputs.size());
  const auto add_group = [&](const auto &belongs)
  {
    Group &group = groups.emplace_back();
    for (unsigned input = 0; input < inputs.size(); ++input)
      if (!is_planned[input] && belongs(input))
        group.inputs.push_back(input);
    for (const unsigned input : group.inputs)
      is_planned[input] = true;
  };
  for (unsigned input = 0; input < inputs.size(); ++input)
    for (const Field &field : fields)
      if (!separated->inputs[input].is_known && feeds(input, field) &&
          (field.order > 0 || equation.array_source))
        throw ProblemError(part::source, row_text(input) +
                                           " constrains other fields, so its source must be a "
                                           "known function, and can hold no field or callback.");

  add_group(
    [&](unsigned input)
    {
      return separated->inputs[input].is_known &&
             (input >= equation.inputs.size() || feeds(input) || equation.inputs[input].parity);
    });
  do
    add_group([&](unsigned input)
              { return feeds(input) && is_ready(equation, input, is_planned); });
  while (!groups.back().inputs.empty());
  groups.pop_back();
  // A wall's values are sampled at the points, which the rows avoid.
  add_group(
    [&](unsigned input)
    { return separated->inputs[input].wall_axis && is_ready(equation, input, is_planned); });
  if (groups.back().inputs.empty())
    groups.pop_back();
  add_group([&](unsigned input) { return is_ready(equation, input, is_planned); });
  if (const auto left = std::find(is_planned.begin(), is_planned.end(), false);
      left != is_planned.end())
    throw ProblemError(
      part::source,
      row_text(static_cast<unsigned>(left - is_planned.begin())) +
        " holds a field without a time derivative, which depends at once on that source or on all. "
        "That circle would need a nonlinear solver. "
        "Move a linear term to the left-hand side, or give the field a time derivative.");
}

void LegendreMap::plan_linear_forcing()
{
  bool has_rest = false;
  for (const Group &group : groups)
  {
    has_rest = has_rest || group.forcing.sampled;
    for (const SeparableSource &source : group.forcing.separable)
    {
      inputs.assign(inputs.size(), {});
      inputs[group.inputs[source.input]] = source.shape;
      to_lines(group);
      Spectrum shape(lines.state_size, 0.);
      add_drive(group, shape, false);
      // The rate of a value that may jump drives nothing, and need not be finite.
      if (largest_modulus(shape, space.communicator) > 0)
        forcing.separable.push_back({0, std::move(shape), source.factor});
    }
  }
  if (has_rest)
    forcing.sampled = [this](double time, const Spectra & /*state*/, Spectra &rate)
    {
      rate[0].assign(lines.state_size, 0.);
      for (Group &group : groups)
      {
        sample(group, time, false);
        add_drive(group, rate[0], false);
      }
    };
}

void LegendreMap::sample(Group &group, double time, bool with_separable)
{
  if (group.holds_fields && !lines.sides.empty())
    from_lines(in_polynomials = in_lines, inputs);
  // The arrays go back and forth, so that each is allocated once.
  Spectra values;
  for (const unsigned input : group.inputs)
    values.emplace_back(std::move(inputs[input])).clear();
  if (group.forcing.sampled)
    group.forcing.sampled(time, lines.sides.empty() ? in_lines : in_polynomials, values);
  for (const SeparableSource &source : group.forcing.separable)
    if (with_separable)
      add_multiple(value_at(source.factor, time), source.shape, values[source.input]);
  for (std::size_t k = 0; k < values.size(); ++k)
    inputs[group.inputs[k]] = std::move(values[k]);
  to_lines(group);
}

// A side wall's value is transformed along the earlier sides only, as from_lines() needs it.
void LegendreMap::to_lines(const Group &group)
{
  std::vector<bool> is_done(inputs.size());
  for (const legendre::SideModes &side : lines.sides)
  {
    for (const unsigned input : group.inputs)
    {
      is_done[input] = is_done[input] || separated->inputs[input].wall_axis == side.axis();
      if (!is_done[input])
        side.to_modes(space, separated->inputs[input].field, inputs[input]);
    }
    for (unsigned f = 0; f < fields.size() && &group == groups.data(); ++f)
      if (const std::optional<unsigned> source = separated->side_sources[f])
        side.add_wall_source(space, f, inputs, inputs[*source]);
  }
}

void LegendreMap::from_lines(Spectra &spectra, const Spectra &wall_values) const
{
  for (auto side = lines.sides.rbegin(); side != lines.sides.rend(); ++side)
    for (unsigned c = 0; c < spectra.size(); ++c)
    {
      const Field &field = fields.of_component(c);
      side->from_modes(space, fields.number_of(field), c - field.component, wall_values,
                       spectra[c]);
    }
}

Lines::Operands LegendreMap::operands_of(const Group &group) const
{
  Lines::Operands operands(lines);
  for (const unsigned input : group.inputs)
    operands.sources[lines.slots.input(input)] = data_or_null(inputs[input]);
  return operands;
}

void LegendreMap::add_drive(const Group &group, Spectrum &rate, bool only_kept) const
{
  Lines::Operands operands = operands_of(group);
  operands.targets[Slots::state] = rate.data();
  operands.only_kept = only_kept;
  lines.add(&LineSystem::drive, operands);
}

void LegendreMap::add_to_components(legendre::Couplings LineSystem::*couplings,
                                    Lines::Operands operands)
{
  for (unsigned c = 0; c < in_lines.size(); ++c)
    operands.targets[Slots::component(c)] = in_lines[c].data();
  lines.add(couplings, operands);
}

void LegendreMap::expand(const Spectrum &state, bool only_kept)
{
  for (Spectrum &component : in_lines)
    component.assign(space.n_entries(), 0.);
  Lines::Operands operands(lines);
  operands.sources[Slots::state] = data_or_null(state);
  operands.only_kept = only_kept;
  add_to_components(&LineSystem::expand, operands);
}

void LegendreMap::sample_groups(double time, std::size_t n_groups)
{
  for (std::size_t k = 0; k < n_groups; ++k)
  {
    sample(groups[k], time, true);
    if (k + 1 < groups.size())
      add_to_components(&LineSystem::feed, operands_of(groups[k]));
  }
}

// The last group is sampled only if something needs it.
void LegendreMap::complete(double time, const Spectrum &state, Spectrum *unmet)
{
  bool needs_last = false;
  for (const unsigned input : groups.back().inputs)
    for (unsigned slot = 0; slot < lines.n_slots; ++slot)
      needs_last = needs_last || lines.largest_late(lines.slots.input(input), slot) > 0;
  expand(state, false);
  sample_groups(time, groups.size() - (needs_last ? 0 : 1));
  Lines::Operands operands(lines);
  operands.sources[Slots::state] = state.data();
  for (unsigned input = 0; input < inputs.size(); ++input)
    operands.sources[lines.slots.input(input)] = data_or_null(inputs[input]);
  operands.targets[lines.slots.unmet()] = unmet != nullptr ? unmet->data() : nullptr;
  add_to_components(&LineSystem::late, operands);
}

Spectra LegendreMap::components(double time, const Spectrum &state, bool all)
{
  if (all)
    complete(time, state, nullptr);
  else
  {
    expand(state, false);
    sample_groups(time, 1);
  }
  Spectra found(in_lines.begin(), all ? in_lines.end() : in_lines.begin() + fields.n_components());
  from_lines(found, inputs);
  return found;
}

Spectra LegendreMap::change_of_components(const Spectrum &change)
{
  expand(change, false);
  Spectra found(in_lines.begin(), in_lines.begin() + fields.n_components());
  from_lines(found, Spectra(inputs.size()));
  return found;
}

Spectrum LegendreMap::reduced(double time, Spectra components)
{
  expand({}, false);
  sample_groups(time, 1);
  Spectrum state(lines.state_size, 0.);
  Lines::Operands operands(lines);
  operands.targets[Slots::state] = state.data();
  for (unsigned c = 0; c < fields.n_components(); ++c)
  {
    for (const legendre::SideModes &side : lines.sides)
      side.to_modes(space, fields.number_of(fields.of_component(c)), components[c]);
    add_multiple(-1, in_lines[c], components[c]);
    operands.sources[Slots::component(c)] = data_or_null(components[c]);
  }
  lines.add(&LineSystem::project, operands);
  return state;
}

Spectrum LegendreMap::initial_state(double time, const Spectra &given)
{
  // What the grid has cut off need not meet the constraints.
  constexpr double rounding = 1e-8;
  constexpr double most_tails = 100;
  constexpr double largest_tail = 1e-4;
  Spectrum state = reduced(time, given);
  if (!lines.has_constraints)
    return state;

  std::set<unsigned> constrained;
  for (const LineEquation::Row &row : separated->main.rows)
    if (std::all_of(row.terms.begin(), row.terms.end(),
                    [](const LineTerm &term) { return term.time_order == 0; }))
      for (const LineTerm &term : row.terms)
        if (fields[term.field].order > 0)
          constrained.insert(fields[term.field].component);
  Spectra changes = components(time, state, false);
  double size = 0;
  double change = 0;
  double allowed = 0;
  for (const unsigned c : constrained)
  {
    add_multiple(-1, given[c], changes[c]);
    const double own = std::sqrt(space.mean_square(given[c], 0));
    size = std::hypot(size, own);
    change = std::hypot(change, std::sqrt(space.mean_square(changes[c], 0)));
    allowed +=
      own * (rounding + most_tails * std::min(spectral_tail(space, given[c], 1), largest_tail));
  }
  if (size > 0 && change > allowed)
    findings.push_back({part::initial_values, "They break a constraint or a wall's condition, and "
                                              "are projected onto it. That changes them by " +
                                                rounded_text(100 * change / size, 3) + "%."});
  return state;
}

void LegendreMap::check_unmet_rows(double time, const Spectrum &state)
{
  // Such rows also hold the last degree of a source, which is the truncation error.
  constexpr double notable_share = 1e-4;
  const unsigned slot = lines.slots.unmet();
  bool may_be_unmet = false;
  for (unsigned from = 0; from < lines.n_slots; ++from)
    may_be_unmet = may_be_unmet || lines.largest_late(from, slot) > 0;
  if (has_told_unmet || !may_be_unmet)
    return;
  Spectrum unmet(space.n_entries(), 0.);
  complete(time, state, &unmet);
  double size = lines.largest_late(Slots::state, slot) * largest_modulus(state, space.communicator);
  for (unsigned input = 0; input < inputs.size(); ++input)
    size += lines.largest_late(lines.slots.input(input), slot) *
            largest_modulus(inputs[input], space.communicator);
  has_told_unmet = largest_modulus(unmet, space.communicator) > notable_share * size;
  if (has_told_unmet)
    findings.push_back({part::source, "No solution can meet a row without a time derivative, in a "
                                      "mode that the equations leave no freedom: the mean, "
                                      "or a resonance. What is left over is dropped. The source "
                                      "and what the walls let into the box must balance."});
}

void LegendreMap::check_singular_ends(double time, const Spectrum &state)
{
  // Of the largest value that the left side has anywhere.
  constexpr double notable_share = 0.02;
  constexpr double rounding = 1e-8;
  if (separated->unimposed.empty() || has_told_singular)
    return;
  const Spectra spectra = components(time, state, true);
  const auto largest_of = [&](const Expr &e)
  {
    GridEvaluator::Options options;
    options.fields = fields;
    Array<double> values;
    GridEvaluator(space, {e}, Outcome::values, options).values(time, values, spectra);
    return largest_modulus(values, space.communicator);
  };
  for (const WallCondition &condition : separated->unimposed)
  {
    const Axis &axis = space.grid().axis(condition.wall.axis);
    const auto without_derivatives = [&](const Expr &e)
    {
      return e->op == Op::derivative
               ? e->arguments[0] / constant(std::pow(axis.upper - axis.lower, e->space_order))
               : nullptr;
    };
    const double miss =
      largest_of(on_wall(condition.left, condition.wall, place_of(condition.wall, space.grid())) -
                 condition.value);
    if (!(miss > notable_share * largest_of(condition.left) +
                   rounding * largest_of(substitute(condition.left, without_derivatives))))
      continue;
    has_told_singular = true;
    findings.push_back(
      {part::walls[condition.wall.number()],
       "The solution misses " + quote(condition.text) + " by " + rounded_text(miss, 3) +
         ". This end is singular, so the regular solution is taken, and no condition can change "
         "it. Remove the condition, or move the corner away from the singularity."});
  }
}
} // namespace tgm
