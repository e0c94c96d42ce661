#include "fe/lattice.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace tgm
{
struct Lattice::Placement
{
  std::vector<Axis> axes;
  std::vector<std::size_t> cell_at; // for each point of the grid of cells
  double irregularity = 0;
};

Lattice::Placement Lattice::place_cells(const detail::MeshDescription &mesh)
{
  const std::size_t n_corners = 1U << mesh.dimension;
  const std::size_t n_cells = mesh.vertices.size() / n_corners;
  const auto refuse = []
  {
    throw InputError("The mesh is not uniform: its cells must be equal boxes, aligned with the "
                     "axes and oriented alike, that fill a box.");
  };
  Placement placement;
  double n_places = 1;
  for (unsigned a = 0; a < mesh.dimension; ++a)
  {
    const auto [lowest, highest] =
      std::minmax_element(mesh.vertices.begin(), mesh.vertices.end(),
                          [a](const Point &p, const Point &q) { return p[a] < q[a]; });
    const double n = std::round(((*highest)[a] - (*lowest)[a]) /
                                (mesh.vertices[n_corners - 1][a] - mesh.vertices[0][a]));
    if (!(n >= 1) || (n_places *= n) > static_cast<double>(n_cells))
      refuse();
    placement.axes.push_back({static_cast<std::size_t>(n), (*lowest)[a], (*highest)[a]});
  }
  if (n_places != static_cast<double>(n_cells))
    refuse();
  placement.cell_at.assign(n_cells, n_cells);
  for (std::size_t cell = 0; cell < n_cells; ++cell)
  {
    const Point *corners = &mesh.vertices[cell * n_corners];
    std::size_t place = 0;
    for (unsigned a = mesh.dimension; a-- > 0;)
    {
      const Axis &axis = placement.axes[a];
      const auto position = [&](std::size_t v)
      { return (corners[v][a] - axis.lower) / axis.spacing(); };
      const double index = std::round(position(0));
      for (std::size_t v = 0; v < n_corners; ++v)
        placement.irregularity =
          std::max(placement.irregularity, std::abs(position(v) - index - double(v >> a & 1U)));
      place = place * axis.points + static_cast<std::size_t>(index);
    }
    if (placement.irregularity > 1e-9 || placement.cell_at[place] != n_cells)
      refuse();
    placement.cell_at[place] = cell;
  }
  return placement;
}

Lattice::Lattice(const detail::MeshDescription &mesh, unsigned threads)
  : Lattice(mesh, place_cells(mesh), threads)
{
}

Lattice::Lattice(const detail::MeshDescription &mesh, const Placement &placement, unsigned threads)
  : cells(Grid(placement.axes), false, {}, threads), transform(cells),
    rounding_(10 * std::numeric_limits<double>::epsilon() + placement.irregularity),
    masters(mesh.masters), class_values(cells.n_values())
{
  for (std::size_t &master : masters)
    for (unsigned link = 0; link < 2 * mesh.dimension; ++link)
      master = masters[master];

  // Each place in the cell either starts a class, or shows an earlier one from another cell.
  const std::size_t n_cells = placement.cell_at.size();
  const std::size_t dofs_per_cell = mesh.cell_dofs.size() / n_cells;
  constexpr unsigned none = ~0U;
  std::vector<unsigned> class_of(n_dofs(), none);
  for (std::size_t local = 0; local < dofs_per_cell; ++local)
  {
    std::vector<std::size_t> dofs(n_cells);
    for (std::size_t place = 0; place < n_cells; ++place)
      dofs[place] = masters[mesh.cell_dofs[placement.cell_at[place] * dofs_per_cell + local]];
    const unsigned expected = class_of[dofs[0]];
    for (const std::size_t dof : dofs)
    {
      if (class_of[dof] != expected)
        throw InputError(
          "The mesh is not periodic: the constraints must join each pair of opposite "
          "faces, as DoFTools::make_periodicity_constraints() does.");
      if (expected == none)
        class_of[dof] = n_classes();
    }
    if (expected == none)
      dofs_of_class.push_back(std::move(dofs));
  }
}

void Lattice::to_modes(const detail::Values &values, Spectrum *spectra)
{
  if (values.size() != n_dofs())
    throw InputError("A vector has " + std::to_string(values.size()) + " entries, but there are " +
                     std::to_string(n_dofs()) + " degrees of freedom.");
  for (const std::vector<std::size_t> &dofs : dofs_of_class)
  {
    for (std::size_t place = 0; place < dofs.size(); ++place)
      class_values[place] = values[dofs[place]];
    transform.forward(class_values.data(), *spectra++, 0);
  }
}

void Lattice::from_modes(const Spectrum *spectra, detail::Values &values)
{
  values.resize(n_dofs());
  for (const std::vector<std::size_t> &dofs : dofs_of_class)
  {
    transform.backward(*spectra++, class_values.data(), 0, work);
    for (std::size_t place = 0; place < dofs.size(); ++place)
      values[dofs[place]] = class_values[place];
  }
  for (std::size_t dof = 0; dof < n_dofs(); ++dof)
    values[dof] = values[masters[dof]];
}

double Lattice::norm(const Spectra &spectra) const
{
  double sum = 0;
  for (const Spectrum &spectrum : spectra)
    sum += cells.mean_square(spectrum);
  return std::sqrt(sum);
}
} // namespace tgm
