#include "elements/point_values.h"

#include "base/text.h"
#include "elements/locator.h"

#include <tgm/exceptions.h>

#include <numeric>

namespace tgm::elements
{
namespace
{
struct MeshIntegral
{
  Complex value;
  double volume;
};

// The rule has a degree to spare, so that it does not sample an error where that is least.
MeshIntegral integrate(const Mesh &mesh, const Expr &e, State &state)
{
  add_reductions(mesh, {e}, state);
  const Rule rule = ReferenceCell(mesh).rule(mesh.options.highest_degree() + 1);
  Integrands integrands(Patch(mesh, rule), {e}, {false, false, true}, false);
  // The real and the imaginary part, and the volume.
  std::array<double, 3> sums{};
  const auto add =
    [&](Range /*batch*/, const Patch::Geometry &geometry, const std::vector<Array<double>> &results)
  {
    for (std::size_t part = 0; part < results.size(); ++part)
      sums[part] += std::inner_product(results[part].begin(), results[part].end(),
                                       geometry.weights.begin(), 0.);
    sums[2] += std::accumulate(geometry.weights.begin(), geometry.weights.end(), 0.);
  };
  mesh.options.ranks.together([&] { integrands.for_each_batch(state, add); });
  mesh.options.ranks.sum(sums.data(), sums.size());
  return {{sums[0], sums[1]}, sums[2]};
}

Complex reduced(const Mesh &mesh, const Expr &reduction, State &state)
{
  const Expr &argument = reduction->arguments[0];
  if (is_reduction(reduction, ReductionKind::integral))
    return integral_of(mesh, argument, state);
  if (is_reduction(reduction, ReductionKind::mean))
    return mean_of(mesh, argument, state);
  const unsigned width = mesh.options.width;
  const Array<double> values = at_points(mesh, argument, state);
  if (is_reduction(reduction, ReductionKind::maximum))
  {
    double largest = -HUGE_VAL;
    for (std::size_t k = 0; k < values.size(); k += width)
      largest = std::max(largest, values[k]);
    return mesh.options.ranks.max(largest);
  }
  const Locator locator(mesh);
  const std::vector<Locator::Place> places = locator.find({reduction->place});
  if (!places[0].is_in_mesh)
    throw InputError("The point of 'at' lies outside the mesh.");
  const Array<double> value = interpolated(mesh, locator.weights_at(places), values, width);
  return {value[0], width == 2 ? value[1] : 0};
}
} // namespace

void add_reductions(const Mesh &mesh, const std::vector<Expr> &expressions, State &state)
{
  for (const Expr &root : expressions)
    visit(root,
          [&](const Expr &e)
          {
            if (e->op == Op::reduction && state.reductions.count(e) == 0)
              state.reductions.emplace(e, reduced(mesh, e, state));
          });
}

Array<double> at_points(const Mesh &mesh, const Expr &e, State &state)
{
  add_reductions(mesh, {e}, state);
  const unsigned width = mesh.options.width;
  const std::size_t n = mesh.points_per_cell();
  // The parts, and the number of cells.
  std::vector<Array<double>> sums(width + 1, Array<double>(mesh.points.n_local, 0.));
  Integrands integrands(Patch(mesh, {mesh.support_points.rbegin()->second}), {e}, {}, false);
  const auto add = [&](Range batch, const Patch::Geometry & /*geometry*/,
                       const std::vector<Array<double>> &results)
  {
    for (std::size_t c = 0; c < batch.size; ++c)
      for (std::size_t i = 0; i < n; ++i)
      {
        const std::uint32_t point = mesh.points.of_cells[0][(batch.begin + c) * n + i];
        for (unsigned part = 0; part < width; ++part)
          sums[part][point] += results[part][i * batch.size + c];
        ++sums[width][point];
      }
  };
  mesh.options.ranks.together([&] { integrands.for_each_batch(state, add); });
  for (Array<double> &sum : sums)
    mesh.points.add_ghosts(sum.data());
  Array<double> values(mesh.points.owned.size * width);
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] = sums[k % width][k / width] / sums[width][k / width];
  return values;
}

Complex integral_of(const Mesh &mesh, const Expr &e, State &state)
{
  return integrate(mesh, e, state).value;
}

Complex mean_of(const Mesh &mesh, const Expr &e, State &state)
{
  const auto [value, volume] = integrate(mesh, e, state);
  return value / volume;
}

void set_field(const Mesh &mesh, unsigned field, const Array<double> &values,
               Array<double> &unknowns)
{
  const unsigned width = mesh.options.width;
  Patch patch(mesh, {mesh.support_points_of(field * width)});
  const std::size_t n = patch.n_points();
  Array<double> of_batch;
  for (unsigned part = 0; part < width; ++part)
  {
    const Array<double> local = at_local_points(mesh, values, width, part);
    const std::vector<std::uint32_t> &of_cells = mesh.unknowns.of_cells[field * width + part];
    for (std::size_t number = 0; number < patch.n_batches(); ++number)
    {
      const Range batch = patch.batch(number);
      patch.interpolate(batch, mesh.points.of_cells[0], mesh.options.highest_degree(), local.data(),
                        0, of_batch);
      for (std::size_t c = 0; c < batch.size; ++c)
        for (std::size_t i = 0; i < n; ++i)
          if (const std::uint32_t unknown = of_cells[(batch.begin + c) * n + i];
              unknown < mesh.unknowns.owned.size)
            unknowns[unknown] = of_batch[i * batch.size + c];
    }
  }
}
} // namespace tgm::elements
