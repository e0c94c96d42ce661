#include "analysis/weak_form.h"

#include "analysis/fluxes.h"
#include "analysis/pointwise.h"
#include "analysis/rewriting.h"
#include "base/text.h"
#include "expression/mesh_names.h"
#include "model/mesh.h"
#include "model/terms.h"

namespace tgm
{
namespace
{
bool is_unknown(const Expr &e)
{
  return e->op == Op::field || (e->op == Op::derivative && e->arguments[0]->op == Op::field);
}

class WeakFormBuilder
{
public:
  explicit WeakFormBuilder(const Problem &problem)
    : problem(problem), fields(problem.fields), dimension(problem.grid.dimension())
  {
    const Part equation = problem.residuals.empty() ? part::source : part::equations;
    for (unsigned row = 0; row < fields.size(); ++row)
    {
      if (problem.residuals.empty())
        blame(part::left_hand_side,
              [&] { divergence_form(checked(problem.op.written[row]), row, problem); });
      const Expr residual = problem.residuals.empty()
                              ? problem.op.written[row] - problem.source[row]
                              : problem.residuals[row];
      rows.push_back(
        blame(equation, [&] { return divergence_form(checked(residual), row, problem); }));
      signs.push_back(sign_for(row));
      const Expr impulses = -signs[row] * rows[row].point_sources;
      for (const WeakPointSource &source :
           blame(equation, [&] { return point_sources_in(impulses, row, dimension); }))
        form.point_sources.push_back(source);
    }
    require_stable_degrees();
    blame(part::mesh_conditions, [&] { take_conditions(); });
    for (unsigned row = 0; row < fields.size(); ++row)
    {
      add({row, 0, rows[row].rest});
      for (unsigned a = 0; a < dimension; ++a)
        add({row, 1 + a, -(rows[row].flux[a] + rows[row].inner_flux[a])});
      for (const unsigned id : problem.mesh->coarse->boundary_ids)
        add({row, 0, outflow(row, id), id});
    }
  }

  WeakForm form;

private:
  Expr checked(const Expr &e) const
  {
    refuse_what_needs_a_box(e);
    return without_impulses(e, problem, problem.span());
  }

  // It makes the row's mass positive, as solvers like it.
  Expr sign_for(unsigned row) const
  {
    const Expr lead = field(row, fields[row].order, problem.complex);
    const auto holds_lead = [&](const Expr &e)
    {
      const std::vector<Expr> held = unknowns_in(e);
      return std::any_of(held.begin(), held.end(),
                         [&](const Expr &own) { return same(own, lead); });
    };
    const auto is_lead = [&](const Expr &e, const Surroundings &around)
    { return same(e, lead) && (around.uses & (uses_time | uses_fields)) == 0; };
    const Expr mass = coefficient_of(lead, split_terms(rows[row].rest, holds_lead, is_lead).taken);
    const Complex value = evaluate(mass, problem.grid.point(problem.grid.size() / 3), 0);
    return fields[row].order > 0 && is_finite(value) && value != 0.
             ? constant(std::conj(value) / std::abs(value))
             : constant(1);
  }

  // The field whose slope the row's flux follows, and so the one whose condition it takes.
  std::optional<unsigned> principal_field(unsigned row) const
  {
    std::optional<unsigned> found;
    for (const Expr &flux : rows[row].flux)
      for (const Expr &unknown : unknowns_in(flux))
        if (unknown->op == Op::derivative && (!found || field_of(unknown)->index == row))
          found = field_of(unknown)->index;
    return found;
  }

  const MeshCondition *condition_on(unsigned id, unsigned f) const
  {
    for (const MeshCondition &condition : conditions)
      if (condition.id == id && condition.field == f)
        return &condition;
    return nullptr;
  }

  // With equal degrees, a pressure has modes that nothing determines.
  void require_stable_degrees() const
  {
    const std::vector<unsigned> &degrees = problem.mesh->options.degrees;
    for (unsigned row = 0; row < fields.size(); ++row)
    {
      std::vector<Expr> held = unknowns_in(rows[row].rest);
      const auto is_own = [&](const Expr &unknown) { return field_of(unknown)->index == row; };
      if (fields[row].order > 0 || principal_field(row) ||
          std::any_of(held.begin(), held.end(), is_own))
        continue;
      std::vector<std::string> stable(degrees.size(), "2");
      stable[row] = "1";
      for (const Expr &unknown : held)
        if (unknown->op == Op::derivative && degrees[field_of(unknown)->index] <= degrees[row])
          throw ProblemError(part::degree, quote(fields[row].name) +
                                             " acts as a pressure, and needs a lower degree than " +
                                             quote(fields[field_of(unknown)->index].name) +
                                             ". Use Degree = " + join(stable, ", ") + ".");
    }
  }

