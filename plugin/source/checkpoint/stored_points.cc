#include "checkpoint/stored_points.h"

#include "elements/integrands.h"

#include <unordered_map>

namespace tgm
{
Array<double> cell_by_cell(const Mesh &mesh, const Array<double> &values, unsigned width)
{
  const std::vector<std::uint32_t> &points = mesh.points.of_cells[0];
  Array<double> stored(points.size() * width);
  for (unsigned part = 0; part < width; ++part)
  {
    const Array<double> local = elements::at_local_points(mesh, values, width, part);
    for (std::size_t k = 0; k < points.size(); ++k)
      stored[k * width + part] = local[points[k]];
  }
  return stored;
}

Array<double> point_by_point(const Mesh &mesh, unsigned width, const ReadBytes &read_keys,
                             const ReadBytes &read_values)
{
  constexpr std::size_t most_at_once = 1 << 14;
  std::unordered_map<std::uint64_t, std::size_t> cell_of;
  for (std::size_t cell = 0; cell < mesh.n_cells(); ++cell)
    cell_of[mesh.cell_keys[cell]] = cell;
  const std::size_t n = mesh.points_per_cell();
  Array<double> values(mesh.points.owned.size * width, 0.);
  for (std::size_t first = 0; first < mesh.n_cells_of_all(); first += most_at_once)
  {
    std::vector<std::uint64_t> keys(std::min(most_at_once, mesh.n_cells_of_all() - first));
    std::vector<double> stored(keys.size() * n * width);
    read_keys(first * sizeof keys[0], keys.data(), keys.size() * sizeof keys[0]);
    read_values(first * n * width * sizeof(double), stored.data(), stored.size() * sizeof(double));
    for (std::size_t k = 0; k < keys.size(); ++k)
      if (const auto own = cell_of.find(keys[k]); own != cell_of.end())
        for (std::size_t i = 0; i < n; ++i)
          if (const std::size_t point = mesh.points.of_cells[0][own->second * n + i];
              point < mesh.points.owned.size)
            std::copy_n(&stored[(k * n + i) * width], width, &values[point * width]);
  }
  return values;
}
} // namespace tgm
