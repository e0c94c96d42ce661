#include "analysis/whole_equations.h"

#include "analysis/rewriting.h"
#include "base/slab.h"
#include "base/text.h"
#include "expression/names.h"
#include "model/terms.h"
#include "model/wall_conditions.h"

#include <algorithm>

namespace tgm
{
namespace
{
// Of an equation once its highest time derivatives are solved for.
constexpr std::size_t largest_solved = 200000;

std::vector<std::pair<Text, Text>> sides_of(const Text &equations)
{
  std::vector<std::pair<Text, Text>> all;
  for (const Text &equation : equations.split(";"))
  {
    const auto sides = equation.sides();
    if (!sides || sides->second.sides())
      throw InputError(quote(equation.plain()) +
                       " is not of the form left = right. Semicolons separate equations.");
    all.push_back(*sides);
  }
  return all;
}

// Each equation is a residual that vanishes.
class Splitter
{
public:
  Splitter(std::vector<Expr> given, const Grid &grid, const Scope &scope,
           std::vector<Parity> parities)
    : rows(std::move(given)), grid(grid), scope(scope), parities(std::move(parities)),
      orders(rows.size())
  {
    for (const Expr &row : rows)
      visit(row,
            [&](const Expr &e)
            {
              if (e->op == Op::field)
                orders[e->index] = std::max(orders[e->index], e->time_order);
            });
  }

  Problem split()
  {
    match_rows_with_fields();
    if (!std::all_of(rows.begin(), rows.end(), [&](const Expr &e) { return has_linear_lead(e); }))
      solve_for_highest_derivatives();
    std::vector<SplitTerms> parts;
    std::optional<LinearOperator> wave;
    if ((seeks_wave = has_open_sides(grid) && rows.size() == 1 && orders[0] == 2))
      wave = as_wave((parts = split_rows(true))[0]);
    seeks_wave = false;
    if (!wave)
      parts = split_rows(true);
    // With stages, a series for each would cost more than the terms that are not stiff do.
    if (!wave && std::any_of(parts.begin(), parts.end(),
                             [](const SplitTerms &part) { return holds_fields(part.rest); }))
      parts = split_rows(false);

    Problem problem = problem_of(wave ? *wave : operator_of(parts), grid, scope, parities);
    for (unsigned row = 0; row < rows.size(); ++row)
      for (const Expr &term : summands(-parts[row].rest))
      {
        check_time_orders(term, problem.fields);
        add_source(problem, row, term);
      }
    if (scope.is_on_mesh)
      problem.residuals = rows;
    else
      problem.stiff_terms = find_stiff_terms(problem);
    return problem;
  }

private:
  bool is_highest(const Expr &e) const
  {
    return e->op == Op::field && e->time_order > 0 && e->time_order == orders[e->index];
  }

  // The fields whose highest time derivatives it holds.
  std::set<unsigned> led_by(const Expr &root) const
  {
    std::set<unsigned> found;
    visit(root,
          [&](const Expr &e)
          {
            if (is_highest(e))
              found.insert(e->index);
          });
    return found;
  }

  // Row f becomes one that holds the highest time derivative of field f, by augmenting paths.
  void match_rows_with_fields()
  {
    const std::size_t n = rows.size();
    std::vector<std::optional<std::size_t>> row_of(n);
    std::vector<bool> is_tried;
    const std::function<bool(std::size_t)> place = [&](std::size_t row)
    {
      for (const bool may_displace : {false, true})
        for (const unsigned f : led_by(rows[row]))
          if (!is_tried[f] && (may_displace || !row_of[f]))
          {
            is_tried[f] = true;
            if (!row_of[f] || place(*row_of[f]))
              return bool(row_of[f] = row);
          }
      return false;
    };
    std::vector<std::size_t> others;
    for (std::size_t row = 0; row < n; ++row)
      if (is_tried.assign(n, false); !place(row))
        others.push_back(row);
    const std::vector<Expr> given = rows;
    auto other = others.begin();
    for (std::size_t f = 0; f < n; ++f)
      rows[f] = given[row_of[f] ? *row_of[f] : *other++];
  }

  SplitTerms leading_part(const Expr &row,
                          const std::function<void(const Expr &, const Surroundings &)> &see) const
  {
    return split_terms(
      row, [&](const Expr &e) { return !led_by(e).empty(); },
      [&](const Expr &e, const Surroundings &around)
      {
        if (!is_highest(e))
          throw InputError("The term " + quote(to_text(e, scope.fields)) +
                           " is not linear in a highest time derivative, so that cannot be solved "
                           "for.");
        see(e, around);
        return true;
      });
  }

  // Whether the coefficients of its highest time derivatives hold neither t nor a field.
  bool has_linear_lead(const Expr &row) const
  {
    unsigned uses = 0;
    leading_part(row, [&](const Expr &, const Surroundings &around) { uses |= around.uses; });
    return (uses & (uses_time | uses_fields)) == 0;
  }