  void take_conditions()
  {
    conditions = problem.mesh_conditions;
    for (MeshCondition &condition : conditions)
      condition.value = pointwise(condition.value, problem, problem.span());
    for (const MeshCondition &condition : conditions)
    {
      const std::string name = quote(fields[condition.field].name);
      bool is_taken = condition.gives_value;
      for (unsigned row = 0; row < fields.size(); ++row)
        is_taken = is_taken || principal_field(row) == condition.field;
      if (!is_taken)
        throw InputError("No equation has second derivatives of " + name +
                         ", so its slope cannot be given.");
      if (!condition.gives_value)
        continue;
      form.values.push_back(condition);
      // A value takes the place of the field's own row, whose flux is then free.
      const unsigned freed = principal_field(condition.field).value_or(condition.field);
      if (const MeshCondition *other = condition_on(condition.id, freed);
          other == nullptr || !other->gives_value)
        throw InputError("The row of " + name + " has the second derivatives of " +
                         quote(fields[freed].name) + ". So the boundary " +
                         std::to_string(condition.id) +
                         " must give the values of both, or of neither.");
    }
  }

  // The flux through a boundary, with each slope that is given in place of the field's own.
  Expr outflow(unsigned row, unsigned id) const
  {
    const auto with_slopes = [&](const Expr &e) -> Expr
    {
      if (!is_unknown(e))
        return e->op == Op::reduction ? e : nullptr;
      const Expr &own = field_of(e);
      const MeshCondition *given = condition_on(id, own->index);
      if (is_pressure_of(own->index, row, problem))
        return constant(0);
      if (e->op == Op::field || given == nullptr || given->gives_value)
        return e;
      Expr change = given->value;
      for (unsigned order = 0; order < own->time_order; ++order)
        change = blame(part::mesh_conditions,
                       [&] { return pointwise(time_derivative(change), problem, problem.span()); });
      for (unsigned a = 0; a < dimension; ++a)
        change = change - normal_along(a) * derivative_along(a, own);
      return e + normal_along(axis_of_slope(*e)) * change;
    };
    const std::optional<unsigned> principal = principal_field(row);
    const MeshCondition *given = principal ? condition_on(id, *principal) : nullptr;
    Expr sum = constant(0);
    for (unsigned a = 0; a < dimension; ++a)
      sum = sum + normal_along(a) *
                    (rows[row].inner_flux[a] + (given != nullptr && !given->gives_value
                                                  ? substitute(rows[row].flux[a], with_slopes)
                                                  : constant(0)));
    return sum;
  }

  // A term of the left-hand side.
  void add(const WeakTerm &term)
  {
    const auto is_linear = [](const Expr &e, const Surroundings &around)
    { return e->op == Op::field && (around.uses & uses_time) == 0; };
    const SplitTerms by_linearity =
      split_terms(signs[term.row] * term.factor, holds_fields, is_linear);
    const SplitTerms by_fields = split_terms(
      -by_linearity.rest, holds_fields, [](const Expr &, const Surroundings &) { return true; });
    for (const auto &[terms, factor] :
         {std::pair(&form.linear, by_linearity.taken), std::pair(&form.nonlinear, by_fields.taken),
          std::pair(&form.known, by_fields.rest)})
      if (!is_zero(factor))
        terms->emplace_back(term).factor = factor;
    blame(part::mesh_conditions, [&] { check_time_orders(by_fields.taken, fields); });
  }

  const Problem &problem;
  const Fields &fields;
  unsigned dimension;
  std::vector<DivergenceForm> rows;
  std::vector<Expr> signs;
  std::vector<MeshCondition> conditions;
};
} // namespace

std::vector<Expr> unknowns_in(const Expr &root)
{
  std::vector<Expr> found;
  substitute(root,
             [&](const Expr &e) -> Expr
             {
               const auto is_it = [&](const Expr &other) { return same(other, e); };
               if (is_unknown(e) && std::none_of(found.begin(), found.end(), is_it))
                 found.push_back(e);
               return is_unknown(e) || e->op == Op::reduction ? e : nullptr;
             });
  return found;
}

Expr coefficient_of(const Expr &unknown, const Expr &linear)
{
  return substitute(linear, [&](const Expr &e)
                    { return is_unknown(e) ? constant(same(e, unknown) ? 1 : 0) : nullptr; });
}

WeakForm weak_form(const Problem &problem)
{
  return WeakFormBuilder(problem).form;
}
} // namespace tgm
