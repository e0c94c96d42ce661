#include "analysis/line_equations.h"

#include "analysis/rewriting.h"
#include "analysis/state_equation.h"
#include "analysis/walled_system.h"
#include "base/text.h"
#include "expression/functions.h"
#include "model/terms.h"

namespace tgm
{
namespace
{
LineTerms along(const AxisTerms &terms, unsigned axis)
{
  LineTerms grouped;
  for (AxisTerm term : terms)
  {
    const LineTerm own{term.field,
                       term.time_order,
                       std::exchange(term.orders[axis], 0),
                       term.coefficient,
                       term.flux_axis.has_value(),
                       {}};
    const auto is_alike = [&](const LineTerm &other)
    {
      return std::tie(other.field, other.time_order, other.order, other.is_flux) ==
               std::tie(own.field, own.time_order, own.order, own.is_flux) &&
             same(other.coefficient, own.coefficient);
    };
    auto found = std::find_if(grouped.begin(), grouped.end(), is_alike);
    if (found == grouped.end())
      found = grouped.insert(found, own);
    found->parts.push_back(term);
  }
  return grouped;
}

// The axes along which a term does anything.
unsigned axes_of(const AxisTerm &term, const Grid &grid)
{
  unsigned axes =
    axes_of(term.coefficient, grid) | (term.symbol ? uses_space & ~legendre_axes(grid) : 0);
  for (unsigned a = 0; a < 3; ++a)
    axes |= term.order_along(a) > 0 ? 1U << a : 0;
  return axes;
}

// Up to their field.
bool are_alike(const LineTerms &a, const LineTerms &b)
{
  constexpr double rounding = 1e-14;
  const auto sum_of = [](const LineTerm &term)
  {
    Complex sum = 0;
    for (const AxisTerm &part : term.parts)
      sum += part.factor;
    return sum;
  };
  return std::is_permutation(a.begin(), a.end(), b.begin(), b.end(),
                             [&](const LineTerm &p, const LineTerm &q)
                             {
                               return std::tie(p.time_order, p.order, p.is_flux) ==
                                        std::tie(q.time_order, q.order, q.is_flux) &&
                                      same(p.coefficient, q.coefficient) &&
                                      std::abs(sum_of(p) - sum_of(q)) <=
                                        rounding * std::abs(sum_of(p));
                             });
}

bool are_alike(const LineEquation &a, const LineEquation &b)
{
  return are_alike(a.rows[0].terms, b.rows[0].terms) &&
         std::equal(a.conditions.begin(), a.conditions.end(), b.conditions.begin(),
                    b.conditions.end(),
                    [](const auto &p, const auto &q)
                    { return p.wall.is_upper == q.wall.is_upper && are_alike(p.terms, q.terms); });
}

bool is_smooth_in_time(const Expr &e, const Problem &problem)
{
  // Without an end, so that a run which is extended steps as a longer one does.
  const Region region = region_of(problem.grid, {problem.start_time, HUGE_VAL});
  const RealParts parts = real_parts(e);
  return !may_break_in_time(parts.real, region) && !may_break_in_time(parts.imag, region);
}

// Takes the operators of the side axes out of the rows, for one choice of the main axis.
class Separator
{
public:
  Separator(StateEquation &equation, const WalledSystem &system, unsigned main_axis)
    : equation(equation), system(system),
      rows(system.rows), result{{main_axis, equation.fields, {}}}
  {
    for (unsigned a = 0; a < 3 && obstacle.empty(); ++a)
      if (a != main_axis && is_legendre(equation.grid.axis(a)))
        separate_side(a);
  }

  // Why the operator does not separate so. Empty if it does.
  std::string obstacle;

  LegendreEquation finish()
  {
    const Fields &fields = equation.fields;
    for (unsigned f = 0; f < fields.size(); ++f)
      result.main.rows.push_back({system.row_numbers[f], along(rows[f], result.main.axis)});
    add_sources();
    for (const WalledSystem::Condition &condition : system.conditions)
      add_wall_value(condition);
    result.side_sources.resize(fields.size());
    for (const SideAxis &side : result.sides)
      for (unsigned f = 0; f < fields.size(); ++f)
        for (const InputLadder &value : side.fields[f].values)
          if (value[0] && !result.side_sources[f])
          {
            result.side_sources[f] = static_cast<unsigned>(result.inputs.size());
            result.inputs.push_back({f});
            result.main.rows[f].sources.push_back({{result.side_sources[f]}});
          }
    result.main.n_inputs = static_cast<unsigned>(result.inputs.size());
    result.unimposed = system.unimposed;
    return result;
  }

private:
  std::string name_of(unsigned f) const { return quote(equation.fields[f].name); }

