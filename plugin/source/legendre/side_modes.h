#pragma once

#include "legendre/line_system.h"
#include "spectral/space.h"

namespace tgm::legendre
{
// The eigenvectors along a side axis. Their coordinates take the place of the polynomials'
// coefficients in a spectrum, and the last few places stay empty.
class SideModes
{
public:
  // Throws ProblemError if the eigenvectors do not serve.
  SideModes(SideAxis side, const Space &space);

  unsigned axis() const { return side.axis; }
  bool is_empty(unsigned field, std::size_t index) const { return index >= system_of(field).size; }
  Complex rate(unsigned field, std::size_t index) const;

  void to_modes(const Space &space, unsigned field, Spectrum &spectrum) const;
  // Adds what the values on the side's walls do to the field's row, in modes.
  void add_wall_source(const Space &space, unsigned field, const Spectra &inputs,
                       Spectrum &source) const;
  // Of a field's time derivative, with those of the walls' values.
  void from_modes(const Space &space, unsigned field, unsigned time_order, const Spectra &inputs,
                  Spectrum &spectrum) const;

private:
  const LineSystem &system_of(unsigned field) const { return systems[side.fields[field].kind]; }
  struct Weighted
  {
    const Spectrum *spectrum; // or null
    Complex factor;
  };
  // sum += couplings * source(slot)
  template <typename Source>
  void add(const Space &space, const Couplings &couplings, const Source &source,
           Spectrum &sum) const;
  Weighted wall_value(unsigned field, unsigned slot, unsigned time_order,
                      const Spectra &inputs) const;

  SideAxis side;
  std::vector<LineSystem> systems; // of its kinds
  std::vector<std::vector<Complex>> condition_phases;
};
} // namespace tgm::legendre
