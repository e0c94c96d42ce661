#include "stepper/box/lattice.h"

#include <algorithm>

namespace tgm::stepper
{
namespace
{
Grid periodic_grid(const Box &box)
{
  std::vector<Axis> axes;
  for (unsigned a = 0; a < box.dimension; ++a)
  {
    const std::size_t copies = box.periodic[a]                              ? 1
                               : box.is_odd[2 * a] == box.is_odd[2 * a + 1] ? 2
                                                                            : 4;
    axes.push_back({copies * box.n_cells[a]});
  }
  return Grid(axes);
}

// For each shape function, the one that is its mirror image along the axis.
std::vector<unsigned> mirror_images(const detail::Element &element, unsigned axis)
{
  const std::size_t n = element.components.size();
  std::vector<unsigned> images;
  for (unsigned i = 0; i < element.support_points.size(); ++i)
  {
    Point image = element.support_points[i];
    image[axis] = 1 - image[axis];
    for (unsigned j = 0; j < n; ++j)
    {
      const Point &p = element.support_points[j];
      if (element.components[j] == element.components[i] &&
          std::hypot(p[0] - image[0], p[1] - image[1], p[2] - image[2]) < 1e-10)
        images.push_back(j);
    }
    if (images.size() != i + 1)
      break;
  }
  if (images.size() != n)
    throw Unsuitable("The element cannot be reflected at a wall: it has no distinct support "
                     "points that lie symmetrically in the cell.");
  return images;
}

// Each of the others is a neighbour's.
std::vector<unsigned> shape_functions_off_upper_faces(const Box &box)
{
  std::vector<bool> upper(box.element.components.size(), false);
  for (unsigned a = 0; a < box.dimension; ++a)
    for (const unsigned i : box.element.face_dofs[2 * a + 1])
      upper[i] = true;
  std::vector<unsigned> result;
  for (unsigned i = 0; i < upper.size(); ++i)
    if (!upper[i])
      result.push_back(i);
  return result;
}
} // namespace

Lattice::Lattice(const Box &box, const ConstrainedDofs &dofs, unsigned threads)
  : space(periodic_grid(box), false, dofs.communicator(), threads), transform(space),
    n_box_cells(box.n_cells), rounding_(product_rounding + box.irregularity)
{
  connect(box, dofs);
  select_modes(box);

  const Components &components = dofs.components();
  const Entries probe = components.random();
  Spectra spectra(n_classes());
  to_modes(probe, spectra.data());
  Entries difference;
  from_modes(spectra.data(), difference);
  add_scaled(difference, -1, probe);
  if (!(components.norm(difference) < 1e-12))
    throw Unsuitable("The mesh is not uniform: its cells do not all share their degrees of "
                     "freedom alike, or the constraints join only part of two opposite faces.");
}

void Lattice::connect(const Box &box, const ConstrainedDofs &dofs)
{
  std::array<std::vector<unsigned>, 3> mirrors;
  for (unsigned a = 0; a < box.dimension; ++a)
    if (!box.periodic[a])
      mirrors[a] = mirror_images(box.element, a);

  std::vector<Index> keys;
  for (const unsigned first : shape_functions_off_upper_faces(box))
  {
    const unsigned component = class_components.emplace_back(box.element.components[first]);
    for (std::size_t point = 0; point < space.slab.size(); ++point)
    {
      Box::Position cell{};
      unsigned shape_function = first;
      bool negative = false;
      std::size_t rest = space.slab.first_point() + point;
      for (unsigned a = 0; a < box.dimension; rest /= space.grid().axis(a++).points)
      {
        const std::size_t index = rest % space.grid().axis(a).points;
        const std::size_t copy = index / box.n_cells[a];
        cell[a] = index % box.n_cells[a];
        if (copy % 2 == 1)
        {
          cell[a] = box.n_cells[a] - 1 - cell[a];
          shape_function = mirrors[a][shape_function];
        }
        // The way to this copy crosses the upper wall, the lower one, and the upper one again.
        for (std::size_t wall = 1; wall <= copy; ++wall)
          negative = negative != box.is_odd[2 * a + wall % 2][component];
      }
      keys.push_back(box.key(cell, shape_function));
      signs.push_back(negative ? -1 : 1);
    }
  }
  images = Exchange(dofs.communicator(), dofs.owned(), box.entries_at(keys));
  images.sum_back(Entries(keys.size(), 1.), shares);
  for (double &share : shares)
    share = share > 0 ? 1 / share : 0;
}

// from_modes() averages over the images, which restores the mirror image of each mode. Along x the
// real transform has already left those out.
void Lattice::select_modes(const Box &box)
{
  // With walls of two kinds, a function changes sign after half the period.
  std::array<bool, 3> only_odd_modes{};
  for (unsigned a = 0; a < box.dimension; ++a)
    only_odd_modes[a] = std::equal(box.is_odd[2 * a].begin(), box.is_odd[2 * a].end(),
                                   box.is_odd[2 * a + 1].begin(), std::not_equal_to());
  const auto select = [&](std::size_t mode, const ModeIndex &index)
  {
    double count = 1;
    for (unsigned a = 0; a < box.dimension; ++a)
      if (only_odd_modes[a] && index[a] % 2 == 0)
        count = 0;
      else if (a > 0 && !box.periodic[a] && index[a] != 0 && !space.modes[a].is_nyquist(index[a]))
        count *= space.modes[a].number(index[a]) > 0 ? 2 : 0;
    if (count > 0)
      kept.emplace_back(mode, count);
  };
  space.for_each_mode(select);
}

double Lattice::longest_axis() const
{
  const Grid &grid = space.grid();
  return static_cast<double>(
    std::max({grid.axis(0).points, grid.axis(1).points, grid.axis(2).points}));
}

void Lattice::to_modes(const Entries &values, Spectrum *spectra, std::size_t stride)
{
  images.fetch(values, extended);
  for (std::size_t k = 0; k < extended.size(); ++k)
    extended[k] *= signs[k];
  transform_extended(spectra, stride);
}

Entries Lattice::impulse(unsigned c)
{
  const Grid &grid = space.grid();
  const std::size_t centre =
    (n_box_cells[2] / 2 * grid.axis(1).points + n_box_cells[1] / 2) * grid.axis(0).points +
    n_box_cells[0] / 2;
  extended.assign(signs.size(), 0.);
  if (const std::size_t point = centre - space.slab.first_point(); point < space.slab.size())
    extended[c * space.n_values() + point] = 1;
  Entries values;
  images.sum_back(extended, values);
  return values;
}

void Lattice::to_modes_unreflected(const Entries &values, Spectrum *spectra)
{
  images.fetch(values, extended);
  const std::size_t nx = space.grid().axis(0).points;
  const std::size_t ny = space.grid().axis(1).points;
  for (std::size_t k = 0; k < extended.size(); ++k)
    if (extended[k] != 0)
      if (const std::size_t point = space.slab.first_point() + k % space.n_values();
          point % nx >= n_box_cells[0] || point / nx % ny >= n_box_cells[1] ||
          point / nx / ny >= n_box_cells[2])
        extended[k] = 0;
  transform_extended(spectra, 1);
}

void Lattice::transform_extended(Spectrum *spectra, std::size_t stride)
{
  for (unsigned c = 0; c < n_classes(); ++c)
  {
    transform.forward(extended.data() + c * space.n_values(), whole, 0);
    spectra[c * stride].resize(n_modes());
    for (std::size_t mode = 0; mode < n_modes(); ++mode)
      spectra[c * stride][mode] = whole[kept[mode].first];
  }
}

void Lattice::from_modes(const Spectrum *spectra, Entries &values, std::size_t stride)
{
  extended.resize(signs.size());
  for (unsigned c = 0; c < n_classes(); ++c)
  {
    whole.assign(space.n_modes(), 0.);
    for (std::size_t mode = 0; mode < n_modes(); ++mode)
      whole[kept[mode].first] = kept[mode].second * spectra[c * stride][mode];
    transform.backward(whole, extended.data() + c * space.n_values(), 0, whole);
  }
  for (std::size_t k = 0; k < extended.size(); ++k)
    extended[k] *= signs[k];
  images.sum_back(extended, values);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] *= shares[i];
}

// Up to a factor that is the same for the matrices and the load.
void Lattice::complete_load(Entries &load) const
{
  for (std::size_t i = 0; i < load.size(); ++i)
    load[i] *= shares[i];
}
} // namespace tgm::stepper
