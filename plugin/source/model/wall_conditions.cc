#include "model/wall_conditions.h"

#include "base/slab.h"
#include "base/text.h"
#include "expression/fourier_symbol.h"
#include "model/condition_forms.h"

#include <algorithm>

namespace tgm
{
namespace
{
std::vector<SolvedCondition> parse_conditions(const Text &text, unsigned axis, const Scope &scope)
{
  if (axis >= scope.dimension && !trim(text.plain()).empty())
    throw InputError("A grid of dimension " + std::to_string(scope.dimension) +
                     " has no such wall.");
  std::vector<SolvedCondition> conditions;
  for (const Text &written : text.split(";"))
  {
    const SolvedCondition condition = solve_condition(written, axis, scope);
    for (const SolvedCondition &other : conditions)
      if (other.field == condition.field)
        throw InputError(
          quote(scope.fields[other.field]) +
          (other.gives_value == condition.gives_value
             ? " is given twice."
             : " has both a value and a slope. That is a clamped wall, which no sine or cosine "
               "series holds. With the value alone it is simply supported." +
                 legendre_remedy(axis)));
    conditions.push_back(condition);
  }
  return conditions;
}

Expr checked_value(const SolvedCondition &condition, unsigned axis, const Fields &fields,
                   const Scope &scope)
{
  Expr value = condition.value();
  const std::string text = quote(to_text(value, scope.fields));
  check_time_orders(value, fields);
  if (condition.gives_value && holds_fields(value))
    throw InputError("The value " + text + " holds a field, which only a slope may." +
                     legendre_remedy(axis));
  visit(value,
        [&](const Expr &e)
        {
          if (e->op == Op::derivative && holds_fields(e))
            throw InputError("A slope may hold the fields, but not their space derivatives." +
                             legendre_remedy(axis));
        });
  if (value->complex && !scope.complex_fields)
    throw InputError(text + " is complex, but the equation is real.");
  return value;
}

// Changes the kinds along an axis until all couplings allow them, if that can be done.
bool mend_kinds(const LinearOperator &op, Fields &fields, unsigned axis)
{
  const Parity bits = bits_of(1U << axis);
  std::vector<std::optional<Parity>> of_field(fields.size());
  std::vector<std::optional<Parity>> of_row(fields.size());
  for (std::size_t anchor = 0; anchor < fields.size(); ++anchor)
  {
    Parity &own = fields[anchor].odd_walls;
    own = *(of_field[anchor] = of_field[anchor].value_or(own & bits));
    for (std::size_t round = 0; round < 2 * fields.size(); ++round)
      for (const LinearOperator::Term &term : op.terms)
        for (const auto &part : term.derivatives)
        {
          const Parity flip = term.flip(part.first) & bits;
          std::optional<Parity> &field = of_field[term.field];
          std::optional<Parity> &row = of_row[term.row];
          if (field && row && (*field ^ flip) != *row)
            return false;
          if (field)
            row = *field ^ flip;
          else if (row)
            field = *row ^ flip;
        }
  }
  return true;
}

// Whether all fields of a row such as that of incompressibility vanish on a wall.
bool has_no_slip(const LinearOperator &op, const Fields &fields, Wall wall)
{
  for (unsigned row = 0; row < fields.size(); ++row)
  {
    std::set<unsigned> held;
    bool is_divergence = true;
    for (const LinearOperator::Term &term : op.terms)
      if (term.row == row)
      {
        held.insert(term.field);
        is_divergence = is_divergence && term.time_order == 0 &&
                        is_odd_at(fields[term.field].odd_walls, wall) &&
                        parity_of(term.derivatives.begin()->first) != 0;
      }
    if (is_divergence && held.size() > 1)
      return true;
  }
  return false;
}

[[noreturn]] void refuse_coupling(const LinearOperator &op, const Fields &fields, unsigned row,
                                  unsigned axis)
{
  const std::string name = {"xyz"[axis]};
  Fields mended = fields;
  if (!mend_kinds(op, mended, axis))
    throw ProblemError(part::left_hand_side,
                       "The left-hand side has an odd derivative along " + name +
                         ", which turns the sines or cosines of that axis's walls into each "
                         "other. Move the term to Source, or take the walls off that axis in "
                         "Grid/Boundary and Walls." +
                         legendre_remedy(axis));
  std::string text =
    has_no_slip(op, fields, {axis, false}) || has_no_slip(op, fields, {axis, true})
      ? "That is a no-slip wall, which no sine or cosine series holds. A free-slip wall fits. "
      : "";
  text += "Row " + std::to_string(row + 1) +
          " of the left-hand side couples fields whose kinds of wall along " + name +
          " do not match: an odd derivative needs opposite kinds, and an even one the same. On "
          "each of these walls, ";
  text += quote(conditions_text(mended, {}, {axis, false})) + " would work, and so would ";
  for (Field &field : mended)
    field.odd_walls ^= 1U << axis;
  throw ProblemError(part::walls[2 * axis], text +
                                              quote(conditions_text(mended, {}, {axis, false})) +
                                              ", with any values. Or move the coupling to Source." +
                                              legendre_remedy(axis));
}
} // namespace

Parity parity_of(const Grid &grid)
{
  Parity parity = 0;
  for (unsigned a = 0; a < 3; ++a)
    parity |=
      grid.axis(a).boundary == Boundary::dirichlet && !is_legendre(grid.axis(a)) ? 1U << a : 0;
  return parity;
}

Boundary with_named_walls(Boundary boundary, const WallTexts &texts, unsigned axis)
{
  const bool names_lower = !trim(texts[2 * axis].plain()).empty();
  const bool names_upper = !trim(texts[2 * axis + 1].plain()).empty();
  if (boundary != Boundary::open || names_lower == names_upper)
    return boundary;
  return names_lower ? Boundary::open_upper : Boundary::open_lower;
}

bool names_axis(const WallTexts &texts, unsigned axis)
{
  return !trim(texts[2 * axis].plain()).empty() || !trim(texts[2 * axis + 1].plain()).empty();
}

std::vector<Parity> parse_wall_kinds(const WallTexts &texts, const Grid &grid, const Scope &scope)
{
  std::vector<Parity> parities(scope.fields.size(), parity_of(grid));
  // Mistakes in a text come before what another leaves out.
  std::array<std::vector<SolvedCondition>, 6> conditions;
  const auto has_kinds = [&](unsigned axis)
  {
    return (names_axis(texts, axis) || is_half_open(grid.axis(axis))) &&
           !is_legendre(grid.axis(axis));
  };
  for (unsigned number = 0; number < 6; ++number)
    if (has_kinds(number / 2))
      conditions[number] = blame(part::walls[number], [&]
                                 { return parse_conditions(texts[number], number / 2, scope); });
  for (unsigned number = 0; number < 6; ++number)
    for (unsigned f = 0; f < parities.size() && has_kinds(number / 2); ++f)
    {
      const Wall wall = Wall::of(number);
      // The far side of an absorbing layer is a wall of the same kind.
      const bool is_half = is_half_open(grid.axis(wall.axis));
      if (is_half && is_open_at(grid.axis(wall.axis), wall.is_upper))
      {
        if (!conditions[number].empty())
          throw ProblemError(part::walls[number], "This end is open, and takes no condition.");
        continue;
      }
      const auto found =
        std::find_if(conditions[number].begin(), conditions[number].end(),
                     [f](const SolvedCondition &condition) { return condition.field == f; });
      if (found == conditions[number].end() && !grid.axis(wall.axis).has_walls())
        throw ProblemError(
          part::walls[number],
          "This wall has no condition for " + quote(scope.fields[f]) + ". Give one, such as '" +
            scope.fields[f] + " = 0' or '" + left_side(scope.fields[f], false, wall.axis) +
            " = 0'" +
            (is_half
               ? "."
               : ", or set Grid/Boundary to dirichlet or neumann for all that is left out. A wall "
                 "with no condition, such as an outflow, needs Grid/Basis = legendre."));
      const bool gives_value =
        found != conditions[number].end() ? found->gives_value : is_odd_at(parity_of(grid), wall);
      if (gives_value != is_odd_at(parities[f], wall))
        parities[f] ^= 1U << (wall.axis + (wall.is_upper && !is_half ? 3 : 0));
    }
  return parities;
}

void set_walls(Problem &problem, const WallTexts &texts, const Scope &scope)
{
  std::vector<WallValue> values;
  std::vector<WallCondition> conditions;
  const auto parse = [&](Wall wall)
  {
    const Text &text = texts[wall.number()];
    if (is_legendre(problem.grid.axis(wall.axis)))
      for (const Text &written : text.split(";"))
        conditions.push_back(legendre_condition(written, wall, problem.fields, scope));
    else
      for (const SolvedCondition &condition : parse_conditions(text, wall.axis, scope))
        if (const Expr value = checked_value(condition, wall.axis, problem.fields, scope);
            !is_zero(value))
          values.push_back({condition.field, wall, value});
  };
  for (unsigned number = 0; number < 6; ++number)
    blame(part::walls[number], [&] { parse(Wall::of(number)); });
  problem.wall_values = values;
  problem.conditions = conditions;
}

std::string conditions_text(const Fields &fields, const std::vector<WallValue> &values, Wall wall)
{
  std::vector<std::string> conditions;
  for (unsigned f = 0; f < fields.size(); ++f)
  {
    std::string value = "0";
    for (const WallValue &given : values)
      if (given.field == f && given.wall.number() == wall.number())
        value = to_text(given.value, fields.names());
    conditions.push_back(
      left_side(fields[f].name, is_odd_at(fields[f].odd_walls, wall), wall.axis) + " = " + value);
  }
  return join(conditions, "; ");
}

void check_couplings(const LinearOperator &op, const Fields &fields, const Grid &grid)
{
  const Parity walls = axes_with_walls(grid);
  for (const LinearOperator::Term &term : op.terms)
  {
    if (term.multiplier)
      blame(part::left_hand_side, [&] { term.multiplier->require_parity(walls); });
    for (const auto &part : term.derivatives)
      for (unsigned a = 0; a < 3; ++a)
        if (((fields[term.field].odd_walls ^ term.flip(part.first) ^ fields[term.row].row_walls) &
             bits_of(walls & 1U << a)) != 0)
          refuse_coupling(op, fields, term.row, a);
  }
}
} // namespace tgm
