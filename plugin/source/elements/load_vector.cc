#include "elements/assembly.h"

#include "elements/point_values.h"

namespace tgm::elements
{
std::vector<PatchTerms> by_patches(const Mesh &mesh, const WeakTerms &terms)
{
  std::map<std::optional<unsigned>, WeakTerms> by_boundary;
  for (const WeakTerm &term : terms)
    by_boundary[term.boundary].push_back(term);
  const ReferenceCell cell(mesh);
  const unsigned degree = mesh.options.highest_degree();
  std::vector<PatchTerms> all;
  for (const auto &[id, own] : by_boundary)
    for (unsigned face = 0; face < (id ? cell.n_faces() : 1); ++face)
      all.push_back({id ? Patch(mesh, degree, *id, face) : Patch(mesh, cell.rule(degree)), own});
  return all;
}

LoadVector::LoadVector(const Mesh &mesh, const WeakTerms &terms, bool is_repeated) : mesh(mesh)
{
  for (const WeakTerm &term : terms)
    if (holds(term.factor, Op::reduction))
      with_reductions.push_back(term.factor);
  for (PatchTerms &own : by_patches(mesh, terms))
  {
    std::vector<Expr> factors;
    Patch::Needs needs{false, false, true};
    for (const WeakTerm &term : own.terms)
    {
      factors.push_back(term.factor);
      needs.inverse = needs.inverse || term.slope > 0;
    }
    parts.push_back({own.terms, Integrands(std::move(own.patch), factors, needs, is_repeated)});
  }
}

void LoadVector::add_batch(Part &part, Range batch, const Patch::Geometry &geometry,
                           std::vector<Array<double>> &results)
{
  const unsigned width = mesh.options.width;
  for (std::size_t k = 0; k < results.size(); ++k)
  {
    const WeakTerm &term = part.terms[k / width];
    const auto distribute = [&](const Array<double> &values, unsigned slope)
    {
      part.integrands.patch.distribute(
        batch, mesh.unknowns.of_cells[std::size_t(term.row) * width + k % width],
        mesh.options.degrees[term.row], values, slope, local.data());
    };
    Array<double> &values = results[k];
    std::transform(values.begin(), values.end(), geometry.weights.begin(), values.begin(),
                   std::multiplies<>());
    if (term.slope == 0)
      distribute(values, 0);
    along_axis.resize(values.size());
    for (unsigned r = 0; term.slope > 0 && r < mesh.dimension(); ++r)
    {
      std::transform(values.begin(), values.end(), geometry.inverse[r][term.slope - 1].begin(),
                     along_axis.begin(), std::multiplies<>());
      distribute(along_axis, 1 + r);
    }
  }
}

void LoadVector::add_to(State &state, double *load)
{
  add_reductions(mesh, with_reductions, state);
  local.assign(mesh.unknowns.n_local, 0.);
  for (Part &part : parts)
    part.integrands.for_each_batch(
      state, [&](Range batch, const Patch::Geometry &geometry, std::vector<Array<double>> &results)
      { add_batch(part, batch, geometry, results); });
  mesh.unknowns.add_ghosts(local.data());
  for (std::size_t k = 0; k < mesh.unknowns.owned.size; ++k)
    load[k] += local[k];
}
} // namespace tgm::elements
