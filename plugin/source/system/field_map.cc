#include "system/field_map.h"

#include "analysis/lifting.h"
#include "checks/checks.h"
#include "elements/point_values.h"
#include "system/wall_traces.h"

namespace tgm
{
FieldMap::FieldMap(const System &system)
  : system_(system), equation(system.equation), space(system.space)
{
  // Stencils may never need it. For spectra, a later plan could depend on what the run has planned.
  if (system.stencils.empty() && !equation.mesh)
    transform();
}

// From v to u = v + b, or with the sign -1 back.
void FieldMap::add_wall_values(double time, unsigned component, Array<double> &values,
                               double sign) const
{
  if (!equation.lifting)
    return;
  const Field &field = equation.fields.of_component(component);
  const Expr b =
    equation.lifting->remainder(equation.fields.number_of(field), component - field.component);
  if (is_zero(b))
    return;
  const Array<double> added = sample(space, b, time);
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] += sign * added[k];
}

// The user's callback f, as the source (row factor) f(v + b).
ArraySource FieldMap::callback_of_state() const
{
  using Arrays = std::vector<Array<double>>;
  Arrays factors(equation.row_factors.size());
  for (std::size_t row = 0; row < factors.size(); ++row)
    factors[row] = sample(space, equation.row_factors[row], 0);
  return [this, factors](double time, const Arrays &state, Arrays &rows)
  {
    Arrays whole = equation.lifting ? state : Arrays();
    for (unsigned c = 0; c < whole.size(); ++c)
      add_wall_values(time, c, whole[c], 1);
    equation.array_source(time, equation.lifting ? whole : state, rows);
    for (std::size_t row = 0; row < factors.size(); ++row)
      for (std::size_t k = 0; k < space.slab.size(); ++k)
        if (space.complex)
          reinterpret_cast<Complex *>(rows[row].data())[k] *=
            Complex(factors[row][2 * k], factors[row][2 * k + 1]);
        else
          rows[row][k] *= factors[row][k];
  };
}

GridForcing FieldMap::forcing(bool allow_exact, const GridEvaluator::Options &sampling)
{
  StateEquation of_state = equation;
  if (equation.array_source)
    of_state.array_source = callback_of_state();
  if (system_.lines)
    return legendre_map.emplace(of_state, *system_.lines, space, allow_exact, sampling)
      .take_forcing();
  if (!system_.constraints)
    return make_forcing(of_state, space, allow_exact, sampling);
  return constraints.emplace(of_state, *system_.constraints, space, allow_exact, sampling)
    .take_forcing();
}

Spectra FieldMap::initial_state(const std::vector<Expr> &initial)
{
  Spectra state(initial.size());
  for (unsigned c = 0; c < state.size(); ++c)
    state[c] =
      spectrum_of(initial[c], part::initial_values, equation.fields.of_component(c).odd_walls,
                  space, equation.start_time, Discretisation::spectral);
  if (legendre_map)
  {
    for (unsigned c = 0; c < state.size(); ++c)
    {
      restore_wall_traces(initial[c], equation.fields.of_component(c).odd_walls, equation, space,
                          state[c]);
      initial_tail = std::max(initial_tail, spectral_tail(space, state[c], 1));
    }
    return {legendre_map->initial_state(equation.start_time, state)};
  }
  if (constraints)
    return constraints->reduced(equation.start_time, std::move(state));
  return state;
}

// Of v.
void FieldMap::read_spectrum(double time, unsigned component, Spectrum &modes)
{
  const Fields &fields = equation.fields;
  if (nodal != nullptr)
    return transform().forward(nodal->read(time, component).data(), modes,
                               fields.of_component(component).odd_walls);
  if (!constraints || constraints->is_held(component))
    return spectral->read(time, component, 1, &modes);
  if (completed.empty() || completed_time != time)
  {
    completed.resize(system_.blocks->size);
    spectral->read(time, 0, system_.blocks->size, completed.data());
    constraints->complete(completed_time = time, completed);
    for (unsigned c = 0; c < fields.n_components(); ++c)
      if (constraints->is_held(c))
        completed[c] = Spectrum();
  }
  modes = completed[component];
}

// Returns v, which is in `work` unless the integrator holds it.
const Array<double> &FieldMap::read_state(double time, unsigned component, Array<double> &work)
{
  if (nodal != nullptr)
    return nodal->read(time, component);
  const Field &field = equation.fields.of_component(component);
  if (on_mesh != nullptr)
  {
    elements::State state = on_mesh->state_at(time);
    const auto number = equation.fields.number_of(field);
    return work = elements::at_points(
             *equation.mesh, tgm::field(number, component - field.component, space.complex), state);
  }
  read_spectrum(time, component, scratch);
  work.resize(space.n_values());
  transform().backward(scratch, work.data(), field.odd_walls, scratch);
  for (std::size_t k = 1; field.stays_real && k < work.size(); k += 2)
    work[k] = 0;
  return work;
}

