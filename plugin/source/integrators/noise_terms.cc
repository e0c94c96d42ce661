#include "integrators/noise_terms.h"

#include "base/random.h"
#include "evaluation/constrained_modes.h"
#include "green/phi.h"
#include "model/terms.h"
#include "spectral/multiplier.h"

#include <algorithm>
#include <numeric>

namespace tgm
{
namespace
{
constexpr std::size_t most_drivers = 256;
constexpr std::size_t most_weights = 16;

bool is_wiener(const Expr &leaf)
{
  return leaf->index == 1;
}

Complex entry_of(const Space &space, const Spectrum &spectrum, std::size_t mode)
{
  return spectrum.empty()  ? 0
         : space.is_packed ? as_doubles(spectrum.data())[mode]
                           : spectrum[mode];
}

// The noises are real. So a complex block M acts on the real and the imaginary parts as
// [Re M, -Im M; Im M, Re M], and takes its inputs by [Re B; Im B].
std::vector<Complex> in_real_parts(const std::vector<Complex> &block, std::size_t size)
{
  std::vector<Complex> parts;
  const auto append = [&](std::size_t column, Complex factor)
  {
    for (const Complex turn : {Complex(1), Complex(0, -1)})
      for (std::size_t row = 0; row < size; ++row)
        parts.emplace_back((turn * factor * block[column * size + row]).real());
  };
  for (const Complex factor : {Complex(1), Complex(0, 1)})
    for (std::size_t column = 0; column < size; ++column)
      append(column, factor);
  for (std::size_t column = size; column < block.size() / size; ++column)
    append(column, 1);
  return parts;
}

// Noise is added to the reduced state, and sees only that. It lacks the fields without a time
// derivative, and what the source of a constraint adds to the others.
void require_noise_suits_constraints(const Expr &noise, unsigned row, const System &system)
{
  const Fields &fields = system.equation.fields;
  if (fields[row].order == 0)
    throw ProblemError(part::source, "Noise cannot stand in a row without a time derivative, as in "
                                     "row " +
                                       std::to_string(row + 1) + ". Give that row one.");
  visit(noise,
        [&](const Expr &e)
        {
          if (e->op != Op::field)
            return;
          const Field &field = fields[e->index];
          const std::string rule = "Noise cannot be multiplied by " + quote(field.name);
          if (field.order == 0)
            throw ProblemError(part::source, rule + ", which has no time derivative. Give it one.");
          if (system.constraints->shift.has_row(field.component + e->time_order))
            throw ProblemError(
              part::source, rule + ", since its constraint has a source or wall values. Subtract "
                                   "a known field that meets those, and solve for the rest.");
        });
}
} // namespace

NoiseTerms::NoiseTerms(const System &system, bool truncates)
  : system(system), equation(system.equation), space(system.space)
{
  std::vector<Expr> rows;
  for (const SourceRow &input : equation.inputs)
  {
    Expr row = equation.noise.drives(input.row) ? equation.noise.rows[input.row] : constant(0);
    is_multiplicative |= holds(row, Op::field);
    if (!is_zero(row) && system.constraints)
      require_noise_suits_constraints(row, input.row, system);
    row = blame(part::source, [&] { return equation.of_state(row, equation.span()); });
    row = equation.row_factors.empty() ? row : equation.row_factors[input.row] * row;
    rows.push_back(with_drivers(row, equation.fields[input.row].row_walls));
  }
  std::vector<bool> exact(drivers.size());
  for (std::size_t d = 0; d < drivers.size(); ++d)
    exact[d] = is_exact(d, rows);
  if (std::count(exact.begin(), exact.end(), true) > 0)
    plan_exact(rows, exact, truncates);
  exact.flip();
  if (std::count(exact.begin(), exact.end(), true) > 0)
    plan_others(rows, exact, truncates);
}

// A noise has the parity that its first term needs, so that a random flux passes no wall.
Expr NoiseTerms::with_drivers(const Expr &row, Parity row_walls)
{
  std::unordered_map<Expr, Parity, ExprHash, ExprEqual> parities;
  split_terms(
    row, [](const Expr &e) { return holds(e, Op::white); },
    [&](const Expr &e, const Surroundings &around)
    { return parities.try_emplace(e, row_walls ^ (around.flip & space.walls)).second; });
  const auto as_field = [&](const Expr &e) -> Expr
  {
    if (e->op != Op::white)
      return nullptr;
    const Parity parity = is_wiener(e) ? 0 : parities[e];
    const auto is_it = [&](const Driver &own) { return same(own.leaf, e) && own.parity == parity; };
    const std::size_t d = std::find_if(drivers.begin(), drivers.end(), is_it) - drivers.begin();
    if (d == most_drivers)
      throw ProblemError(part::source, "There are more noises than the limit of " +
                                         std::to_string(most_drivers) + ".");
    if (d == drivers.size())
      drivers.push_back({e, parity});
    return field(static_cast<unsigned>(equation.fields.size() + d), 0, space.complex);
  };
  return substitute(row, as_field);
}

// The terms of these drivers.
Expr NoiseTerms::part_of(const Expr &row, const std::vector<bool> &kept) const
{
  const std::size_t first = equation.fields.size();
  return substitute(row,
                    [&](const Expr &e)
                    {
                      return e->op == Op::field && e->index >= first && !kept[e->index - first]
                               ? constant(0)
                               : nullptr;
                    });
}

// It must act mode by mode. In a complex field the waves k and -k share a real noise, which is
// followed only if both have one block.
bool NoiseTerms::is_exact(std::size_t driver, const std::vector<Expr> &rows) const
{
  const auto &[leaf, parity] = drivers[driver];
  bool suits = std::count_if(drivers.begin(), drivers.end(),
                             [&](const Driver &other)
                             { return same(other.leaf, drivers[driver].leaf); }) == 1 &&
               !(space.complex && equation.op.odd_axes() != 0);
  std::vector<bool> alone(drivers.size());
  alone[driver] = true;
  for (std::size_t input = 0; input < rows.size() && suits; ++input)
  {
    const Expr own = part_of(rows[input], alone);
    if (!is_zero(own) && kind_of(own) != TermKind::constant_linear)
      return false;
    LinearOperator op;
    op.set_rows({own}, {});
    suits = !op.varies() && !(space.complex && op.odd_axes() != 0);
    for (const LinearOperator::Term &term : op.terms)
      for (const auto &part : term.derivatives)
        suits = suits && (parity ^ (term.flip(part.first) & space.walls)) ==
                           equation.fields[equation.inputs[input].row].row_walls;
  }
  return suits;
}

// From the sources of the equation's inputs to those of the blocks.
Spectra NoiseTerms::driving(const Spectra &inputs) const
{
  if (!system.constraints)
    return inputs;
  Spectra driven(system.constraints->driven.size());
  for (std::size_t j = 0; j < driven.size(); ++j)
    system.constraints->drive.apply(system.constraints->driven[j], inputs, driven[j], false,
                                    space.threads);
  return driven;
}

// The driver's column of B, in each mode.
Spectra NoiseTerms::response_to_unit(std::size_t driver, const std::vector<Expr> &rows,
                                     bool truncates) const
{
  Spectrum unit(space.n_entries(), Complex(1, space.is_packed ? 1 : 0));
  if (is_wiener(drivers[driver].leaf))
  {
    // The mean of white noise has the variance one over the volume.
    const double volume = volume_of(space.grid());
    std::fill(unit.begin(), unit.end(), 0.);
    if (!unit.empty() && space.index_of(0) == ModeIndex{})
      unit[0] = equation.noise.has_white() ? std::sqrt(volume) : 1;
  }
  std::vector<bool> alone(drivers.size());
  alone[driver] = true;
  Spectra inputs(rows.size(), Spectrum(space.n_entries(), 0.));
  for (std::size_t input = 0; input < rows.size(); ++input)
  {
    LinearOperator op;
    op.set_rows({part_of(rows[input], alone)}, {});
    for (const LinearOperator::Term &term : op.terms)
      Multiplier(space, term.derivatives, drivers[driver].parity, system.discretisation, truncates,
                 term.multiplier)
        .apply(unit, inputs[input], Multiplier::Write::add);
  }
  const ModeSystem &blocks = *system.blocks;
  Spectra column(blocks.size);
  add_block_products(blocks, blocks.entries.data() + std::size_t(blocks.size) * blocks.size,
                     blocks.block_length(), driving(inputs), column);
  return column;
}

void NoiseTerms::plan_exact(const std::vector<Expr> &rows, const std::vector<bool> &exact,
                            bool truncates)
{
  const ModeSystem &blocks = *system.blocks;
  std::vector<Spectra> columns;
  std::uint64_t stream = substream(equation.noise.seed, 0);
  for (std::size_t d = 0; d < drivers.size(); ++d)
    if (exact[d])
    {
      columns.push_back(response_to_unit(d, rows, truncates));
      stream = substream(stream, std::llround(drivers[d].leaf->value.real()));
    }
  ModeSystem driven{space.width() * blocks.size,
                    static_cast<unsigned>(columns.size()),
                    false,
                    blocks.packed,
                    blocks.block_of_mode,
                    {}};
  std::map<std::vector<double>, std::uint32_t> known;
  for (std::size_t mode = 0; mode < blocks.n_modes(); ++mode)
  {
    const Complex *own = blocks.block(blocks.block_of_mode[mode]);
    std::vector<Complex> block(own, own + std::size_t(blocks.size) * blocks.size);
    bool is_driven = false;
    for (const Spectra &column : columns)
      for (const Spectrum &component : column)
        is_driven |= block.emplace_back(entry_of(space, component, mode)) != 0.;
    if (!is_driven)
      std::fill(block.begin(), block.end(), 0.);
    block = space.complex ? in_real_parts(block, blocks.size) : block;
    const double *numbers = as_doubles(block.data());
    const auto [place, is_new] =
      known.try_emplace({numbers, numbers + 2 * block.size()}, known.size());
    driven.block_of_mode[mode] = place->second;
    if (is_new)
      driven.entries.insert(driven.entries.end(), block.begin(), block.end());
  }
  std::vector<Parity> parities;
  for (unsigned c = 0; c < driven.size; ++c)
    parities.push_back(equation.fields.of_component(c % blocks.size).odd_walls);
  response.emplace(std::move(driven), parities, space, !equation.noise.has_white(), stream);
}

void NoiseTerms::plan_others(const std::vector<Expr> &rows, const std::vector<bool> &others,
                             bool truncates)
{
  GridEvaluator::Options options{2, system.discretisation, truncates, equation.fields};
  const unsigned first = equation.fields.n_components() + equation.fields.n_constrained();
  for (unsigned d = 0; d < drivers.size(); ++d)
  {
    const auto &[leaf, parity] = drivers[d];
    options.fields.push_back({"noise", Field::Role::evolved, 1, first + d, parity, parity});
    // W' = w
    const ModeSystem integral{
      1,     1, false, system.blocks->packed, Array<std::uint32_t>(system.blocks->n_modes(), 0U),
      {0, 1}};
    const std::uint64_t stream = substream(substream(equation.noise.seed, is_wiener(leaf) ? 1 : 2),
                                           std::llround(leaf->value.real()));
    if (others[d])
      increments.try_emplace(d, integral, std::vector{parity}, space, is_wiener(leaf), stream);
  }
  std::vector<Expr> parts;
  for (std::size_t input = 0; input < rows.size(); ++input)
  {
    parts.push_back(part_of(rows[input], others));
    options.parities.push_back(equation.fields[equation.inputs[input].row].row_walls);
  }
  evaluator.emplace(space, parts, Outcome::spectra, options);
}

unsigned NoiseTerms::n_transforms() const
{
  // Drawing the numbers for two halves costs about this many.
  constexpr unsigned per_draw = 12;
  return per_draw * ((response ? system.blocks->size : 0) + unsigned(increments.size())) +
         (evaluator ? evaluator->n_transforms() : 0);
}

// sum += factor phi_1(hA) B G dW
void NoiseTerms::add_kick(double h, double time, Spectra &arguments, Spectra &sum, double factor)
{
  const ModeSystem &blocks = *system.blocks;
  if (weights.size() > most_weights)
    weights.clear();
  std::vector<Complex> &table = weights[h];
  if (table.empty())
  {
    table.resize(blocks.entries.size());
    PhiFunctions phi(blocks.size, blocks.n_inputs);
    for (std::size_t b = 0; b < blocks.n_blocks(); ++b)
      phi.evaluate(blocks.block(b), h, 0, 1, &table[b * blocks.block_length()]);
  }
  Spectra inputs(equation.inputs.size());
  evaluator->spectra(time, arguments, inputs);
  add_block_products(blocks, table.data() + std::size_t(blocks.size) * blocks.size,
                     blocks.block_length(), driving(inputs), sum, factor);
}

// From real and imaginary parts to the components.
Spectra NoiseTerms::joined_parts(Spectra parts) const
{
  const unsigned size = system.blocks->size;
  for (std::size_t c = size; c < parts.size(); ++c)
    for (std::size_t mode = 0; mode < parts[c].size(); ++mode)
      parts[c - size][mode] += times(Complex(0, 1), parts[c][mode]);
  parts.resize(size);
  return parts;
}

NoiseTerms::Gain NoiseTerms::gain(const NumberedStep &step, double from, double to,
                                  const Spectra &state, bool is_aside)
{
  Gain gained;
  if (response && equation.needs_stages && !equation.op.varies() && !is_aside)
    gained.before = response->increment(step, from, (from + to) / 2);
  if (response)
    gained.after = response->increment(step, from, to);
  if (!gained.before.empty())
    response->subtract_propagated(step, from, to, gained.before, gained.after);
  gained = {joined_parts(std::move(gained.before)), joined_parts(std::move(gained.after))};
  if (evaluator)
    add_kicks(step, from, to, state, gained.after);
  return gained;
}

void NoiseTerms::add_kicks(const NumberedStep &step, double from, double to, const Spectra &state,
                           Spectra &sum)
{
  const unsigned size = system.blocks->size;
  const std::size_t first = equation.fields.n_components() + equation.fields.n_constrained();
  Spectra arguments = state;
  arguments.resize(first + drivers.size());
  for (auto &[d, path] : increments)
  {
    arguments[first + d] = path.increment(step, from, to)[0];
    arguments[first + d].resize(space.n_entries(), 0.);
  }
  // Equal parts share their weights, whatever the rounding of the time.
  const double h = static_cast<float>((to - from) / step.size) * step.size;
  if (!is_multiplicative || !equation.noise.is_stratonovich)
    return add_kick(h, (from + to) / 2, arguments, sum, 1);
  // A noise that is only added is independent of these, and so changes their mean in no first
  // order.
  Spectra predicted(size);
  add_kick(h, (from + to) / 2, arguments, predicted, 1);
  for (unsigned c = 0; c < size; ++c)
  {
    sum[c].resize(space.n_entries(), 0.);
    for (std::size_t mode = 0; mode < sum[c].size(); ++mode)
    {
      arguments[c][mode] += predicted[c][mode];
      sum[c][mode] += 0.5 * predicted[c][mode];
    }
  }
  add_kick(h, (from + to) / 2, arguments, sum, 0.5);
}
} // namespace tgm