  // Gauss-Jordan elimination, in expressions. A row is leads[f] * (that of field f) + rest.
  void solve_for_highest_derivatives()
  {
    const std::size_t n = rows.size();
    std::vector<std::vector<Expr>> matrix(n);
    for (std::size_t row = 0; row < n; ++row)
    {
      bool is_pointwise = true;
      const SplitTerms parts = leading_part(rows[row], [&](const Expr &, const Surroundings &around)
                                            { is_pointwise &= !around.is_differentiated; });
      if (!is_pointwise && !has_linear_lead(rows[row]))
        throw InputError("In " + quote(to_text(parts.taken, scope.fields)) +
                         ", the highest time derivatives have both a space derivative and a "
                         "coefficient that holds t or a field. They can have either.");
      if (!is_pointwise || is_zero(parts.taken))
        continue;
      for (unsigned f = 0; f < n; ++f)
        matrix[row].push_back(
          substitute(parts.taken, [&](const Expr &e)
                     { return is_highest(e) ? constant(e->index == f) : nullptr; }));
      matrix[row].push_back(parts.rest);
    }
    for (std::size_t pivot = 0; pivot < n; ++pivot)
      if (!matrix[pivot].empty())
        eliminate(matrix, pivot);
    for (std::size_t row = 0; row < n; ++row)
    {
      rows[row] = matrix[row].empty() ? rows[row] : matrix[row][n];
      for (unsigned f = 0; f < n && !matrix[row].empty(); ++f)
        rows[row] = matrix[row][f] * field(f, orders[f], scope.complex_fields) + rows[row];
      if (rows[row]->size > largest_solved || !has_linear_lead(rows[row]))
        refuse_to_solve(row);
    }
  }

  void eliminate(std::vector<std::vector<Expr>> &matrix, std::size_t pivot) const
  {
    const Expr lead = matrix[pivot][pivot];
    if (is_zero(lead))
      refuse_to_solve(pivot);
    for (Expr &entry : matrix[pivot])
      entry = entry / lead;
    matrix[pivot][pivot] = constant(1);
    for (std::size_t row = 0; row < matrix.size(); ++row)
      if (row != pivot && !matrix[row].empty())
      {
        const Expr factor = matrix[row][pivot];
        for (std::size_t k = 0; k < matrix[row].size(); ++k)
          matrix[row][k] = k == pivot ? constant(0) : matrix[row][k] - factor * matrix[pivot][k];
      }
  }

  [[noreturn]] void refuse_to_solve(std::size_t f) const
  {
    throw InputError("The equations cannot be solved for " +
                     quote(to_text(field(unsigned(f), orders[f], false), scope.fields)) +
                     ". Write each with one highest time derivative.");
  }

  // Between walls, a term on the left must have the row's kind of series.
  bool suits_walls(unsigned row, const Expr &e, const Surroundings &around,
                   std::optional<Parity> &of_row) const
  {
    const Parity own = parities[e->index] ^ (around.flip & axes_with_walls(closed(grid)));
    if (!of_row)
      of_row = orders[row] > 0 ? parities[row] : own;
    return own == *of_row;
  }

  // Coefficients may vary along one Legendre axis, as stiff ones from Data are taken to. With
  // several axes, couplings and varying terms that are not stiff would keep them from separating.
  bool suits_legendre(unsigned row, const Expr &e, const Surroundings &around,
                      unsigned highest_order) const
  {
    const unsigned axes = around.uses & uses_space;
    const bool has_data = (around.uses & uses_grid) != 0;
    const bool is_stiff = around.space_order >= highest_order;
    if ((axes & ~legendre_axes(grid)) != 0)
      return false;
    if (has_several(legendre_axes(grid)))
      return is_stiff ||
             (!has_data && !has_several(axes) &&
              (around.space_order > 0 || (e->index == row && (axes == 0 || e->time_order == 0))));
    return !has_data || grid.dimension() == 1 || is_stiff;
  }

  // Without `takes_all`, a term whose coefficient varies in space is taken only if it is stiff.
  SplitTerms split_row(unsigned row, bool takes_all) const
  {
    const bool has_constraints = std::count(orders.begin(), orders.end(), 0U) > 0;
    const unsigned highest_order = std::max(rows[row]->space_order, 2U);
    std::optional<Parity> of_row;
    const auto is_taken = [&](const Expr &e, const Surroundings &around)
    {
      if (e->op != Op::field || (around.uses & uses_time) != 0)
        return false;
      if (is_highest(e) || scope.is_on_mesh)
        return true;
      if (seeks_wave)
        return e->time_order == 0 && around.space_order == 2 && around.flip == 0;
      if (legendre_axes(grid) != 0)
        return suits_legendre(row, e, around, highest_order) && suits_walls(row, e, around, of_row);
      if (around.uses == 0)
        return suits_walls(row, e, around, of_row);
      return !has_constraints && (takes_all || around.space_order >= highest_order);
    };
    return split_terms(rows[row], holds_fields, is_taken);
  }

