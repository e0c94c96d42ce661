#include "base/text.h"
#include "data/data_file.h"

namespace tgm
{
namespace
{
constexpr std::size_t n_lines = 16;
// The five last points of a line, and then its five first.
constexpr std::size_t seam_size = 10;

// This rank's share of the values around the seam, on lines that are spread over the grid.
std::vector<double> seams_along(unsigned a, const GridData &data, const DataRequest &request)
{
  const Grid &grid = request.grid;
  const Slab slab(grid, request.ranks);
  const std::size_t n = grid.axis(a).points;
  std::size_t stride = 1;
  for (unsigned before = 0; before < a; ++before)
    stride *= grid.axis(before).points;
  const std::size_t width = data.complex ? 2 : 1;
  std::vector<double> seams;
  for (std::size_t k = 0; k < n_lines; ++k)
  {
    // Multiples of the golden ratio avoid the lines of symmetry.
    const auto line = static_cast<std::size_t>(std::fmod(0.6180339887 * (k + 1), 1.) *
                                               static_cast<double>(grid.size()) / n);
    for (std::size_t part = 0; part < width; ++part)
      for (std::size_t j = n - seam_size / 2; j < n + seam_size / 2; ++j)
      {
        const std::size_t point = (line / stride * n + j % n) * stride + line % stride;
        const std::size_t own = point - slab.first_point();
        seams.push_back(own < slab.size() ? data.values[own * width + part] : 0);
      }
  }
  return seams;
}

// The eighth difference of the seam's values but one.
double roughness(const double *seam, std::size_t left_out)
{
  double difference = 0;
  for (const double weight : {1, -8, 28, -56, 70, -56, 28, -8, 1})
  {
    seam += left_out-- == 0 ? 1 : 0;
    difference += weight * *seam++;
  }
  return std::abs(difference);
}
} // namespace

void warn_of_repeated_end(const GridData &data, const DataRequest &request)
{
  const Communicator &ranks = request.ranks;
  for (unsigned a = 0; a < request.grid.dimension(); ++a)
  {
    const Axis &axis = request.grid.axis(a);
    if (!is_periodic(axis) || axis.points < 9)
      continue;
    std::vector<double> seams = seams_along(a, data, request);
    double peak = 0;
    for (const double value : data.values)
      peak = std::max(peak, std::abs(value));
    peak = ranks.max(peak);
    // A grid of one dimension is not split.
    if (request.grid.dimension() > 1)
      ranks.sum(seams.data(), seams.size());
    // Data that are symmetric about the seam have equal ends too, but are smooth as they stand.
    double mismatch = 0;
    double as_given = 0;
    double without_last = 0;
    for (const double *u = seams.data(); u < seams.data() + seams.size(); u += seam_size)
    {
      constexpr std::size_t last = seam_size / 2 - 1;
      mismatch += std::abs(u[last] - u[last + 1]);
      as_given += roughness(u, seam_size - 1);
      without_last += roughness(u, last);
    }
    if (as_given > 4 * without_last + 1e-4 * n_lines * peak && mismatch < 1e-4 * as_given)
      request.warn(quote(request.name) + " seems to repeat its first point along " + "xyz"[a] +
                   " as its last, but a periodic axis has no point at its upper corner. If so, set "
                   "Grid/Points to " +
                   std::to_string(axis.points - 1) + " on that axis.");
  }
}
} // namespace tgm
