#include "elements/loads.h"

#include "base/text.h"
#include "elements/locator.h"
#include "expression/mesh_names.h"

namespace tgm::elements
{
namespace
{
// A source that has moved out of the mesh does nothing.
class PointLoads
{
public:
  PointLoads(const Mesh &mesh, std::vector<WeakPointSource> sources, double start)
    : mesh(mesh), locator(mesh), sources(std::move(sources))
  {
    for (const auto &entry : mesh.support_points)
      bases.try_emplace(entry.first, mesh, entry.first);
    const auto is_fixed = [](const Expr &e) { return !e || is_constant(e); };
    find(start);
    for (std::size_t k = 0; k < places.size(); ++k)
      if (const auto &place = this->sources[k].place;
          !places[k].is_in_mesh && std::all_of(place.begin(), place.end(), is_fixed))
        throw ProblemError(part::source, "The point source at " +
                                           place_text(points[k], mesh.dimension()) +
                                           " lies outside the mesh.");
  }

  void add_to(double time, double *load)
  {
    find(time);
    const unsigned width = mesh.options.width;
    Array<double> local(mesh.unknowns.n_local, 0.);
    for (std::size_t k = 0; k < sources.size(); ++k)
    {
      const Locator::Place &place = places[k];
      if (place.share == 0)
        continue;
      const auto of_cell = [&](const Expr &e)
      { return e->data == material_id()->data ? constant(mesh.materials[place.cell]) : nullptr; };
      const Complex amplitude =
        place.share * evaluate(substitute(sources[k].amplitude, of_cell), points[k], time);
      const LagrangeBasis &basis = bases.at(mesh.options.degrees[sources[k].row]);
      const Array<double> shapes = basis.table({place.reference});
      for (unsigned part = 0; part < width; ++part)
        for (std::size_t i = 0; i < basis.size(); ++i)
          local[mesh.unknowns
                  .of_cells[sources[k].row * width + part][place.cell * basis.size() + i]] +=
            as_doubles(&amplitude)[part] * shapes[i];
    }
    mesh.unknowns.add_ghosts(local.data());
    for (std::size_t k = 0; k < mesh.unknowns.owned.size; ++k)
      load[k] += local[k];
  }

private:
  void find(double time)
  {
    if (std::vector<Point> now = places_of(sources, time); now != points)
      places = locator.find(points = std::move(now));
  }

  const Mesh &mesh;
  Locator locator;
  std::vector<WeakPointSource> sources;
  std::map<unsigned, LagrangeBasis> bases;
  std::vector<Point> points;
  std::vector<Locator::Place> places;
};

void add_product(const Mesh &mesh, const Expr &factor, const WeakTerms &shapes,
                 SemiDiscrete &discrete)
{
  // g f = g Re f + i g Im f
  for (unsigned part = 0; part < (factor->complex ? 2 : 1); ++part)
  {
    WeakTerms turned = shapes;
    for (WeakTerm &term : turned)
      term.factor = part == 0 ? term.factor : constant({0, 1}) * term.factor;
    Array<double> shape(mesh.unknowns.owned.size, 0.);
    State none;
    LoadVector(mesh, turned, false).add_to(none, shape.data());
    if (mesh.options.ranks.any(!all_finite(shape.data(), shape.size())))
      throw ProblemError(shapes[0].boundary ? part::mesh_conditions : part::source,
                         quote(to_text(shapes[0].factor)) +
                           " is not finite somewhere on the mesh.");
    const auto of_time = [factor, part](double time)
    {
      const Complex value = evaluate(factor, {}, time);
      return part == 0 ? value.real() : value.imag();
    };
    discrete.terms.push_back({std::move(shape), of_time});
  }
}

// Returns the terms that are no products.
WeakTerms add_products(const StateEquation &equation, SemiDiscrete &discrete)
{
  std::vector<std::pair<Expr, WeakTerms>> by_factor;
  WeakTerms others;
  for (const WeakTerm &term : equation.weak_form->known)
  {
    const Separation parts = separate(term.factor, equation.grid, equation.span());
    if (!is_zero(parts.rest))
      others.emplace_back(term).factor = parts.rest;
    for (const Product &product : parts.products)
    {
      auto found = std::find_if(by_factor.begin(), by_factor.end(),
                                [&](const auto &own) { return same(own.first, product.factor); });
      if (found == by_factor.end())
        found = by_factor.insert(found, {product.factor, {}});
      found->second.emplace_back(term).factor = product.shape;
    }
  }
  for (const auto &[factor, shapes] : by_factor)
    add_product(*equation.mesh, factor, shapes, discrete);
  return others;
}
} // namespace

State state_of(const Mesh &mesh, double time, const std::vector<const double *> &owned)
{
  State state{time};
  for (const double *values : owned)
  {
    Array<double> &local = state.values.emplace_back(mesh.unknowns.n_local);
    std::copy_n(values, mesh.unknowns.owned.size, local.begin());
    mesh.unknowns.fill_ghosts(local.data());
  }
  return state;
}

std::vector<Point> places_of(const std::vector<WeakPointSource> &sources, double time)
{
  std::vector<Point> points(sources.size());
  for (std::size_t k = 0; k < sources.size(); ++k)
    for (unsigned a = 0; a < 3; ++a)
      points[k][a] = sources[k].place[a] ? evaluate(sources[k].place[a], {}, time).real() : 0;
  return points;
}

void add_loads(const StateEquation &equation, SemiDiscrete &discrete)
{
  const Mesh &mesh = *equation.mesh;
  const WeakForm &form = *equation.weak_form;
  const WeakTerms others = add_products(equation, discrete);
  const auto spread = others.empty() ? nullptr : std::make_shared<LoadVector>(mesh, others, true);
  const auto points =
    form.point_sources.empty()
      ? nullptr
      : std::make_shared<PointLoads>(mesh, form.point_sources, equation.start_time);
  if (spread || points)
    discrete.add_other_load = [spread, points](double time, double *load)
    {
      if (State state{time}; spread)
        spread->add_to(state, load);
      if (points)
        points->add_to(time, load);
    };
  if (!form.nonlinear.empty())
    discrete.add_nonlinear =
      [&mesh, vector = std::make_shared<LoadVector>(mesh, form.nonlinear, true)](
        double time, const std::vector<const double *> &y, double *load)
    {
      State state = state_of(mesh, time, y);
      vector->add_to(state, load);
    };
}
} // namespace tgm::elements
