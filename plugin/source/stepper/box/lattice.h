#pragma once

#include "spectral/transform.h"
#include "stepper/box/box.h"

namespace tgm::stepper
{
// The degrees of freedom of a box, grouped into classes by their place in the cell. Each class is a
// function on the grid of cells, and so has a spectrum.
//
// Reflection at the walls makes that grid periodic: twice as long, or four times where an axis has
// walls of two kinds. Of the modes that reflection makes equal or zero, the spectra leave out most.
class Lattice
{
public:
  // Throws Unsuitable if the element cannot be reflected.
  Lattice(const Box &box, const ConstrainedDofs &dofs, unsigned threads);

  unsigned n_classes() const { return static_cast<unsigned>(class_components.size()); }
  unsigned component_of_class(unsigned c) const { return class_components[c]; }
  // On this rank.
  std::size_t n_modes() const { return kept.size(); }
  // The cells of the periodic grid, in all and along its longest axis.
  double n_cells() const { return static_cast<double>(space.grid().size()); }
  double longest_axis() const;
  // The relative error that rounding puts into the matrices, through the vertices too.
  double rounding() const { return rounding_; }

  // One spectrum per class, `stride` apart. Constrained entries are ignored, and come back as zero.
  void to_modes(const Entries &values, Spectrum *spectra, std::size_t stride = 1);
  void from_modes(const Spectrum *spectra, Entries &values, std::size_t stride = 1);

  // The vector that is 1 at one degree of freedom of a class, in the cell at the box's centre.
  Entries impulse(unsigned c);
  // to_modes() of the box alone, without its mirror images.
  void to_modes_unreflected(const Entries &values, Spectrum *spectra);

  // A load on a wall lacks the share of the mirrored cells. This adds it.
  void complete_load(Entries &load) const;

private:
  void connect(const Box &box, const ConstrainedDofs &dofs);
  void select_modes(const Box &box);
  void transform_extended(Spectrum *spectra, std::size_t stride);

  Space space;
  Transform transform;
  Box::Position n_box_cells;
  double rounding_;
  std::vector<unsigned> class_components;
  // From the vectors' entries to this rank's cells of the periodic grid, class by class.
  Exchange images;
  std::vector<signed char> signs;
  // One over each entry's number of images.
  Entries shares;
  // The modes of the space that the spectra hold, and how many each stands for.
  std::vector<std::pair<std::size_t, double>> kept;
  Entries extended;
  Spectrum whole;
};
} // namespace tgm::stepper
