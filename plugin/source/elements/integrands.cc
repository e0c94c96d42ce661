#include "elements/integrands.h"

#include "analysis/pointwise.h"
#include "base/random.h"
#include "expression/functions.h"
#include "expression/mesh_names.h"

namespace tgm::elements
{
namespace
{
// The axis of a normal's component.
std::optional<unsigned> as_normal(const Expr &e)
{
  for (unsigned a = 0; a < 3; ++a)
    if (e->data == normal_along(a)->data)
      return a;
  return {};
}

// A point's number depends on the ranks, so its noise follows from its place. The offset keeps
// round coordinates away from where the lattice's rounding could go either way.
Array<double> noise_at_points(const Mesh &mesh, double seed)
{
  constexpr double lattice_points = 1 << 24;
  constexpr double offset = 0.3183098861837907;
  Array<double> values(mesh.points.n_local);
  for (std::size_t k = 0; k < values.size(); ++k)
  {
    std::uint64_t key = 0;
    for (unsigned a = 0; a < mesh.dimension(); ++a)
    {
      const double lower = mesh.coarse->lower[a];
      const double share = (mesh.coordinates[a][k] - lower) / (mesh.coarse->upper[a] - lower);
      key = substream(key, static_cast<std::uint64_t>((share + 1) * lattice_points + offset));
    }
    values[k] = noise_value(seed, key);
  }
  return values;
}
} // namespace

Array<double> at_local_points(const Mesh &mesh, const Array<double> &values, unsigned width,
                              unsigned part)
{
  Array<double> local(mesh.points.n_local, 0.);
  for (std::size_t k = 0; k < mesh.points.owned.size; ++k)
    local[k] = values[k * width + part];
  mesh.points.fill_ghosts(local.data());
  return local;
}

Integrands::Integrands(Patch given, const std::vector<Expr> &expressions, Patch::Needs needs,
                       bool is_repeated)
  : patch(std::move(given)), needs(needs), is_repeated(is_repeated)
{
  std::vector<Kernel::Argument> arguments;
  std::unordered_map<Expr, Expr, ExprHash, ExprEqual> inputs;
  const auto as_input = [&](const Expr &e) -> Expr
  {
    const bool is_leaf = e->op == Op::derivative || e->op == Op::reduction ||
                         (e->arguments.empty() && !is_constant(e));
    if (!is_leaf)
      return nullptr;
    Expr &known = inputs[e];
    return known ? known : known = add_leaf(e, arguments);
  };
  std::vector<Expr> real_results;
  for (const Expr &e : expressions)
  {
    const RealParts parts = real_parts(substitute(e, as_input));
    real_results.push_back(parts.real);
    if (patch.mesh.options.width == 2)
      real_results.push_back(parts.imag);
  }
  results.resize(real_results.size());
  kernel.emplace(real_results, arguments, 1);
}

Expr Integrands::add_leaf(const Expr &origin, std::vector<Kernel::Argument> &arguments)
{
  const Expr &undifferentiated = origin->op == Op::derivative ? origin->arguments[0] : origin;
  needs.inverse = needs.inverse || origin->op == Op::derivative;
  needs.coordinates = needs.coordinates || origin->op == Op::coordinate;
  Expr made = input(static_cast<unsigned>(leaves.size()), origin->complex);
  const unsigned n_parts = origin->complex ? 2 : 1;
  for (unsigned part = 0; part < n_parts; ++part)
  {
    Leaf &leaf = leaves.emplace_back(Leaf{origin, part});
    if (undifferentiated->op == Op::noise)
      leaf.at_local_points = noise_at_points(patch.mesh, undifferentiated->value.real());
    else if (undifferentiated->data && origin->data != material_id()->data && !as_normal(origin))
      leaf.at_local_points =
        at_local_points(patch.mesh, undifferentiated->data->values, n_parts, part);
    const Expr argument = n_parts == 1 ? made : apply(part == 0 ? Op::real : Op::imag, {made});
    arguments.push_back({argument, origin->op == Op::time || origin->op == Op::reduction});
  }
  return made;
}

void Integrands::fill(Leaf &leaf, const State &state, Range batch, const Patch::Geometry &geometry)
{
  const Mesh &mesh = patch.mesh;
  const Expr &origin = leaf.origin;
  const std::size_t n = patch.n_points() * batch.size;
  const auto interpolate = [&](const Expr &of, unsigned which, Array<double> &values)
  {
    if (of->op == Op::field)
      patch.interpolate(batch, mesh.unknowns.of_cells[of->index * mesh.options.width + leaf.part],
                        mesh.options.degrees[of->index], state.values[of->time_order].data(), which,
                        values);
    else
      patch.interpolate(batch, mesh.points.of_cells[0], mesh.options.highest_degree(),
                        leaf.at_local_points.data(), which, values);
  };
  if (origin->op == Op::time)
    leaf.values = {state.time};
  else if (origin->op == Op::reduction)
    leaf.values = {as_doubles(&state.reductions.at(origin))[leaf.part]};
  else if (origin->op == Op::coordinate)
    leaf.values = geometry.coordinates[origin->index];
  else if (const std::optional<unsigned> axis = as_normal(origin))
    leaf.values = geometry.normal[*axis];
  else if (origin->data == material_id()->data)
  {
    leaf.values.resize(n);
    for (std::size_t k = 0; k < n; ++k)
      leaf.values[k] = mesh.materials[patch.cells[batch.begin + k % batch.size]];
  }
  else if (origin->op != Op::derivative)
    interpolate(origin, 0, leaf.values);
  else
  {
    leaf.values.assign(n, 0.);
    for (unsigned r = 0; r < mesh.dimension(); ++r)
    {
      interpolate(origin->arguments[0], 1 + r, slope);
      const Array<double> &factors = geometry.inverse[r][axis_of_slope(*origin)];
      for (std::size_t k = 0; k < n; ++k)
        leaf.values[k] += factors[k] * slope[k];
    }
  }
}

void Integrands::for_each_batch(const State &state, const Visitor &visit)
{
  std::vector<const double *> arguments(leaves.size());
  std::vector<double *> targets(results.size());
  for (std::size_t number = 0; number < patch.n_batches(); ++number)
  {
    const Range batch = patch.batch(number);
    if (!is_repeated)
      geometries.clear();
    if (number >= geometries.size())
      geometries.push_back(patch.geometry(batch, needs));
    const Patch::Geometry &geometry = geometries[is_repeated ? number : 0];
    for (std::size_t k = 0; k < leaves.size(); ++k)
    {
      fill(leaves[k], state, batch, geometry);
      arguments[k] = leaves[k].values.data();
    }
    const std::size_t n = patch.n_points() * batch.size;
    for (std::size_t k = 0; k < results.size(); ++k)
    {
      results[k].resize(n);
      targets[k] = results[k].data();
    }
    kernel->run(1, n, arguments.data(), targets.data(), 1, 0);
    visit(batch, geometry, results);
  }
}
} // namespace tgm::elements
