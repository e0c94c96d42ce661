#include "evaluation/constrained_modes.h"

#include "analysis/lifting.h"
#include "base/text.h"
#include "evaluation/tuple_index.h"
#include "green/reduction.h"
#include "green/small_matrix.h"
#include "model/condition_forms.h"

#include <algorithm>

namespace tgm
{
namespace
{
// Lifting turns a slope on a wall into a source, which the user would look for in vain.
[[noreturn]] void refuse_fields_in_constraint(const StateEquation &equation, unsigned row)
{
  const std::string number = std::to_string(row + 1);
  for (const LinearOperator::Term &term : equation.op.terms)
    if (const auto wall = equation.lifting && term.row == row
                            ? equation.lifting->wall_that_holds_fields(term.field)
                            : std::nullopt)
      throw ProblemError(part::walls[wall->number()],
                         "The slope of " + quote(equation.fields[term.field].name) +
                           " holds a field, but must be known, since row " + number +
                           " constrains it." + legendre_remedy(wall->axis));
  throw ProblemError(part::source,
                     "Row " + number +
                       " constrains fields that have a time derivative, so its source must be a "
                       "known function, and can hold no field or callback.");
}

// One mode's equations, from the values of the operator's terms.
class ModeEquations : public Reduction
{
public:
  explicit ModeEquations(const StateEquation &equation)
    : Reduction(equation.fields.n_components(), equation.fields.n_constrained(),
                static_cast<unsigned>(equation.inputs.size())),
      equation(equation), n(equation.fields.n_components())
  {
    for (const SourceRow &input : equation.inputs)
      is_known.push_back(static_cast<char>(!equation.array_source &&
                                           kind_of(equation.source[input.row]) == TermKind::known));
  }

  std::vector<char> is_known; // for each input: whether it holds no field

  // The row of a field's equation is the number of the unknown that it would give.
  unsigned unknown_of(unsigned f) const
  {
    const Field &field = equation.fields[f];
    return field.component + std::max(field.order, 1U) - 1;
  }

  [[noreturn]] void refuse(unsigned row, const std::string &cause) const
  {
    const auto number = equation.fields.number_of(equation.fields.of_component(row));
    throw ProblemError(part::left_hand_side,
                       "Row " + std::to_string(number + 1) + ", " +
                         quote(to_text(equation.op, number, equation.fields.names())) + ", " +
                         cause);
  }

  std::optional<unsigned> reduce(const Complex *values)
  {
    clear();
    for (const Field &field : equation.fields)
      for (unsigned c = field.component; c + 1 < field.component + field.order; ++c)
      {
        add_left(c, c, 1);
        add_right(c, c + 1, 1);
      }
    for (const LinearOperator::Term &term : equation.op.terms)
      if (const Field &field = equation.fields[term.field]; term.time_order == field.order)
        add_left(unknown_of(term.row), unknown_of(term.field), *values++);
      else
        add_right(unknown_of(term.row), field.component + term.time_order, -*values++);
    for (unsigned j = 0; j < equation.inputs.size(); ++j)
      add_right(unknown_of(equation.inputs[j].row), n + j, 1);
    return solve(is_known);
  }

