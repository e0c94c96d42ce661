#include "elements/patch.h"

#include "lanes/kernels.h"

#include <tgm/exceptions.h>

#include <numeric>

namespace tgm::elements
{
Patch::Patch(const Mesh &mesh, Rule rule) : mesh(mesh), rule(std::move(rule)), cells(mesh.n_cells())
{
  std::iota(cells.begin(), cells.end(), 0);
}

Patch::Patch(const Mesh &mesh, unsigned degree, unsigned id, unsigned face)
  : mesh(mesh), rule(ReferenceCell(mesh).face_rule(face, degree))
{
  for (const Mesh::Face &own : mesh.boundary)
    if (own.id == id && own.number == face)
      cells.push_back(own.cell);
}

Range Patch::batch(std::size_t number) const
{
  return {number * batch_size, std::min(batch_size, cells.size() - number * batch_size)};
}

const Array<double> &Patch::table(unsigned degree)
{
  Array<double> &values = tables[degree];
  if (values.empty())
    values = LagrangeBasis(mesh, degree).table(rule.points);
  return values;
}

void Patch::interpolate(Range batch, const std::vector<std::uint32_t> &of_cells, unsigned degree,
                        const double *values, unsigned slope, Array<double> &at_points)
{
  const std::size_t n_shapes = mesh.support_points.at(degree).size();
  of_shapes.resize(n_shapes * batch.size);
  for (std::size_t c = 0; c < batch.size; ++c)
  {
    const std::uint32_t *own = &of_cells[cells[batch.begin + c] * n_shapes];
    for (std::size_t i = 0; i < n_shapes; ++i)
      of_shapes[i * batch.size + c] = values[own[i]];
  }
  at_points.resize(n_points() * batch.size);
  lanes::kernels().multiply_matrices({n_points(), n_shapes, batch.size,
                                      &table(degree)[slope * n_points() * n_shapes], n_shapes, 1,
                                      of_shapes.data(), batch.size, at_points.data(), batch.size});
}

void Patch::distribute(Range batch, const std::vector<std::uint32_t> &of_cells, unsigned degree,
                       const Array<double> &at_points, unsigned slope, double *values)
{
  const std::size_t n_shapes = mesh.support_points.at(degree).size();
  of_shapes.resize(n_shapes * batch.size);
  lanes::kernels().multiply_matrices({n_shapes, n_points(), batch.size,
                                      &table(degree)[slope * n_points() * n_shapes], 1, n_shapes,
                                      at_points.data(), batch.size, of_shapes.data(), batch.size});
  for (std::size_t c = 0; c < batch.size; ++c)
  {
    const std::uint32_t *own = &of_cells[cells[batch.begin + c] * n_shapes];
    for (std::size_t i = 0; i < n_shapes; ++i)
      values[own[i]] += of_shapes[i * batch.size + c];
  }
}

Patch::Geometry Patch::geometry(Range batch, const Needs &needs)
{
  const unsigned dimension = mesh.dimension();
  const auto of_coordinate = [&](unsigned a, unsigned slope, Array<double> &values)
  {
    interpolate(batch, mesh.points.of_cells[0], mesh.options.highest_degree(),
                mesh.coordinates[a].data(), slope, values);
  };
  Geometry made;
  for (unsigned a = 0; a < dimension && needs.coordinates; ++a)
    of_coordinate(a, 0, made.coordinates[a]);
  if (!needs.inverse && !needs.weights)
    return made;
  const std::size_t n = n_points() * batch.size;
  for (unsigned a = 0; a < dimension; ++a)
  {
    made.normal[a].resize(rule.normal ? n : 0);
    for (unsigned r = 0; r < dimension; ++r)
      of_coordinate(a, 1 + r, made.inverse[a][r]);
  }
  made.weights.resize(needs.weights ? n : 0);
  Matrix jacobian = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  Matrix inverse{};
  for (std::size_t k = 0; k < n; ++k)
  {
    for (unsigned a = 0; a < dimension; ++a)
      for (unsigned r = 0; r < dimension; ++r)
        jacobian[a][r] = made.inverse[a][r][k];
    double measure = invert(jacobian, inverse);
    Point across{};
    for (unsigned r = 0; r < dimension; ++r)
      for (unsigned a = 0; a < dimension; ++a)
      {
        made.inverse[r][a][k] = inverse[r][a];
        across[a] += rule.normal ? (*rule.normal)[r] * inverse[r][a] : 0;
      }
    if (rule.normal)
    {
      const double length = std::hypot(across[0], across[1], across[2]);
      measure *= length;
      for (unsigned a = 0; a < dimension; ++a)
        made.normal[a][k] = across[a] / length;
    }
    if (needs.weights)
      made.weights[k] = measure * rule.weights[k / batch.size];
  }
  if (!needs.inverse)
    made.inverse = {};
  return made;
}

std::shared_ptr<const Mesh> checked_mesh(const CoarseMesh &coarse, const MeshOptions &options)
{
  std::shared_ptr<const Mesh> mesh = coarse.discretise(options);
  Patch patch(*mesh, ReferenceCell(*mesh).rule(options.highest_degree()));
  const auto check = [&]
  {
    for (std::size_t number = 0; number < patch.n_batches(); ++number)
    {
      const Patch::Geometry geometry = patch.geometry(patch.batch(number), {true, false, true});
      for (std::size_t k = 0; k < geometry.weights.size(); ++k)
        if (!(geometry.weights[k] > 0))
          throw InputError("The cell at " + place_text(geometry.point(k), coarse.dimension) +
                           " is inverted, or has no volume.");
    }
  };
  options.ranks.together(check);
  return mesh;
}
} // namespace tgm::elements
