#include "elements/locator.h"

#include "base/random.h"
#include "elements/integrands.h"

#include <numeric>

namespace tgm::elements
{
namespace
{
// In reference coordinates: rounding, and how far a true curve may lie outside its cell.
constexpr double rounding_slack = 1e-9;
constexpr double curve_slack = 0.02;

double distance_between(const Point &a, const Point &b)
{
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}
} // namespace

Locator::Locator(const Mesh &mesh)
  : mesh(mesh), reference(mesh),
    basis(mesh, mesh.options.highest_degree()), whole{{HUGE_VAL, HUGE_VAL, HUGE_VAL},
                                                      {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}}
{
  for (std::size_t cell = 0; cell < mesh.n_cells(); ++cell)
  {
    const Box &box = boxes.emplace_back(box_of(cell));
    for (unsigned a = 0; a < 3; ++a)
    {
      whole.lower[a] = std::min(whole.lower[a], box.lower[a]);
      whole.upper[a] = std::max(whole.upper[a], box.upper[a]);
    }
  }
  for (unsigned a = 0; a < mesh.dimension(); ++a)
    n_bins[a] += static_cast<std::size_t>(std::pow(mesh.n_cells(), 1. / mesh.dimension()));
  bins.resize(n_bins[0] * n_bins[1] * n_bins[2]);
  for (std::uint32_t cell = 0; cell < boxes.size(); ++cell)
  {
    const auto &[lower, upper] = boxes[cell];
    for (std::size_t k = bin_along(2, lower[2]); k <= bin_along(2, upper[2]); ++k)
      for (std::size_t j = bin_along(1, lower[1]); j <= bin_along(1, upper[1]); ++j)
        for (std::size_t i = bin_along(0, lower[0]); i <= bin_along(0, upper[0]); ++i)
          bins[(k * n_bins[1] + j) * n_bins[0] + i].push_back(cell);
  }
}

// A curved cell bulges past its points.
Locator::Box Locator::box_of(std::size_t cell) const
{
  constexpr double bulge = 0.1;
  const std::uint32_t *own = &mesh.points.of_cells[0][cell * basis.size()];
  Box box{mesh.point(own[0]), mesh.point(own[0])};
  for (unsigned a = 0; a < mesh.dimension(); ++a)
  {
    for (std::size_t i = 0; i < basis.size(); ++i)
    {
      box.lower[a] = std::min(box.lower[a], mesh.coordinates[a][own[i]]);
      box.upper[a] = std::max(box.upper[a], mesh.coordinates[a][own[i]]);
    }
    const double margin = bulge * (box.upper[a] - box.lower[a]);
    box.lower[a] -= margin;
    box.upper[a] += margin;
  }
  return box;
}

std::size_t Locator::bin_along(unsigned axis, double coordinate) const
{
  if (n_bins[axis] == 1)
    return 0;
  const auto n = static_cast<double>(n_bins[axis]);
  const double share = (coordinate - whole.lower[axis]) / (whole.upper[axis] - whole.lower[axis]);
  return static_cast<std::size_t>(std::clamp(share * n, 0., n - 1));
}

// By Newton's method.
std::optional<Point> Locator::reference_of(std::size_t cell, const Point &point,
                                           std::vector<double> &shapes) const
{
  constexpr unsigned most_steps = 20;
  // The step after such a one changes nothing.
  constexpr double converged = 1e-8;
  const unsigned dimension = mesh.dimension();
  const std::size_t n = basis.size();
  const std::uint32_t *own = &mesh.points.of_cells[0][cell * n];
  Point place = reference.centre();
  for (unsigned step = 0; step < most_steps && reference.distance_outside(place) < 2; ++step)
  {
    basis.evaluate(place, shapes.data(), n);
    Point miss{};
    Matrix jacobian{};
    jacobian[2][2] = dimension == 2 ? 1 : 0;
    for (unsigned a = 0; a < dimension; ++a)
      for (std::size_t i = 0; i < n; ++i)
      {
        const double offset = mesh.coordinates[a][own[i]] - point[a];
        miss[a] += shapes[i] * offset;
        for (unsigned r = 0; r < dimension; ++r)
          jacobian[a][r] += shapes[(1 + r) * n + i] * offset;
      }
    Matrix inverse{};
    invert(jacobian, inverse);
    const Point before = place;
    for (unsigned r = 0; r < dimension; ++r)
      place[r] -= std::inner_product(miss.begin(), miss.end(), inverse[r].begin(), 0.);
    if (distance_between(place, before) < converged)
      return place;
  }
  return {};
}

std::vector<Locator::Place> Locator::find(const std::vector<Point> &points) const
{
  std::vector<Place> places(points.size());
  // For each point, whether this rank has it inside, and whether nearly so.
  std::vector<double> has(2 * points.size());
  std::vector<double> shapes(4 * basis.size());
  for (std::size_t p = 0; p < points.size() && !boxes.empty(); ++p)
  {
    const Point &point = points[p];
    double least = curve_slack;
    for (const std::uint32_t cell :
         bins[(bin_along(2, point[2]) * n_bins[1] + bin_along(1, point[1])) * n_bins[0] +
              bin_along(0, point[0])])
    {
      bool is_near = least > rounding_slack;
      for (unsigned a = 0; a < mesh.dimension(); ++a)
        is_near = is_near && point[a] >= boxes[cell].lower[a] && point[a] <= boxes[cell].upper[a];
      const std::optional<Point> found = is_near ? reference_of(cell, point, shapes) : std::nullopt;
      if (found && reference.distance_outside(*found) < least)
      {
        least = reference.distance_outside(*found);
        places[p].cell = cell;
        places[p].reference = *found;
      }
    }
    has[2 * p] = least <= rounding_slack ? 1 : 0;
    has[2 * p + 1] = least < curve_slack ? 1 : 0;
  }
  std::vector<double> counts = has;
  mesh.options.ranks.sum(counts.data(), counts.size());
  for (std::size_t p = 0; p < points.size(); ++p)
  {
    const std::size_t best = counts[2 * p] > 0 ? 2 * p : 2 * p + 1;
    places[p].is_in_mesh = counts[best] > 0;
    places[p].share = has[best] / std::max(counts[best], 1.);
  }
  return places;
}

std::vector<PointWeights> Locator::weights_at(const std::vector<Place> &places) const
{
  const std::size_t n = basis.size();
  std::vector<double> shapes(4 * n);
  std::vector<PointWeights> weights(places.size());
  for (std::size_t p = 0; p < places.size(); ++p)
    if (const Place &place = places[p]; place.share > 0)
    {
      basis.evaluate(place.reference, shapes.data(), n);
      weights[p].reserve(n);
      for (std::size_t i = 0; i < n; ++i)
        weights[p].emplace_back(mesh.points.of_cells[0][place.cell * n + i],
                                place.share * shapes[i]);
    }
  return weights;
}

Array<double> interpolated(const Mesh &mesh, const std::vector<PointWeights> &weights,
                           const Array<double> &values, unsigned width)
{
  Array<double> found(weights.size() * width, 0.);
  for (unsigned part = 0; part < width; ++part)
  {
    const Array<double> local = at_local_points(mesh, values, width, part);
    for (std::size_t p = 0; p < weights.size(); ++p)
      for (const auto &[point, weight] : weights[p])
        found[p * width + part] += weight * local[point];
  }
  mesh.options.ranks.sum(found.data(), found.size());
  return found;
}

std::vector<Point> sample_places(const Mesh &mesh, const std::vector<Point> &avoided)
{
  constexpr double n_wanted = 4096;
  constexpr double most_per_cell = 16;
  // In a cell's diameters. Nearer to a point source, the error falls no faster than the field.
  constexpr double avoided_radius = 2;
  const Communicator &ranks = mesh.options.ranks;
  const double per_cell =
    std::min(n_wanted / static_cast<double>(mesh.n_cells_of_all()), most_per_cell);
  const LagrangeBasis basis(mesh, mesh.options.highest_degree());
  const std::size_t n = basis.size();
  std::vector<double> shapes(4 * n);
  std::vector<Point> own;
  for (std::size_t cell = 0; cell < mesh.n_cells(); ++cell)
  {
    std::uint64_t key = mesh.cell_keys[cell];
    const auto draw = [&] { return (1 + noise_value(0, key = substream(key, 0))) / 2; };
    const std::uint32_t *points = &mesh.points.of_cells[0][cell * n];
    for (auto left = static_cast<unsigned>(per_cell + draw()); left > 0; --left)
    {
      basis.evaluate(
        ReferenceCell(mesh).from_cube({draw(), draw(), mesh.dimension() == 3 ? draw() : 0}),
        shapes.data(), n);
      Point place{};
      double diameter = 0;
      for (std::size_t i = 0; i < n; ++i)
      {
        diameter =
          std::max(diameter, distance_between(mesh.point(points[i]), mesh.point(points[0])));
        for (unsigned a = 0; a < mesh.dimension(); ++a)
          place[a] += shapes[i] * mesh.coordinates[a][points[i]];
      }
      const auto is_near = [&](const Point &other)
      { return distance_between(place, other) < avoided_radius * diameter; };
      if (std::none_of(avoided.begin(), avoided.end(), is_near))
        own.push_back(place);
    }
  }
  const std::vector<std::uint64_t> counts = ranks.gather(own.size());
  std::vector<Point> all(std::accumulate(counts.begin(), counts.end(), std::size_t(0)));
  const std::size_t n_before =
    std::accumulate(counts.begin(), counts.begin() + ranks.rank(), std::size_t(0));
  std::copy(own.begin(), own.end(), all.data() + n_before);
  if (!all.empty())
    ranks.sum(all[0].data(), 3 * all.size());
  return all;
}
} // namespace tgm::elements
