#pragma once

#include "spectral/transform.h"

#include <tgm/detail/block_stepper.h>

namespace tgm
{
// The degrees of freedom of a uniform periodic mesh, grouped into classes by their place in the
// cell. Each class is a function on the grid of cells, and so has a spectrum.
class Lattice
{
public:
  // Throws InputError unless the mesh is a uniform periodic box.
  Lattice(const detail::MeshDescription &mesh, unsigned threads);

  const Space &space() const { return cells; }
  unsigned n_classes() const { return static_cast<unsigned>(dofs_of_class.size()); }
  std::size_t n_dofs() const { return masters.size(); }
  // The relative error that rounding puts into the matrices, through the vertices too.
  double rounding() const { return rounding_; }

  // One spectrum per class. Constrained entries are ignored.
  void to_modes(const detail::Values &values, Spectrum *spectra);
  // Constrained entries are filled in.
  void from_modes(const Spectrum *spectra, detail::Values &values);

  // The root of the sum of the classes' mean squares.
  double norm(const Spectra &spectra) const;

private:
  struct Placement;
  static Placement place_cells(const detail::MeshDescription &mesh);
  Lattice(const detail::MeshDescription &mesh, const Placement &placement, unsigned threads);

  Space cells;
  Transform transform;
  double rounding_;
  std::vector<std::size_t> masters;
  std::vector<std::vector<std::size_t>> dofs_of_class;
  Array<double> class_values;
  Spectrum work;
};
} // namespace tgm
