#include "evaluation/symbol.h"

#include "evaluation/constrained_modes.h"
#include "evaluation/tuple_index.h"

#include <algorithm>

namespace tgm
{
namespace
{
// The value of each term of the operator, line by line. Summing in extended precision gives equal
// values to modes such as (3, 4) and (5, 0), which can then share a block.
class Symbol
{
public:
  // What a line's values depend on: for each part, the real and imaginary sums of its monomials
  // without the factor along the line, and the sum of their magnitudes. With a symbol, the line's
  // indices follow.
  using Line = std::vector<std::array<long double, 3>>;

  Symbol(const Problem &problem, const Space &space, Discretisation kind)
    : odd_axes(problem.op.odd_axes()), space(space)
  {
    for (const Field &field : problem.fields)
      dirichlet_axes &= odd_at_both(field.odd_walls) & space.walls;
    for (const LinearOperator::Term &term : problem.op.terms)
    {
      const Field &field = problem.fields[term.field];
      // In a mode that is empty for a field, only its highest time derivative is left, as it is
      // next to that mode. So nothing grows there.
      const auto factors = [&](unsigned position, const Orders &orders)
      {
        const unsigned axis = space.order[position];
        const ModeAxis modes = space.modes_of(axis, field.odd_walls);
        std::vector<long double> table(modes.size);
        for (std::size_t index = 0; index < table.size(); ++index)
          if (!modes.is_empty(index))
            table[index] = modes.derivative_factor(index, orders[axis], kind);
          else if (term.time_order == field.order && field.order > 0 && orders[axis] % 2 == 0)
            table[index] = modes.derivative_factor(1, orders[axis], kind);
        return table;
      };
      const std::size_t first_part = parts.size();
      std::map<unsigned, std::size_t> part_of_order;
      for (const auto &[orders, coefficient] : term.derivatives)
      {
        const auto [part, is_new] = part_of_order.emplace(orders[0], parts.size());
        if (is_new)
          parts.push_back({factors(0, orders), {}});
        parts[part->second].monomials.push_back(
          {coefficient * imaginary_power(total_order(orders)) *
             space.turn(field.odd_walls, term.flip(orders)),
           factors(1, orders), factors(2, orders)});
      }
      terms.push_back(
        {first_part, parts.size(),
         part_of_order.size() > part_of_order.count(0) || term.multiplier || space.modes[0].wall,
         term.time_order == problem.fields[term.field].order || problem.fields.n_constrained() > 0,
         term.symbol, term.multiplier, field.odd_walls});
    }
  }

  Line line(std::size_t middle, std::size_t slowest) const
  {
    Line sums(parts.size());
    for (std::size_t p = 0; p < parts.size(); ++p)
      for (const Monomial &monomial : parts[p].monomials)
      {
        const long double product = monomial.middle[middle] * monomial.slowest[slowest];
        sums[p][0] += monomial.coefficient.real() * product;
        sums[p][1] += monomial.coefficient.imag() * product;
        sums[p][2] += std::abs(std::abs(monomial.coefficient) * product);
      }
    if (std::any_of(terms.begin(), terms.end(),
                    [](const Term &term) { return bool(term.multiplier); }))
      sums.push_back({static_cast<long double>(middle), static_cast<long double>(slowest), 0});
    return sums;
  }

  // Unless it is the line's first, `values` holds those of another mode of the line.
  void evaluate(const Line &line, std::size_t along, bool is_first, Complex *values) const
  {
    for (std::size_t t = 0; t < terms.size(); ++t)
    {
      const Term &term = terms[t];
      if (!is_first && !term.varies_along)
        continue;
      long double real = 0;
      long double imag = 0;
      long double magnitude = 0;
      for (std::size_t p = term.first_part; p < term.end_part; ++p)
      {
        const long double factor = parts[p].along[along];
        real += line[p][0] * factor;
        imag += line[p][1] * factor;
        if (term.leading)
          magnitude += line[p][2] * std::abs(factor);
      }
      if (term.symbol)
        real = term.symbol(static_cast<double>(real));
      // A leading coefficient that is only rounding error is zero.
      constexpr double rounding = 1e-14;
      const bool cancels = term.leading && std::abs(real) + std::abs(imag) < rounding * magnitude;
      values[t] = cancels ? 0. : Complex(static_cast<double>(real), static_cast<double>(imag));
      if (term.multiplier)
      {
        ModeIndex index{along};
        index[space.order[1]] = static_cast<std::size_t>(line.back()[0]);
        index[space.order[2]] = static_cast<std::size_t>(line.back()[1]);
        values[t] *= space.value_of(*term.multiplier, index, term.parity);
      }
    }
  }