void FieldMap::read_whole(double time, unsigned component, Array<double> &values)
{
  values = read_state(time, component, values);
  add_wall_values(time, component, values, 1);
}

void FieldMap::read(double time, unsigned component, Array<double> &values)
{
  ++n_reads;
  read_whole(time, component, values);
  if (system_.layers)
    values = system_.layers->crop(values, space.width());
}

void FieldMap::write_whole(double time,
                           const std::function<void(unsigned, Array<double> &)> &values)
{
  Spectra state(equation.fields.n_components());
  for (unsigned c = 0; c < state.size(); ++c)
  {
    Array<double> given;
    values(c, given);
    add_wall_values(time, c, given, -1);
    if (nodal != nullptr)
      nodal->write(c, std::move(given));
    else if (on_mesh != nullptr)
      on_mesh->write(c, given);
    else
      transform().forward(given.data(), state[c], equation.fields.of_component(c).odd_walls);
  }
  if (constraints)
    state = constraints->reduced(time, std::move(state));
  if (spectral != nullptr)
    spectral->state() = std::move(state);
}

void FieldMap::after_step(double size)
{
  // Rounding errors that have grown by exp(4) are still harmless.
  constexpr double most_unseen_growth = 4;
  completed.clear();
  if (equation.has_products() || constraints)
    unseen_growth += system_.block_growth * size;
  if (unseen_growth > most_unseen_growth)
    make_real();
}

// Rounding gives a real field's spectrum a part that belongs to no real field, and a reduced state
// a part across the constraints. The source cannot see those, so nothing would stop their growth.
void FieldMap::make_real()
{
  Array<double> values;
  for (unsigned c = 0; c < equation.fields.n_components(); ++c)
    if (const Field &field = equation.fields.of_component(c); !space.complex || field.stays_real)
    {
      read_state(time(), c, values);
      transform().forward(values.data(), spectral->state()[c], field.odd_walls);
    }
  if (constraints)
    constraints->project(spectral->state());
  completed.clear();
  unseen_growth = 0;
}

Findings FieldMap::take_findings(bool only_once)
{
  constexpr unsigned longest_gap = 200;
  if (!constraints)
    return {};
  if (++n_asked >= next_check && (n_asked == 1 || !only_once))
  {
    constraints->check_source(time(), spectral->state());
    next_check = n_asked + std::min(n_asked, longest_gap);
  }
  return constraints->take_findings();
}

// What is not finite soon spreads to all fields, so the samples of the source tell most.
const Field &FieldMap::failed_field()
{
  const Fields &fields = system_.fields;
  const std::optional<unsigned> input = constraints ? std::nullopt : integrator->failed_input();
  const double row = space.communicator.min(input ? equation.inputs[*input].row : HUGE_VAL);
  if (row < static_cast<double>(fields.size()))
    return fields[static_cast<std::size_t>(row)];
  Array<double> work;
  for (const Field &field : fields)
    if (field.order > 0)
      if (const Array<double> &values = read_state(time(), field.component, work);
          space.communicator.any(!all_finite(values.data(), values.size())))
        return field;
  return fields[0];
}

// A window hides the jump or the kink that wall values in the state make.
double FieldMap::windowed_tail(unsigned f, double kept)
{
  Expr window = constant(1);
  for (unsigned a = 0; a < 3; ++a)
    if (const Axis &axis = space.grid().axis(a); has_mirrored_walls(axis))
      window =
        window * (constant(1) - apply(Op::cos, {constant(2 * pi / (axis.upper - axis.lower)) *
                                                (coordinate(a) - constant(axis.lower))}));
  const Array<double> weights = sample(space, window, 0);
  Array<double> values;
  read_whole(time(), equation.fields[f].component, values);
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] *= weights[k - k % space.width()];
  transform().forward(values.data(), scratch, 0);
  return spectral_tail(space, scratch, kept);
}

std::vector<double> FieldMap::tails(double kept)
{
  std::vector<double> tails(system_.fields.size());
  for (unsigned f = 0; f < tails.size(); ++f)
  {
    const Field &field = equation.fields[f];
    if (field.order == 0)
      continue;
    if (equation.lifting && equation.lifting->keeps_values(f))
    {
      tails[f] = windowed_tail(f, kept);
      continue;
    }
    if (nodal != nullptr)
      read_spectrum(time(), field.component, scratch);
    const Spectrum &v = nodal != nullptr ? scratch : spectral->state()[field.component];
    tails[f] = spectral_tail(space, v, kept);
    if (field.wall_size > 0)
      tails[f] /= std::hypot(1, field.wall_size / std::sqrt(space.mean_square(v, field.odd_walls)));
  }
  return tails;
}
} // namespace tgm
