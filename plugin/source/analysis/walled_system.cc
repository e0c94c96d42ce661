#include "analysis/walled_system.h"

#include "analysis/assignment.h"
#include "analysis/wall_polynomials.h"
#include "base/text.h"
#include "expression/fourier_symbol.h"
#include "model/condition_forms.h"

namespace tgm
{
namespace
{
bool holds_field(const Expr &e, unsigned f)
{
  return order_along(e, f, 0) >= 0;
}

// The fields of second order or more get them, or else those of first order.
std::vector<WallCondition> implied_conditions(const Problem &problem, Wall wall)
{
  const Boundary boundary = problem.grid.axis(wall.axis).boundary;
  const auto n = static_cast<unsigned>(problem.fields.size());
  std::vector<int> orders(n);
  for (unsigned row = 0; row < n; ++row)
    for (unsigned f = 0; f < n; ++f)
      orders[f] =
        std::max({orders[f], order_along(problem.op.row(row, problem.complex), f, wall.axis),
                  order_along(problem.source[row], f, wall.axis)});
  const int least = std::clamp(*std::max_element(orders.begin(), orders.end()), 1, 2);

  std::vector<WallCondition> implied;
  for (unsigned f = 0; f < n && boundary != Boundary::periodic; ++f)
  {
    const auto is_its = [&](const WallCondition &given)
    { return given.wall.number() == wall.number() && holds_field(given.left, f); };
    if (orders[f] < least ||
        std::any_of(problem.conditions.begin(), problem.conditions.end(), is_its))
      continue;
    const bool gives_value = boundary == Boundary::dirichlet;
    const Expr u = field(f, 0, problem.complex);
    implied.push_back({wall, gives_value ? u : derivative_along(wall.axis, u), constant(0),
                       left_side(problem.fields[f].name, gives_value, wall.axis) + " = 0", true});
  }
  return implied;
}

Parity parity_of_term(const AxisTerm &term, const Problem &problem)
{
  const Parity walls = axes_with_walls(problem.grid);
  if (term.symbol)
    term.symbol->require_parity(walls);
  return problem.fields[term.field].odd_walls ^ (flip_of(term.orders, term.symbol) & walls);
}

void require_one_parity(const AxisTerms &terms, Parity parity, const Problem &problem,
                        const std::string &subject)
{
  for (const AxisTerm &term : terms)
    if (parity_of_term(term, problem) != parity)
      throw InputError(
        subject +
        " mixes the sines and the cosines of an axis with walls: an odd derivative along it "
        "needs opposite kinds of wall, and an even one the same.");
}

WalledSystem::Condition multiplied_out(const WallCondition &given, const Problem &problem)
{
  WalledSystem::Condition condition{given, {}, 0};
  const double place = place_of(given.wall, problem.grid);
  for (AxisTerm term : axis_terms(given.left, problem))
  {
    const Expr there = on_wall(std::exchange(term.coefficient, constant(1)), given.wall, place);
    term.factor *= there->value;
    if (term.flux_axis || !is_constant(there) || !is_finite(term.factor))
      throw InputError("A coefficient of " + quote(given.text) +
                       " has no finite value on the wall.");
    if (term.factor != 0.)
      condition.terms.push_back(term);
  }
  if (condition.terms.empty())
    throw InputError("The coefficients of " + quote(given.text) + " vanish on the wall.");
  condition.parity = parity_of_term(condition.terms[0], problem);
  require_one_parity(condition.terms, condition.parity, problem, quote(given.text));
  condition.value = on_wall(given.value, given.wall, place);
  if (is_constant(condition.value) && !is_finite(condition.value->value))
    throw InputError(quote(given.text) + " is not finite on this wall.");
  return condition;
}

// A condition of the equation's own order, as the u'' = 0 of an option far from its strike, tells
// what the equation is on the wall. As a part of the basis it would let short waves move the wall.
void lower_order(WalledSystem::Condition &condition, const AxisTerms &row, const Expr &source,
                 const Problem &problem)
{
  const Wall wall = condition.wall;
  const double place = place_of(wall, problem.grid);
  const auto is_lower = [&](const AxisTerm &a, const AxisTerm &b)
  { return a.order_along(wall.axis) < b.order_along(wall.axis); };
  const AxisTerm top = *std::max_element(condition.terms.begin(), condition.terms.end(), is_lower);
  const auto is_as_high = [&](const AxisTerm &term) { return !is_lower(term, top); };
  const auto is_like_top = [&](const AxisTerm &term)
  {
    return term.field == top.field && term.time_order == 0 && term.orders == top.orders &&
           !term.symbol;
  };

  AxisTerms on_the_wall = row;
  Complex leading = 0;
  for (AxisTerm &term : on_the_wall)
  {
    const Expr there = on_wall(std::exchange(term.coefficient, constant(1)), wall, place);
    term.factor *= there->value;
    if (term.flux_axis || !is_constant(there) || !is_finite(term.factor) ||
        (is_as_high(term) && !is_like_top(term)))
      return;
    leading += is_as_high(term) ? term.factor : 0;
  }
  if (leading == 0. || top.order_along(wall.axis) < 2 || !is_like_top(top) ||
      std::count_if(condition.terms.begin(), condition.terms.end(), is_as_high) > 1)
    return;

  condition.terms.erase(std::find_if(condition.terms.begin(), condition.terms.end(), is_as_high));
  for (AxisTerm term : on_the_wall)
    if (term.factor *= -top.factor / leading; !is_as_high(term) && term.factor != 0.)
      condition.terms.push_back(term);
  condition.value = condition.value - constant(top.factor / leading) * on_wall(source, wall, place);
}

// A row that defines a field without conditions, such as a vorticity, takes that field. Then time
// derivatives count, and then the highest space derivative.
double pairing_score(const AxisTerms &row, unsigned f, bool has_conditions, const Grid &grid)
{
  constexpr double for_definition = 1e6;
  constexpr double for_time_derivative = 1e3;
  double score = 0;
  bool defines = !has_conditions;
  for (const AxisTerm &term : row)
  {
    unsigned order = 0;
    for (unsigned a = 0; a < 3; ++a)
      order += is_legendre(grid.axis(a)) ? term.order_along(a) : 0;
    defines = defines && term.time_order == 0 && (term.field != f || order == 0);
    if (term.field == f)
      score = std::max(score, for_time_derivative * term.time_order + order + 1);
  }
  return score + (defines && score > 0 ? for_definition : 0);
}
} // namespace

int order_along(const Expr &e, unsigned field, unsigned axis)
{
  int order = e->op == Op::field && e->index == field ? 0 : -1;
  for (const Expr &argument : e->arguments)
    if (holds_fields(argument))
      order = std::max(order, order_along(argument, field, axis));
  int own = 0;
  for (const auto &part : e->derivatives)
    own = std::max(own, static_cast<int>(part.first[axis]));
  return order < 0 ? order : order + own;
}

WalledSystem::WalledSystem(const Problem &problem)
{
  const auto n = static_cast<unsigned>(problem.fields.size());
  std::vector<AxisTerms> written(n);
  for (unsigned row = 0; row < n; ++row)
    blame(part::left_hand_side,
          [&]
          {
            written[row] = axis_terms(problem.op.row(row, problem.complex), problem);
            require_one_parity(written[row], problem.fields[row].row_walls, problem,
                               "Row " + std::to_string(row + 1));
          });

  for (unsigned number = 0; number < 6; ++number)
  {
    const Wall wall = Wall::of(number);
    if (!is_legendre(problem.grid.axis(wall.axis)))
      continue;
    std::vector<WallCondition> own = implied_conditions(problem, wall);
    std::copy_if(problem.conditions.begin(), problem.conditions.end(), std::back_inserter(own),
                 [&](const WallCondition &given) { return given.wall.number() == number; });
    for (const WallCondition &given : own)
      conditions.push_back(
        blame(part::walls[number], [&] { return multiplied_out(given, problem); }));
  }

  std::vector<std::vector<double>> scores(n);
  for (unsigned f = 0; f < n; ++f)
  {
    const bool has_conditions =
      std::any_of(conditions.begin(), conditions.end(),
                  [&](const Condition &own) { return holds_field(own.left, f); });
    // Where nothing else decides, a field keeps the row of its own number.
    for (unsigned row = 0; row < n; ++row)
      scores[f].push_back(pairing_score(written[row], f, has_conditions, problem.grid) +
                          (row == f ? 0.5 / n : 0));
  }
  row_numbers = best_assignment(scores);
  for (const unsigned row : row_numbers)
    rows.push_back(written[row]);

  for (unsigned a = 0; a < 3; ++a)
    if (is_legendre(problem.grid.axis(a)))
      count_conditions(*this, problem, a);

  // A side axis takes no time derivative in a condition, and a callback has no value on a wall.
  for (Condition &condition : conditions)
    if (const unsigned f = condition.terms[0].field;
        legendre_axes(problem.grid) == 1U << condition.wall.axis && problem.fields[f].order > 0 &&
        !problem.array_source)
      lower_order(condition, rows[f], problem.source[row_numbers[f]], problem);
}
} // namespace tgm
