#include "analysis/state_equation.h"

#include "analysis/lifting.h"
#include "analysis/line_equations.h"
#include "analysis/pointwise.h"
#include "analysis/rewriting.h"
#include "analysis/walled_system.h"
#include "analysis/weak_form.h"
#include "expression/point_sources.h"
#include "model/walls.h"

#include <algorithm>

namespace tgm
{
namespace
{
SourceProduct classed(const Product &given, const TimeSpan &span)
{
  SourceProduct product{given, constant(0), constant(0), {}};
  for (const Expr &term : summands(given.factor))
    if (const auto form = exponential_form(term, span))
    {
      product.exponentials.insert(product.exponentials.end(), form->begin(), form->end());
      product.exact = product.exact + term;
    }
    else
      product.sampled = product.sampled + term;
  return product;
}

SourceRow classed(unsigned row, const Separation &parts, const TimeSpan &span)
{
  SourceRow input{row, {}, parts.rest};
  for (const Product &product : parts.products)
    input.products.push_back(classed(product, span));
  return input;
}

// The formula for a delta has switches that make no jumps, so this comes before it is put in.
bool may_switch(const Problem &problem)
{
  bool switches = bool(problem.array_source);
  for (const Expr &drive : problem.drives())
    visit(blame(part::source, [&] { return without_impulses(drive, problem, problem.span()); }),
          [&](const Expr &node)
          {
            switches = switches || can_jump(node) || node->op == Op::callback;
            for (const Expr &amplitude :
                 node->points ? node->points->amplitudes : std::vector<Expr>())
              visit(amplitude, [&](const Expr &part) { switches = switches || can_jump(part); });
          });
  return switches;
}

void rewrite_for_grid(Problem &problem)
{
  const auto rewrite = [&](Expr &e, Part part, const TimeSpan &span, Parity odd_walls)
  { e = blame(part, [&] { return rewritten(e, problem, span, odd_walls); }); };
  for (unsigned c = 0; c < problem.initial.size(); ++c)
    rewrite(problem.initial[c], part::initial_values, {problem.start_time, problem.start_time},
            problem.fields.of_component(c).odd_walls);
  for (unsigned row = 0; row < problem.source.size(); ++row)
  {
    const Parity odd_walls = problem.fields[row].row_walls;
    rewrite(problem.source[row], part::source, problem.span(), odd_walls);
    problem.source[row] =
      blame(part::source, [&] { return with_chained_fluxes(problem.source[row], problem.grid); });
    if (problem.op.varies())
      rewrite(problem.op.varying[row], part::left_hand_side, problem.span(), odd_walls);
  }
  for (WallCondition &condition : problem.conditions)
    rewrite(condition.value, part::walls[condition.wall.number()], problem.span(),
            parity_of(condition.left, problem.fields, axes_with_walls(problem.grid)).value_or(0));
}

void mark_passive_fields(Problem &problem)
{
  for (unsigned f = 0; f < problem.fields.size(); ++f)
  {
    Field &field = problem.fields[f];
    const std::vector<Expr> terms = summands(problem.source[f]);
    const auto first = problem.initial.begin() + (field.order > 0 ? field.component : 0);
    const bool is_driven = problem.array_source ||
                           std::any_of(terms.begin(), terms.end(),
                                       [](const Expr &e) { return kind_of(e) == TermKind::known; });
    const auto is_its_value = [&](const WallCondition &own)
    { return !is_zero(own.value) && order_along(own.left, f, 0) >= 0; };
    field.is_passive =
      std::none_of(problem.conditions.begin(), problem.conditions.end(), is_its_value) &&
      std::all_of(first, first + field.order, is_zero) &&
      (!(is_driven || problem.noise.drives(f)) || problem.fields.n_constrained() > 0);
  }
}

// With u = v + b, op(u) = S(u) becomes op(v) = S(v + b) - op(b).
void lift_wall_values(StateEquation &equation)
{
  equation.lifting = std::make_shared<const Lifting>(equation);
  const Lifting &lifting = *equation.lifting;
  equation.wall_values.clear();
  for (unsigned f = 0; f < equation.fields.size(); ++f)
  {
    Field &field = equation.fields[f];
    Expr &source = equation.source[f];
    source = blame(part::source, [&] { return lifting.whole(source); });
    source = blame(part::left_hand_side, [&] { return lifting.source_of(equation.op, f, source); });
    for (unsigned order = 0; order < field.order; ++order)
    {
      Expr &value = equation.initial[field.component + order];
      value = value - at_time(lifting.offset(f, order), equation.start_time);
    }
    field.wall_size = root_mean_square(lifting.offset(f, 0), equation.grid, equation.span());
    field.is_passive = field.is_passive && !lifting.has_values(f);
  }
  for (WallCondition &condition : equation.conditions)
    condition.value =
      lifting.whole(condition.value) - blame(part::walls[condition.wall.number()],
                                             [&] { return lifting.known_part(condition.left); });
}

void analyse_for_mesh(StateEquation &equation)
{
  if (equation.array_source || !equation.noise.rows.empty())
    throw ProblemError(part::source,
                       std::string(equation.array_source ? "A source that is a function of arrays"
                                                         : "'white' or 'wiener'") +
                         " needs a box, and does not work on a mesh.");
  if (equation.op.written.empty() ||
      std::any_of(equation.op.terms.begin(), equation.op.terms.end(),
                  [](const auto &term) { return bool(term.symbol); }))
    throw ProblemError(part::linear_operator,
                       "An operator that is a symbol needs a box, and does not work on a mesh.");
  for (Expr &e : equation.initial)
    e = blame(part::initial_values,
              [&] {
                return pointwise(e, equation, {equation.start_time, equation.start_time});
              });
  mark_passive_fields(equation);
  for (const MeshCondition &condition : equation.mesh_conditions)
    equation.fields[condition.field].is_passive &= is_zero(condition.value);
  const auto form = std::make_shared<const WeakForm>(weak_form(equation));
  equation.weak_form = form;
  equation.needs_stages = !form->nonlinear.empty();
  const auto note = [&](unsigned row, const Expr &e)
  {
    if (e && (e->uses & (uses_time | uses_fields)) != 0)
      equation.inputs.push_back({row, {}, e});
  };
  for (const WeakTerms *terms : {&form->known, &form->nonlinear})
    for (const WeakTerm &term : *terms)
      note(term.row, term.factor);
  for (const WeakPointSource &source : form->point_sources)
    for (const Expr &e : {source.amplitude, source.place[0], source.place[1], source.place[2]})
      note(source.row, e);
  for (const MeshCondition &condition : form->values)
    note(condition.field, condition.value);
  if (!equation.inputs.empty() && equation.end_time > equation.start_time)
    equation.pulses = find_pulses(equation);
}
} // namespace

std::string SourceProduct::text(const Expr &part) const
{
  const bool is_whole = part == factor || is_zero(exact) || is_zero(sampled);
  return to_text(written && is_whole ? written : shape * part);
}

Expr rewritten(const Expr &e, const Problem &problem, const TimeSpan &span, Parity odd_walls)
{
  const Expr smooth =
    with_exact_derivatives(without_impulses(e, problem, span), problem.grid, span);
  return without_deltas(
    with_wall_fluxes(with_wall_symbols(smooth, odd_walls, problem.grid), odd_walls, problem),
    problem, odd_walls);
}

StateEquation analyse(const Problem &problem)
{
  if (problem.has_legendre_axis())
    require_legendre_serves(problem);
  StateEquation equation{problem};
  equation.switches = may_switch(problem);
  if (problem.mesh)
  {
    if (!problem.source.empty())
      analyse_for_mesh(equation);
    return equation;
  }
  rewrite_for_grid(equation);
  // A problem that has been refused is only searched for further mistakes.
  if (problem.source.empty())
    return equation;
  mark_passive_fields(equation);
  // The layer of a half-open axis decides how its wall's values are lifted.
  const bool is_lifted = closed(problem.grid).size() == problem.grid.size();
  if (!problem.wall_values.empty() && is_lifted)
    lift_wall_values(equation);
  const bool has_legendre_axis = problem.has_legendre_axis();
  if (problem.needs_series() && problem.fields.n_constrained() > 0)
    throw ProblemError(
      part::left_hand_side,
      "With a field that has no time derivative, all coefficients must be constant. "
      "In a row with a time derivative, keep a constant part of each term on the left, and move "
      "the rest to Source. "
      "Give a row without one a time derivative, and run it to its steady state. Coefficients that "
      "vary along one axis only are served by Grid/Basis = legendre on it.");
  if (!has_legendre_axis)
    equation.row_factors = make_leading_terms_constant(equation);
  mark_real_fields(equation);
  classify_source(equation);
  for (const WallValue &given : equation.wall_values)
    add_input(equation, given.field, given.value, 0);
  if (has_legendre_axis)
    equation.legendre = std::make_shared<const LegendreEquation>(legendre_equation(equation));
  if (!equation.sampled_terms(true).empty() && problem.end_time > problem.start_time)
    equation.pulses = find_pulses(equation);

  const std::vector<Expr> &rows = equation.op.varying;
  const std::vector<Expr> &given = problem.op.varying;
  equation.keeps_medium =
    std::equal(rows.begin(), rows.end(), given.begin(), given.end(), ExprEqual());
  equation.keeps_source = equation.row_factors.empty() && !equation.lifting &&
                          std::none_of(problem.source.begin(), problem.source.end(),
                                       [](const Expr &row) { return holds(row, Op::delta); });
  return equation;
}

void classify_source(StateEquation &equation)
{
  const std::vector<Expr> &source = equation.source;
  const std::vector<Expr> drives = equation.drives();
  equation.needs_stages =
    equation.array_source ||
    std::any_of(drives.begin(), drives.end(),
                [](const Expr &row) { return kind_of(row) != TermKind::known; });
  equation.inputs.clear();
  for (unsigned row = 0; row < source.size(); ++row)
    if (equation.array_source || !is_zero(source[row]) || equation.noise.drives(row) ||
        (equation.op.varies() && equation.needs_series()))
    {
      const auto separated = [&] { return separate(source[row], equation.grid, equation.span()); };
      const Separation parts =
        equation.needs_stages ? Separation{{}, source[row]} : blame(part::source, separated);
      equation.inputs.push_back(classed(row, parts, equation.span()));
    }
}

void add_input(StateEquation &equation, unsigned row, const Expr &value, Parity parity)
{
  const bool is_known = kind_of(value) == TermKind::known;
  equation.inputs.push_back(
    classed(row, is_known ? separate(value, equation.grid, equation.span()) : Separation{{}, value},
            equation.span()));
  equation.inputs.back().parity = parity;
}

Expr StateEquation::of_state(const Expr &e, const TimeSpan &span) const
{
  if (mesh)
    return pointwise(e, *this, span);
  const Expr on_grid = with_chained_fluxes(rewritten(e, *this, span, fields[0].odd_walls), grid);
  return lifting ? lifting->whole(on_grid) : on_grid;
}

bool StateEquation::calls_back() const
{
  return array_source || std::any_of(source.begin(), source.end(),
                                     [](const Expr &row) { return holds(row, Op::callback); });
}

std::vector<std::string> StateEquation::sampled_terms(bool with_exact_rule) const
{
  std::vector<std::string> terms;
  for (const SourceRow &input : inputs)
  {
    for (const SourceProduct &product : input.products)
      if (const Expr &part = with_exact_rule ? product.sampled : product.factor; !is_zero(part))
        terms.push_back(product.text(part));
    if (!is_zero(input.rest))
      terms.push_back(to_text(input.rest, fields.names()));
  }
  if (array_source)
    terms.emplace_back("the callback");
  return terms;
}
} // namespace tgm
