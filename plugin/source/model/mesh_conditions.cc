#include "model/mesh_conditions.h"

#include "base/text.h"
#include "model/terms.h"

namespace tgm
{
namespace
{
std::vector<unsigned> parse_ids(const Text &text, const CoarseMesh &mesh, const Scope &scope)
{
  std::vector<unsigned> ids;
  for (const Text &item : text.split(","))
  {
    const double id = parse_number(item, scope);
    const auto is_it = [&](unsigned own) { return own == id; };
    if (std::none_of(mesh.boundary_ids.begin(), mesh.boundary_ids.end(), is_it))
      throw InputError("The mesh has no boundary with the id " + exact_text(id) + ". It has " +
                       ids_text(mesh.boundary_ids) + ".");
    ids.push_back(static_cast<unsigned>(id));
  }
  return ids;
}

// Solves residual = 0 for the one slope that it holds, or else for its one field.
MeshCondition solved(const Expr &residual, const std::string &written, const Scope &scope)
{
  const bool gives_value = !holds(residual, Op::input);
  const Op unknown = gives_value ? Op::field : Op::input;
  std::set<unsigned> solved_for;
  const auto holds_unknown = [&](const Expr &e) { return holds(e, unknown); };
  const auto is_taken = [&](const Expr &e, const Surroundings &around)
  {
    if (e->op != unknown || e->time_order > 0 || around.is_differentiated)
      throw InputError(quote(written) + " is neither a value, as in '" + scope.fields[0] +
                       " = 1', nor linear in a slope, as in 'dn(" + scope.fields[0] + ") = 1 - " +
                       scope.fields[0] + "'.");
    solved_for.insert(e->index);
    return true;
  };
  const SplitTerms parts = split_terms(residual, holds_unknown, is_taken);
  if (solved_for.size() != 1)
    throw InputError(quote(written) + " must give the value or the slope of one field, but holds " +
                     std::to_string(solved_for.size()) + ".");
  const Expr factor = substitute(parts.taken, [&](const Expr &e)
                                 { return e->op == unknown ? constant(1) : nullptr; });
  if (is_zero(factor))
    throw InputError("In " + quote(written) + ", the field or its slope cancels.");
  return {0, *solved_for.begin(), gives_value, -parts.rest / factor};
}

MeshCondition parse_mesh_condition(const Text &text, const Fields &fields, Scope scope)
{
  const auto sides = text.sides();
  if (!sides || sides->second.sides())
    throw InputError(quote(text.plain()) + " is not of the form left = right. Semicolons separate "
                                           "conditions.");
  scope.is_on_boundary = true;
  const Expr residual =
    parse_expression(sides->first, scope) - parse_expression(sides->second, scope);
  check_time_orders(residual, fields);
  MeshCondition condition = solved(residual, text.plain(), scope);
  if (condition.value->complex && !scope.complex_fields)
    throw InputError(quote(text.plain()) + " is complex, but the equation is real.");
  visit(condition.value,
        [&](const Expr &e)
        {
          if (e->op == Op::derivative && holds_fields(e))
            throw InputError(quote(text.plain()) + " holds a space derivative of a field. On a "
                                                   "mesh, a slope is written as dn(u).");
          if (condition.gives_value && (e->op == Op::reduction || e->op == Op::noise || e->data))
            throw InputError("The value in " + quote(text.plain()) +
                             " may depend on x, y, z and t alone. Only a slope may hold more.");
        });
  return condition;
}
} // namespace

std::string ids_text(const std::set<unsigned> &ids)
{
  constexpr std::size_t most_named = 30;
  std::vector<std::string> named;
  for (const unsigned id : ids)
    if (named.size() < most_named)
      named.push_back(std::to_string(id));
  return join(named, ", ") + (ids.size() > most_named ? " and more" : "");
}

std::vector<MeshCondition> parse_mesh_conditions(const Text &text, const CoarseMesh &mesh,
                                                 const Fields &fields, const Scope &scope)
{
  std::vector<MeshCondition> conditions;
  std::vector<unsigned> ids;
  for (const Text &item : text.split(";"))
  {
    const std::vector<Text> pieces = item.split(":");
    if (pieces.size() == 2)
      ids = parse_ids(pieces[0], mesh, scope);
    if (ids.empty() || pieces.empty() || pieces.size() > 2)
      throw InputError(quote(item.plain()) + " is not of the form 'ids: condition', as in '" +
                       std::to_string(*mesh.boundary_ids.begin()) + ": " + scope.fields[0] +
                       " = 0'. The mesh has the ids " + ids_text(mesh.boundary_ids) + ".");
    MeshCondition condition = parse_mesh_condition(pieces.back(), fields, scope);
    for (const unsigned id : ids)
    {
      for (const MeshCondition &other : conditions)
        if (other.id == id && other.field == condition.field)
          throw InputError("The boundary " + std::to_string(id) + " has two conditions for " +
                           quote(scope.fields[other.field]) + ".");
      condition.id = id;
      conditions.push_back(condition);
    }
  }
  return conditions;
}
} // namespace tgm