  LineEquation kind_of_field(unsigned f, unsigned axis, Complex &scale)
  {
    AxisTerms own;
    for (AxisTerm term : std::exchange(rows[f], {}))
      if (const unsigned axes = axes_of(term, equation.grid); (axes >> axis & 1U) == 0)
        rows[f].push_back(term);
      else
      {
        if (axes != 1U << axis || term.time_order > 0 || std::exchange(term.field, 0) != f)
          obstacle = "a term of row " + std::to_string(system.row_numbers[f] + 1) + " acts along " +
                     "xyz"[axis] + ", and also along another axis, in time or on another field";
        own.push_back(term);
      }
    const auto highest = std::max_element(own.begin(), own.end(),
                                          [&](const AxisTerm &a, const AxisTerm &b)
                                          { return a.order_along(axis) < b.order_along(axis); });
    scale = highest == own.end() ? 0 : highest->factor;
    for (AxisTerm &term : own)
      term.factor /= scale;
    own.push_back({0, 1});

    LineEquation kind{axis, {}, {{system.row_numbers[f], along(own, axis)}}};
    kind.fields.push_back({equation.fields[f].name, Field::Role::evolved, 1, 0, 0, 0});
    for (const WalledSystem::Condition &condition : system.conditions)
    {
      const bool is_across = condition.wall.axis == axis;
      if (is_across && kind_of(condition.value) != TermKind::known)
        obstacle = quote(condition.text) + " is not linear, or has a coefficient that varies";
      AxisTerms terms = condition.terms;
      for (AxisTerm &term : terms)
      {
        const unsigned axes = axes_of(term, equation.grid);
        if (std::exchange(term.field, 0) != condition.terms[0].field ||
            (is_across ? (axes & ~(1U << axis)) != 0 || term.time_order > 0
                       : (axes >> axis & 1U) != 0))
          obstacle = quote(condition.text) +
                     " holds another field, a time derivative or a derivative along its wall";
      }
      if (is_across && condition.terms[0].field == f)
        kind.conditions.push_back(
          {condition.wall, condition.text, along(terms, axis), {{kind.n_inputs++}}});
    }
    return kind;
  }

  void separate_side(unsigned axis)
  {
    SideAxis side{axis};
    for (unsigned f = 0; f < rows.size(); ++f)
    {
      Complex scale;
      const LineEquation kind = kind_of_field(f, axis, scale);
      const auto found =
        std::find_if(side.kinds.begin(), side.kinds.end(),
                     [&](const LineEquation &other) { return are_alike(other, kind); });
      side.fields.push_back({static_cast<unsigned>(found - side.kinds.begin()), scale, {}});
      if (found == side.kinds.end())
        side.kinds.push_back(kind);
      AxisTerm eigenvalue{f, 0};
      eigenvalue.factor = -scale;
      eigenvalue.rate_axis = axis;
      rows[f].push_back(eigenvalue);
    }
    for (unsigned f = 0; f < rows.size() && obstacle.empty(); ++f)
      for (const AxisTerm &term : rows[f])
        if (side.fields[term.field].kind != side.fields[f].kind)
          obstacle = name_of(f) + " and " + name_of(term.field) +
                     " are coupled, but differ in their operators or conditions along " +
                     "xyz"[axis];
    result.sides.push_back(side);
  }

  InputLadder add_ladder(Expr value, unsigned length, const LegendreEquation::Input &input,
                         Parity parity)
  {
    InputLadder ladder;
    for (unsigned order = 0; order < length; ++order, value = partial_derivative(value, variable_t))
    {
      ladder.n_smooth += ladder.n_smooth == order && is_smooth_in_time(value, equation) ? 1 : 0;
      if (is_zero(value))
        break;
      ladder.inputs.emplace_back(equation.inputs.size());
      add_input(equation, system.row_numbers[input.field], value, parity);
      result.inputs.push_back(input);
    }
    return ladder;
  }