  const Parity odd_axes;
  Parity dirichlet_axes = ~0U; // of all fields

private:
  struct Monomial
  {
    Complex coefficient;
    std::vector<long double> middle, slowest;
  };
  // The monomials of a term that are of one order along the line.
  struct MonomialGroup
  {
    std::vector<long double> along;
    std::vector<Monomial> monomials;
  };
  struct Term
  {
    std::size_t first_part, end_part;
    bool varies_along;
    bool leading;
    std::function<double(double)> symbol;
    SymbolPointer multiplier;
    Parity parity;
  };
  const Space &space;
  std::vector<MonomialGroup> parts;
  std::vector<Term> terms;
};

// For each mode of an axis, one that has the same matrices. Dirichlet walls leave their first and
// last mode empty, so those borrow a neighbour's.
std::vector<std::size_t> representatives(const ModeAxis &modes, bool even, bool dirichlet)
{
  std::vector<std::size_t> indices;
  for (std::size_t index = modes.owned.begin; index < modes.owned.end(); ++index)
    indices.push_back(dirichlet ? std::clamp<std::size_t>(index, 1, modes.period / 2 - 1)
                      : even    ? std::labs(modes.number(index))
                                : index);
  return indices;
}

// In the spectrum's order of axes.
std::array<std::vector<std::size_t>, 3> representatives(const Symbol &symbol, const Space &space)
{
  std::array<std::vector<std::size_t>, 3> indices;
  for (unsigned position = 0; position < 3; ++position)
  {
    const unsigned axis = space.order[position];
    indices[position] = representatives(space.modes[axis], (symbol.odd_axes >> axis & 1U) == 0,
                                        (symbol.dirichlet_axes >> axis & 1U) != 0);
  }
  return indices;
}

// Blocks are numbered in the order of the spectrum, so that a step reads their weights in order.
void number_blocks(const Symbol &symbol, const Space &space, std::size_t n_terms,
                   TupleIndex &distinct, Array<std::uint32_t> &block_of_mode)
{
  const std::array<std::vector<std::size_t>, 3> indices = representatives(symbol, space);
  // For each line, its sums and the first line that has them.
  std::map<Symbol::Line, std::size_t> known_lines;
  std::vector<const std::pair<const Symbol::Line, std::size_t> *> lines;
  for (const std::size_t slowest : indices[2])
    for (const std::size_t middle : indices[1])
    {
      Symbol::Line sums = symbol.line(middle, slowest);
      // A NaN would break the map's order.
      if (!std::all_of(sums.begin(), sums.end(),
                       [](const auto &sum) { return std::isfinite(sum[2]); }))
        throw InputError(operator_is_not_finite);
      lines.push_back(&*known_lines.try_emplace(std::move(sums), lines.size()).first);
    }
  block_of_mode.assign(space.n_modes(), 0);
  std::vector<Complex> values(n_terms);
  std::size_t line = 0;
  space.for_each_row(
    [&](const ModeRow &row)
    {
      const auto &[sums, first_alike] = *lines[line];
      std::uint32_t *blocks = &block_of_mode[row.modes.begin];
      const std::size_t *along = &indices[0][row.start[0] - space.modes[0].owned.begin];
      if (first_alike < line)
        std::copy_n(blocks - (space.strips.place_of(line) - space.strips.place_of(first_alike)) *
                               row.modes.size,
                    row.modes.size, blocks);
      else
        for (std::size_t i = 0; i < row.modes.size; ++i)
        {
          symbol.evaluate(sums, along[i], i == 0, values.data());
          blocks[i] = distinct.insert(values.data());
        }
      line = line + 1 < lines.size() ? line + 1 : 0;
    });
}

// Returns false if the highest time derivatives cannot be solved for in some mode.
bool fill_system(const StateEquation &equation, const Space &space, Discretisation kind,
                 ModeSystem &system)
{
  const Companion form = equation.fields.companion();
  system.size = form.size();
  system.n_inputs = static_cast<unsigned>(equation.inputs.size());
  const Symbol symbol(equation, space, kind);
  TupleIndex distinct(equation.op.terms.size());
  number_blocks(symbol, space, equation.op.terms.size(), distinct, system.block_of_mode);

  const auto n = static_cast<unsigned>(equation.fields.size());
  const unsigned n_columns = system.size + system.n_inputs;
  system.entries.assign(distinct.size() * system.block_length(), 0.);
  std::vector<Complex> leading(std::size_t(n) * n);
  std::vector<Complex> rest(std::size_t(n) * n_columns);
  for (std::size_t block = 0; block < distinct.size(); ++block)
  {
    // leading * (highest derivatives) = rest * (state, inputs)
    std::fill(leading.begin(), leading.end(), 0.);
    std::fill(rest.begin(), rest.end(), 0.);
    const Complex *value = distinct.tuple(block);
    for (const LinearOperator::Term &term : equation.op.terms)
      if (term.time_order == equation.fields[term.field].order)
        leading[term.field * n + term.row] += *value++;
      else
        rest[form.component(term.field, term.time_order) * n + term.row] -= *value++;
    for (unsigned j = 0; j < system.n_inputs; ++j)
      rest[(system.size + j) * n + equation.inputs[j].row] = 1;
    if (!solve(n, n_columns, leading.data(), rest.data()))
      return false;
    form.fill_block(rest, &system.entries[block * system.block_length()]);
  }
  if (!all_finite(as_doubles(system.entries.data()), 2 * system.entries.size()))
    throw InputError(operator_is_not_finite);
  system.real = !space.complex && (symbol.odd_axes & ~space.walls) == 0;
  system.packed = space.is_packed;
  return true;
}
} // namespace

void for_each_mode(const Problem &equation, const Space &space, Discretisation kind,
                   const std::function<void(std::size_t mode, const Complex *values)> &see)
{
  const Symbol symbol(equation, space, kind);
  const std::array<std::vector<std::size_t>, 3> indices = representatives(symbol, space);
  std::vector<Complex> values(equation.op.terms.size());
  const auto own_index = [&](unsigned position, const ModeIndex &index)
  {
    const unsigned axis = space.order[position];
    return index[axis] - space.modes[axis].owned.begin;
  };
  space.for_each_row(
    [&](const ModeRow &row)
    {
      const Symbol::Line sums =
        symbol.line(indices[1][own_index(1, row.start)], indices[2][own_index(2, row.start)]);
      for (std::size_t i = 0; i < row.modes.size; ++i)
      {
        symbol.evaluate(sums, indices[0][own_index(0, row.start) + i], i == 0, values.data());
        see(row.modes.begin + i, values.data());
      }
    });
}

std::optional<ModeSystem> unconstrained_system(const StateEquation &equation, const Space &space,
                                               Discretisation kind)
{
  ModeSystem system;
  bool is_regular = equation.fields.n_constrained() == 0;
  blame(part::linear_operator,
        [&]
        {
          space.communicator.together(
            [&] { is_regular = is_regular && fill_system(equation, space, kind, system); });
        });
  return space.communicator.any(!is_regular) ? std::nullopt : std::optional(std::move(system));
}

ModeSystem make_mode_system(const StateEquation &equation, const Space &space, Discretisation kind)
{
  std::optional<ModeSystem> system = unconstrained_system(equation, space, kind);
  return system ? std::move(*system) : ConstrainedModes(equation, space, kind).system;
}
} // namespace tgm
