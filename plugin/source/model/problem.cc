#include "model/problem.h"

#include "base/text.h"
#include "model/mesh.h"
#include "model/terms.h"
#include "model/wall_conditions.h"

#include <algorithm>

namespace tgm
{
namespace
{
// A step costs their square in each mode, and its weights their cube.
constexpr unsigned most_components = 64;

// One expression per component, constrained fields included, and null where none is given.
std::vector<Expr> parse_assignments(const Text &text, const Fields &fields, const Scope &scope)
{
  std::vector<Expr> values(fields.n_components() + fields.n_constrained());
  const std::vector<Text> assignments = text.split(";");
  for (const Text &written : assignments)
  {
    const std::string &assignment = written;
    if (assignment == "0" && assignments.size() == 1)
      break;
    const Expr target = parse_target(written, fields, scope);
    Expr &value = values[fields[target->index].component + target->time_order];
    if (value)
      throw InputError(quote(to_text(target, scope.fields)) + " is given twice.");
    const Expr right = parse_expression(written.sides()->second, scope);
    check_time_orders(right, fields);
    const auto given_before = [&](const Expr &e) -> Expr
    {
      if (e->op != Op::field)
        return nullptr;
      if (const Expr &earlier = values[fields[e->index].component + e->time_order])
        return earlier;
      throw InputError("The right side of " + quote(assignment) + " cannot use " +
                       quote(to_text(e, scope.fields)) + ", which is not given before it.");
    };
    value = substitute(right, given_before);
    if (constexpr std::size_t largest = 200000; value->size > largest)
      throw InputError("With the fields put in, " + quote(assignment) + " is past the limit of " +
                       std::to_string(largest) + " operations.");
    if (value->complex && !scope.complex_fields)
      throw InputError(quote(assignment) + " is complex, but the equation is real.");
  }
  return values;
}
} // namespace

Expr parse_target(const Text &assignment, const Fields &fields, const Scope &scope)
{
  const auto sides = assignment.sides();
  Expr target =
    sides && !sides->first.plain().empty() ? parse_expression(sides->first, scope) : nullptr;
  if (!target || target->op != Op::field)
    throw InputError(quote(static_cast<const std::string &>(assignment)) + " is not of the form '" +
                     fields[0].name + " = ...'.");
  check_time_orders(target, fields);
  return target;
}

void add_source(Problem &problem, unsigned row, const Expr &term)
{
  const auto holds_white = [](const Expr &e) { return holds(e, Op::white); };
  const auto is_taken = [&](const Expr &e, const Surroundings & /*around*/)
  {
    if (e->op != Op::white)
      throw InputError("Noise must stand linearly in a source, but " +
                       quote(to_text(e, problem.fields.names())) + " is not linear in it.");
    return true;
  };
  const auto [noisy, rest] = split_terms(term, holds_white, is_taken);
  problem.source[row] = problem.source[row] + rest;
  if (is_zero(noisy))
    return;
  problem.noise.rows.resize(problem.fields.size(), constant(0));
  problem.noise.rows[row] = problem.noise.rows[row] + noisy;
}

void check_time_orders(const Expr &e, const Fields &fields)
{
  visit(e,
        [&](const Expr &node)
        {
          if (node->op == Op::field && node->time_order >= std::max(fields[node->index].order, 1U))
            throw InputError(quote(to_text(node, fields.names())) +
                             " cannot be used here: only time derivatives below the "
                             "equation's highest are part of the state.");
        });
}

bool Noise::has_white() const
{
  return holds_node(rows, [](const Expr &e) { return e->op == Op::white && e->index == 0; });
}

std::vector<Expr> Problem::drives() const
{
  std::vector<Expr> all = source;
  for (const WallValue &given : wall_values)
    all.push_back(given.value);
  for (const WallCondition &condition : conditions)
    all.push_back(condition.value);
  for (const MeshCondition &condition : mesh_conditions)
    all.push_back(condition.value);
  return all;
}

PointShare Problem::points_of(const Communicator &ranks) const
{
  return mesh ? mesh->points.owned : Slab(grid, ranks).share();
}

Problem problem_of(LinearOperator op, const Grid &grid, const Scope &scope,
                   std::vector<Parity> parities)
{
  if (has_open_sides(grid) && legendre_axes(grid) != 0)
    throw ProblemError(part::boundary,
                       "Open sides do not combine with a Legendre axis. Use Basis = fourier on all "
                       "axes, or damp the waves near the sides by a term of your own.");
  const Grid walled = closed(grid);
  op.mixing_axes |= op.varies() && legendre_axes(grid) == 0 ? axes_with_walls(walled) : 0;
  if ((op.odd_axes() & op.mixing_axes) != 0)
  {
    std::vector<Expr> rows;
    for (unsigned row = 0; row < scope.fields.size(); ++row)
      rows.push_back(op.row(row, scope.complex_fields));
    op.set_rows(rows, scope.fields);
  }
  parities.resize(scope.fields.size(), parity_of(grid));
  const Fields fields(scope.fields, op, walled, parities);
  if (fields.n_components() > most_components)
    throw InputError("The fields' orders in time add up to " +
                     std::to_string(fields.n_components()) + ", past the limit of " +
                     std::to_string(most_components) + ".");
  check_couplings(op, fields, walled);
  if (has_open_sides(grid) && fields.n_constrained() > 0)
    throw ProblemError(part::boundary,
                       "Open sides cannot serve a field without a time derivative, which feels all "
                       "of space at once. "
                       "Use a larger box, and damp the waves near its sides by a term in Source.");
  return {grid,
          op,
          fields,
          scope.complex_fields,
          std::vector(fields.size(), constant(0)),
          std::vector(fields.n_components(), constant(0))};
}

std::vector<Expr> parse_source(const Text &text, const Fields &fields, const Scope &scope)
{
  Scope of_source = scope;
  of_source.admits_white = true;
  std::vector<Expr> rows;
  for (const Text &row : text.split(";"))
  {
    rows.push_back(parse_expression(row, of_source));
    try
    {
      check_time_orders(rows.back(), fields);
    }
    catch (const InputError &error)
    {
      throw InputError(std::string(error.what()) +
                       " Write the whole equation in Equations, which solves for the highest.");
    }
  }
  if (rows.empty() || (rows.size() == 1 && is_zero(rows[0])))
    rows.assign(fields.size(), constant(0));
  if (rows.size() != fields.size())
    throw InputError("The source has " + std::to_string(rows.size()) + " row(s) for " +
                     std::to_string(fields.size()) + " field(s). Separate rows with ';'.");
  return rows;
}

std::vector<Expr> parse_initial_values(const Text &text, const Fields &fields, const Scope &scope)
{
  std::vector<Expr> values = parse_assignments(text, fields, scope);
  for (const Field &field : fields)
    if (field.order == 0 && values[field.component])
      throw InputError(quote(field.name) +
                       " has no time derivative, so the equations give its initial values.");
  values.resize(fields.n_components());
  std::replace(values.begin(), values.end(), Expr(), constant(0));
  return values;
}

std::vector<Expr> parse_exact_solution(const Text &text, const Fields &fields, const Scope &scope)
{
  std::vector<Expr> values = parse_assignments(text, fields, scope);
  std::vector<Expr> exact(fields.size());
  for (unsigned f = 0; f < fields.size(); ++f)
    std::swap(exact[f], values[fields[f].component]);
  if (std::any_of(values.begin(), values.end(), [](const Expr &e) { return e != nullptr; }))
    throw InputError("An exact solution gives the fields only, not their time derivatives.");
  return exact;
}
} // namespace tgm