  // A pressure follows the rate at which a constraint's source changes.
  void add_sources()
  {
    const std::vector<SourceRow> sources = equation.inputs;
    for (const SourceRow &source : sources)
    {
      const auto f = static_cast<unsigned>(
        std::find(system.row_numbers.begin(), system.row_numbers.end(), source.row) -
        system.row_numbers.begin());
      result.main.rows[f].sources = {{{static_cast<unsigned>(result.inputs.size())}}};
      result.inputs.push_back(
        {f, {}, !equation.array_source && kind_of(equation.source[source.row]) == TermKind::known});
    }
    for (std::size_t k = 0; k < sources.size(); ++k)
    {
      const unsigned f = result.inputs[k].field;
      const Expr &source = equation.source[sources[k].row];
      const bool is_timed = std::any_of(rows[f].begin(), rows[f].end(),
                                        [](const AxisTerm &term) { return term.time_order > 0; });
      if (!is_timed && result.inputs[k].is_known && equation.fields.n_components() > 0 &&
          !holds(source, Op::callback))
        result.main.rows[f].sources[0].inputs.push_back(
          add_ladder(partial_derivative(source, variable_t), 1, {f},
                     equation.fields[sources[k].row].row_walls)[0]);
    }
  }

  // Each time derivative of a field has its own of the value. One more lifts a smooth value out of
  // the state, and gives a pressure.
  void add_wall_value(const WalledSystem::Condition &condition)
  {
    const unsigned f = condition.terms[0].field;
    const Wall wall = condition.wall;
    const bool is_main = wall.axis == result.main.axis;
    const unsigned length = std::max(equation.fields[f].order, 1U) +
                            (is_main && equation.fields.n_components() > 0 ? 1 : 0);
    const bool is_known = kind_of(condition.value) == TermKind::known;
    const InputLadder value = blame(part::walls[wall.number()],
                                    [&]
                                    {
                                      return add_ladder(condition.value, is_known ? length : 1,
                                                        {f, wall.axis, is_known}, condition.parity);
                                    });
    if (is_main)
      result.main.conditions.push_back(
        {wall, condition.text, along(condition.terms, wall.axis), value, !is_known});
    for (SideAxis &side : result.sides)
      if (side.axis == wall.axis)
        side.fields[f].values.push_back(value);
  }

  StateEquation &equation;
  const WalledSystem &system;
  std::vector<AxisTerms> rows;
  LegendreEquation result;
};
} // namespace

LegendreEquation legendre_equation(StateEquation &equation)
{
  const WalledSystem system(equation);
  std::string obstacle;
  for (unsigned a = 3; a-- > 0;)
    if (is_legendre(equation.grid.axis(a)))
    {
      Separator separator(equation, system, a);
      if (separator.obstacle.empty())
        return separator.finish();
      obstacle = obstacle.empty() ? separator.obstacle : obstacle;
    }
  throw ProblemError(part::basis,
                     "Several Legendre axes need an operator that separates, as those "
                     "of diffusion and waves do, but " +
                       obstacle +
                       ". Keep one Legendre axis. A term of lower order can also move to Source.");
}

void require_legendre_serves(const Problem &problem)
{
  for (unsigned a = 0; a < 3; ++a)
    if (const Axis &axis = problem.grid.axis(a);
        is_legendre(axis) && axis.points > most_polynomials)
      throw ProblemError(part::points, "A Legendre axis has at most " +
                                         std::to_string(most_polynomials) + " points.");
  if (!problem.noise.rows.empty())
    throw ProblemError(part::source, "'white' and 'wiener' are not served on a grid with a "
                                     "Legendre axis. Use Grid/Basis = fourier.");
  for (const LinearOperator::Term &term : problem.op.terms)
    if (term.symbol)
      throw ProblemError(
        part::linear_operator,
        "It is given by its Fourier symbol, which a Legendre axis lacks. Write it out with "
        "the operator 'general', or use Grid/Basis = fourier.");
}
} // namespace tgm
