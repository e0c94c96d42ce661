#include "elements/fixed_values.h"

#include "base/random.h"
#include "elements/loads.h"
#include "elements/point_values.h"
#include "model/terms.h"

#include <numeric>

namespace tgm::elements
{
namespace
{
struct FixedUnknown
{
  std::size_t condition; // its number among the weak form's values, or their count for a zero
  unsigned part;
  Point place;
};

// An unknown may touch a boundary at a vertex alone, whose faces are another rank's.
Array<double> marks_on_boundary(const Mesh &mesh, unsigned id, unsigned real_field)
{
  constexpr double on_face = 1e-9;
  const ReferenceCell cell(mesh);
  const std::vector<Point> &points = mesh.support_points_of(real_field);
  Array<double> marks(mesh.unknowns.n_local, 0.);
  for (const Mesh::Face &face : mesh.boundary)
    for (std::size_t i = 0; face.id == id && i < points.size(); ++i)
      if (cell.distance_beyond(face.number, points[i]) > -on_face)
        marks[mesh.unknowns.of_cells[real_field][face.cell * points.size() + i]] = 1;
  mesh.unknowns.add_ghosts(marks.data());
  return marks;
}

std::array<Array<double>, 3> places_of_unknowns(const Mesh &mesh)
{
  const unsigned width = mesh.options.width;
  std::array<Array<double>, 3> places;
  for (unsigned a = 0; a < 3; ++a)
  {
    places[a].assign(mesh.unknowns.owned.size, 0.);
    if (a >= mesh.dimension())
      continue;
    Array<double> coordinates(mesh.points.owned.size * width);
    for (std::size_t k = 0; k < coordinates.size(); ++k)
      coordinates[k] = mesh.coordinates[a][k / width];
    for (unsigned f = 0; f < mesh.options.degrees.size(); ++f)
      set_field(mesh, f, coordinates, places[a]);
  }
  return places;
}

// Whether the rows that are not fixed make nothing of a constant in this field. They are weighed
// against what they make of values that change sign at random.
bool floats(const StateEquation &equation, unsigned field,
            const std::map<std::size_t, FixedUnknown> &fixed)
{
  constexpr double rounding_share = 1e-7;
  const Mesh &mesh = *equation.mesh;
  const Communicator &ranks = mesh.options.ranks;
  const std::vector<std::size_t> own = unknowns_of(mesh, field * mesh.options.width);
  if (ranks.any(
        std::any_of(own.begin(), own.end(), [&](std::size_t k) { return fixed.count(k) > 0; })))
    return false;
  LoadVector linear(mesh, equation.weak_form->linear, false);
  const auto response = [&](bool is_constant)
  {
    Array<double> values(mesh.unknowns.owned.size, 0.);
    const Array<double> zero = values;
    for (const std::size_t k : own)
      values[k] = is_constant ? 1 : noise_value(0, k);
    std::vector<const double *> y(equation.fields.highest_order() + 1, zero.data());
    y[0] = values.data();
    State state = state_of(mesh, equation.start_time, y);
    Array<double> rows = zero;
    linear.add_to(state, rows.data());
    double sum = 0;
    for (std::size_t k = 0; k < rows.size(); ++k)
      sum += fixed.count(k) > 0 ? 0 : std::abs(rows[k]);
    return ranks.sum(sum);
  };
  return response(true) <= rounding_share * response(false);
}
} // namespace

bool is_balanced(const StateEquation &equation, unsigned field, State &state)
{
  // Of the terms' sizes, and of the slopes beside a divergence, whose own may vanish.
  constexpr double harmless_share = 1e-2;
  constexpr double share_of_other_slopes = 0.1;
  const Mesh &mesh = *equation.mesh;
  const WeakForm &form = *equation.weak_form;
  WeakTerms terms;
  for (const WeakTerms *side : {&form.linear, &form.known, &form.nonlinear})
    for (const WeakTerm &term : *side)
      if (term.row == field && term.slope == 0)
        for (const Expr &summand : summands(term.factor))
          terms.emplace_back(term).factor = side == &form.linear ? -summand : summand;
  WeakTerms sizes;
  for (const WeakTerm &term : terms)
  {
    sizes.emplace_back(term).factor = apply(Op::abs, {term.factor});
    for (const Expr &unknown : unknowns_in(term.factor))
    {
      if (field_of(unknown)->time_order >= state.values.size())
        return true;
      for (unsigned a = 0; unknown->op == Op::derivative && a < mesh.dimension(); ++a)
      {
        const auto turned = [&](const Expr &e)
        { return same(e, unknown) ? derivative_along(a, field_of(e)) : nullptr; };
        sizes.emplace_back(term).factor =
          constant(share_of_other_slopes) * apply(Op::abs, {substitute(term.factor, turned)});
      }
    }
  }
  const auto total = [&](const WeakTerms &summed)
  {
    Array<double> rows(mesh.unknowns.owned.size, 0.);
    LoadVector(mesh, summed, false).add_to(state, rows.data());
    return mesh.options.ranks.sum(std::accumulate(rows.begin(), rows.end(), 0.));
  };
  double imbalance = total(terms);
  double size = total(sizes);
  const std::vector<Point> places = places_of(form.point_sources, state.time);
  for (std::size_t k = 0; k < places.size(); ++k)
    if (form.point_sources[k].row == field)
    {
      const Complex amplitude = evaluate(form.point_sources[k].amplitude, places[k], state.time);
      imbalance += amplitude.real() + amplitude.imag();
      size += std::abs(amplitude);
    }
  return !(std::abs(imbalance) > harmless_share * size);
}

std::vector<std::size_t> unknowns_of(const Mesh &mesh, unsigned real_field)
{
  std::vector<bool> is_own(mesh.unknowns.n_local);
  for (const std::uint32_t unknown : mesh.unknowns.of_cells[real_field])
    is_own[unknown] = true;
  std::vector<std::size_t> found;
  for (std::size_t k = 0; k < mesh.unknowns.owned.size; ++k)
    if (is_own[k])
      found.push_back(k);
  return found;
}

std::vector<unsigned> add_fixed_values(const StateEquation &equation, SemiDiscrete &discrete)
{
  const Mesh &mesh = *equation.mesh;
  const Communicator &ranks = mesh.options.ranks;
  const unsigned width = mesh.options.width;
  const std::vector<MeshCondition> &conditions = equation.weak_form->values;
  const std::array<Array<double>, 3> places = places_of_unknowns(mesh);
  std::map<std::size_t, FixedUnknown> fixed;
  std::vector<Expr> values;
  for (const MeshCondition &condition : conditions)
  {
    for (unsigned part = 0; part < width; ++part)
    {
      const Array<double> marks =
        marks_on_boundary(mesh, condition.id, condition.field * width + part);
      for (std::size_t k = 0; k < mesh.unknowns.owned.size; ++k)
        if (marks[k] > 0)
          fixed[k] = {values.size(), part, {places[0][k], places[1][k], places[2][k]}};
    }
    values.push_back(condition.value);
    discrete.fixed_values_vary =
      discrete.fixed_values_vary || (condition.value->uses & uses_time) != 0;
  }

  std::vector<unsigned> floating;
  for (unsigned f = 0; f < equation.fields.size(); ++f)
    if (equation.fields[f].order == 0 && floats(equation, f, fixed))
      floating.push_back(f);
  for (const unsigned f : floating)
    for (unsigned part = 0; part < width; ++part)
    {
      const std::vector<std::size_t> own = unknowns_of(mesh, f * width + part);
      if (ranks.min(own.empty() ? HUGE_VAL : ranks.rank()) == ranks.rank())
        fixed[own[0]] = {values.size(), part, {}};
    }
  values.push_back(constant(0));

  for (const auto &entry : fixed)
    discrete.fixed.push_back(entry.first);
  discrete.fixed_values = [fixed, values](double time, unsigned order)
  {
    std::vector<Expr> derivatives = values;
    for (Expr &e : derivatives)
      for (unsigned k = 0; k < order; ++k)
        e = partial_derivative(e, variable_t);
    std::vector<double> found;
    found.reserve(fixed.size());
    for (const auto &[unknown, own] : fixed)
    {
      const Complex value = evaluate(derivatives[own.condition], own.place, time);
      found.push_back(own.part == 0 ? value.real() : value.imag());
    }
    return found;
  };
  const std::vector<double> at_start = discrete.fixed_values(equation.start_time, 0);
  if (ranks.any(!all_finite(at_start.data(), at_start.size())))
    throw ProblemError(part::mesh_conditions, "A value is not finite somewhere on its boundary.");
  return floating;
}
} // namespace tgm::elements