  // Column-major. Each field by itself, as if nothing constrained it, is preferred if it keeps the
  // constraints as the whole system does: its modes share blocks, and no component needs another.
  void fill_operator(const Complex *values, Complex *block)
  {
    constexpr double rounding = 1e-12;
    for (unsigned j = 0; j < n; ++j)
      for (unsigned i = 0; i < n; ++i)
        block[j * n + i] = corrected_response(i, j);
    if (!has_constraints())
      return;
    plain.assign(std::size_t(n) * n, 0.);
    leading.assign(equation.fields.size(), 0.);
    for (const Field &field : equation.fields)
      for (unsigned c = field.component; c + 1 < field.component + field.order; ++c)
        plain[(c + 1) * n + c] = 1;
    for (const bool is_leading : {true, false})
      for (std::size_t t = 0; t < equation.op.terms.size(); ++t)
      {
        const LinearOperator::Term &term = equation.op.terms[t];
        const Field &field = equation.fields[term.field];
        if (term.row != term.field || field.order == 0 ||
            (term.time_order == field.order) != is_leading)
          continue;
        if (is_leading)
          leading[term.field] += values[t];
        else if (leading[term.field] != 0.)
          plain[(field.component + term.time_order) * n + unknown_of(term.row)] -=
            values[t] / leading[term.field];
      }
    for (unsigned j = 0; j < n; ++j)
      for (unsigned i = 0; i < n; ++i)
      {
        Complex sum = plain[j * n + i];
        double size = taxicab(sum) + taxicab(block[j * n + i]);
        for (unsigned k = 0; k < n; ++k)
          if (plain[k * n + i] != 0.)
          {
            const Complex term = times(plain[k * n + i], correction(k, j));
            sum += term;
            size += taxicab(term);
          }
        if (taxicab(sum - block[j * n + i]) > rounding * size)
          return;
      }
    std::copy(plain.begin(), plain.end(), block);
  }

private:
  const StateEquation &equation;
  unsigned n;
  std::vector<Complex> plain, leading;
};

// Single modes may be singular, as k = 0 often is. One that has nothing special about it must not.
void require_unique_solution(const StateEquation &equation, Discretisation kind)
{
  std::vector<Axis> axes;
  for (unsigned a = 0; a < equation.grid.dimension(); ++a)
    axes.push_back(
      {3, 0, (equation.grid.axis(a).upper - equation.grid.axis(a).lower) / std::sqrt(2.1 + a)});
  const Space space(Grid(axes), true);
  std::vector<Complex> values;
  for_each_mode(equation, space, kind,
                [&](std::size_t /*mode*/, const Complex *own)
                { values.assign(own, own + equation.op.terms.size()); });
  ModeEquations equations(equation);
  if (const std::optional<unsigned> row = equations.reduce(values.data()))
    equations.refuse(*row, "is a constraint that would have to be differentiated twice in time to "
                           "give the other fields. Write its time derivative in its place.");
  for (const auto &[row, weights] : equations.empty_rows())
  {
    std::string free;
    for (unsigned f = 0; f < equation.fields.size(); ++f)
      free = equations.is_free(equations.unknown_of(f)) ? equation.fields[f].name : free;
    equations.refuse(
      row, "says nothing that the others do not, so there is no unique solution: nothing decides " +
             quote(free) + ".");
  }
  const unsigned n = equation.fields.n_components();
  for (unsigned input = 0; input < equation.inputs.size(); ++input)
    for (unsigned c = 0; c < n && equations.is_known[input] == 0; ++c)
      if (equations.correction(c, n + input) != 0.)
        refuse_fields_in_constraint(equation, equation.inputs[input].row);
}

// The highest cosine between walls has no slope at the grid's points. So nothing pins that mode of
// a pressure, which would take up the truncation error of the wall values. Returns the axes of this
// kind for each field.
std::vector<Parity> axes_with_blind_mode(const StateEquation &equation)
{
  std::vector<Parity> axes(equation.fields.size());
  for (const LinearOperator::Term &term : equation.op.terms)
    for (const auto &part : term.derivatives)
      if (equation.lifting && equation.fields[term.field].order == 0)
        axes[term.field] |= term.flip(part.first) & axes_with_walls(equation.grid);
  return axes;
}

bool is_highest(const Space &space, std::size_t mode, Parity axes, Parity parity)
{
  if (axes == 0)
    return false;
  const ModeIndex index = space.index_of(mode);
  for (unsigned a = 0; a < 3; ++a)
    if ((axes >> a & 1U) != 0 && space.modes_of(a, parity).is_nyquist(index[a]))
      return true;
  return false;
}
} // namespace

ConstrainedModes::ConstrainedModes(const StateEquation &equation, const Space &space,
                                   Discretisation kind)
{
  const unsigned n = equation.fields.n_components();
  const unsigned m = equation.fields.n_constrained();
  const auto n_inputs = static_cast<unsigned>(equation.inputs.size());
  const std::size_t n_modes = space.n_modes();
  drive = shift = ModeMap(n, n_inputs, n_modes, space.is_packed);
  from_source = from_rate = ModeMap(m, n_inputs, n_modes, space.is_packed);
  from_state = ModeMap(m, n, n_modes, space.is_packed);
  correction = ModeMap(n, n, n_modes, space.is_packed);
  system.size = std::max(n, 1U);
  system.block_of_mode.assign(n_modes, 0);
  TupleIndex distinct(std::size_t(system.size) * system.size);
  std::vector<Complex> block(std::size_t(system.size) * system.size);

  ModeEquations equations(equation);
  const std::vector<char> &is_known = equations.is_known;
  const std::vector<Parity> blind_axes = axes_with_blind_mode(equation);
  const auto reduce = [&](std::size_t mode, const Complex *values)
  {
    equations.reduce(values);
    equations.fill_operator(values, block.data());
    if (!all_finite(as_doubles(block.data()), 2 * block.size()))
      throw ProblemError(part::linear_operator, operator_is_not_finite);
    system.block_of_mode[mode] = distinct.insert(block.data());
    for (const auto &[row, weights] : equations.empty_rows())
      if (std::any_of(weights.begin(), weights.end(), [](Complex weight) { return weight != 0.; }))
        conditions.push_back(
          {mode, equation.fields.number_of(equation.fields.of_component(row)), weights});
    for (unsigned i = 0; i < n + m; ++i)
    {
      if (const Field &field = equation.fields.of_component(i);
          is_highest(space, mode, blind_axes[equation.fields.number_of(field)], field.odd_walls))
        continue;
      for (unsigned j = 0; j < n; ++j)
        if (i < n)
          correction.set(i, j, mode, equations.correction(i, j));
        else
          from_state.set(i - n, j, mode, equations.corrected_response(i, j));
      for (unsigned j = 0; j < n_inputs; ++j)
      {
        const Complex moved = equations.correction(i, n + j);
        (i < n ? drive : from_source)
          .set(i < n ? i : i - n, j, mode,
               is_known[j] != 0 ? equations.corrected_response(i, n + j)
                                : equations.response(i, n + j));
        if (is_known[j] != 0)
          (i < n ? shift : from_rate).set(i < n ? i : i - n, j, mode, moved);
        else if (i < n && moved != 0.)
        {
          // In a single mode, a source that holds the fields would decide them at once.
          conditions.push_back({mode, equation.inputs[j].row, std::vector<Complex>(n + n_inputs)});
          conditions.back().weights[n + j] = 1;
        }
      }
    }
  };
  require_unique_solution(equation, kind);
  blame(part::left_hand_side, [&]
        { space.communicator.together([&] { for_each_mode(equation, space, kind, reduce); }); });
  for (ModeMap *map : {&drive, &shift, &from_state, &from_source, &from_rate, &correction})
    map->settle(space.communicator);

  for (unsigned c = 0; c < n; ++c)
    if (drive.has_row(c))
      driven.push_back(c);
  system.n_inputs = static_cast<unsigned>(driven.size());
  system.entries.assign(distinct.size() * system.block_length(), 0.);
  for (std::size_t number = 0; number < distinct.size(); ++number)
  {
    Complex *entries = &system.entries[number * system.block_length()];
    std::copy_n(distinct.tuple(number), block.size(), entries);
    for (std::size_t j = 0; j < driven.size(); ++j)
      entries[block.size() + j * system.size + driven[j]] = 1;
  }
  system.packed = space.is_packed;
  system.real =
    !space.complex && !space.communicator.any(std::any_of(
                        system.entries.begin(), system.entries.end(),
                        [&](Complex entry) { return entry.imag() != 0 && !space.is_packed; }));
}
} // namespace tgm
