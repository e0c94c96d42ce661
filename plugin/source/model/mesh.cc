#include "model/mesh.h"

#include "base/text.h"

namespace tgm
{
Grid grid_around(unsigned dimension, const Point &lower, const Point &upper)
{
  // Enough for the samples by which an expression is tried out.
  constexpr std::size_t n_points = 16;
  std::vector<Axis> axes;
  for (unsigned a = 0; a < dimension; ++a)
    axes.push_back({n_points, lower[a], upper[a]});
  return Grid(axes);
}

std::string place_text(const Point &point, unsigned dimension)
{
  std::vector<std::string> coordinates;
  for (unsigned a = 0; a < dimension; ++a)
    coordinates.push_back(rounded_text(point[a]));
  return "(" + join(coordinates, ", ") + ")";
}

// For one field in a plane it is 1.2 to 1.9 times the measured peak.
double estimate_memory(const CoarseMesh &coarse, const MeshOptions &options, unsigned order)
{
  constexpr double bytes_per_cell = 600;
  constexpr double bytes_per_entry = 12;
  constexpr double n_vectors = 100;
  // The stepper's shifted matrix, and its copies on the way to a solver.
  constexpr double n_more_matrices = 5;
  const double dimension = coarse.dimension;
  const double n_cells =
    static_cast<double>(coarse.n_cells) * std::exp2(dimension * options.refinements);
  const double cells_per_cube = !coarse.has_simplices ? 1 : dimension == 2 ? 2 : 6;
  double n_unknowns = 0;
  double row_length = 0;
  for (const unsigned degree : options.degrees)
  {
    n_unknowns += options.width * n_cells / cells_per_cube * std::pow(degree, dimension);
    row_length +=
      options.width * std::pow(degree + 2, dimension) / (coarse.has_simplices ? 1.7 : 1);
  }
  // One real field can do with multigrid.
  const auto n_real_fields = static_cast<double>(options.degrees.size() * options.width);
  const double fill =
    n_real_fields * (dimension == 2 ? 5 * std::log2(n_unknowns + 1) : 25 * std::cbrt(n_unknowns));
  const double factor_length = n_real_fields == 1 ? std::min(fill, 10 * row_length) : 3 * fill;
  return bytes_per_cell * n_cells +
         n_unknowns *
           (bytes_per_entry * ((order + 1 + n_more_matrices) * row_length + factor_length) +
            sizeof(double) * n_vectors * std::max(order, 1U));
}
} // namespace tgm