  std::vector<SplitTerms> split_rows(bool takes_all) const
  {
    std::vector<SplitTerms> parts;
    for (unsigned row = 0; row < rows.size(); ++row)
      if (is_zero(parts.emplace_back(split_row(row, takes_all)).taken))
        throw InputError("The equation " + quote(to_text(rows[row], scope.fields) + " = 0") +
                         " has neither a time derivative nor a linear term with a constant "
                         "coefficient, so it cannot be solved for a field.");
    return parts;
  }

  // The thinnest layers are those of a dt(u,2) - b lap(u), which is then divided by b.
  std::optional<LinearOperator> as_wave(SplitTerms &parts) const
  {
    bool is_plain = true;
    const auto coefficient_of = [&](const Orders &wanted)
    {
      const auto probe = [&](const Expr &e) -> Expr
      {
        if (e->op != Op::derivative || !holds_fields(e))
          return e->op == Op::field ? constant(wanted == Orders{}) : nullptr;
        is_plain &= e->arguments[0]->op == Op::field && !e->symbol && !is_highest(e->arguments[0]);
        const auto found = e->derivatives.find(wanted);
        return constant(found == e->derivatives.end() ? 0 : -found->second);
      };
      return substitute(parts.taken, probe);
    };
    const Expr b = coefficient_of({2, 0, 0});
    for (unsigned axis = 1; axis < grid.dimension(); ++axis)
      is_plain &= same(b, coefficient_of(orders_along(axis, 2)));
    if (!is_plain || is_zero(b))
      return {};
    parts.rest = parts.rest / b;
    return wave_operator(apply(Op::sqrt, {b / coefficient_of({})}), scope);
  }

  LinearOperator operator_of(const std::vector<SplitTerms> &parts) const
  {
    std::vector<Expr> left(parts.size());
    for (std::size_t row = 0; row < parts.size(); ++row)
      left[row] = parts[row].taken;
    LinearOperator op;
    op.set_rows(left, scope.fields);
    for (const LinearOperator::Term &term : op.terms)
      for (const auto &part : term.derivatives)
        if (!is_finite(part.second))
          throw InputError("A coefficient of " + quote(to_text(left[term.row], scope.fields)) +
                           " is not finite.");
    return op;
  }

  std::vector<Expr> rows;
  const Grid &grid;
  const Scope &scope;
  std::vector<Parity> parities;
  bool seeks_wave = false;      // for open sides
  std::vector<unsigned> orders; // of each field's highest time derivative
};
} // namespace

void define_fields_of(const Text &equations, Scope &scope)
{
  Scope of_equations = scope;
  of_equations.admits_white = true;
  const auto all = sides_of(equations);
  std::vector<std::string> names;
  for (const auto &[left, right] : all)
    for (const Text &side : {left, right})
      add_unknown_names(side, of_equations, names);
  if (names.size() == all.size())
    return define_fields(join(names, ", "), scope);
  constexpr std::size_t most_named = 40;
  std::vector<std::string> quoted(std::min(names.size(), most_named));
  std::transform(names.begin(), names.begin() + long(quoted.size()), quoted.begin(), quote);
  std::string hint;
  // One letter is near any other.
  for (std::size_t k = quoted.size(); k-- > 0 && hint.empty() && names.size() > all.size();)
    if (names[k].size() > 1 || k == 0)
      hint = hint_for_variable(names[k], scope);
  throw InputError("There are " + std::to_string(all.size()) + " equation(s), but " +
                   std::to_string(names.size()) + " unknown name(s)" + (names.empty() ? "" : ": ") +
                   join(quoted, ", ") + ". Each field needs one equation." + hint);
}

Problem problem_of_equations(const Text &equations, const Grid &grid, const Scope &scope,
                             std::vector<Parity> parities)
{
  Scope of_equations = scope;
  of_equations.admits_white = true;
  std::vector<Expr> rows;
  for (const auto &[left, right] : sides_of(equations))
    rows.push_back(parse_expression(left, of_equations) - parse_expression(right, of_equations));
  if (rows.size() != scope.fields.size())
    throw InputError("There are " + std::to_string(rows.size()) + " equation(s) for " +
                     std::to_string(scope.fields.size()) + " field(s). Separate them with ';'.");
  // A derivative of a formula would count as Data, which may vary along any axis.
  const auto differentiate_formula = [&](const Expr &e)
  {
    return (e->uses & (uses_time | uses_fields)) == 0 ? with_exact_derivatives(e, grid, {})
                                                      : nullptr;
  };
  for (Expr &row : rows)
    row = legendre_axes(grid) != 0 ? substitute(row, differentiate_formula) : row;
  parities.resize(rows.size(), parity_of(grid));
  return Splitter(rows, grid, scope, parities).split();
}
} // namespace tgm
