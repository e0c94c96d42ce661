#pragma once

#include "base/array.h"

#include <memory>

namespace tgm::legendre
{
// The vectors that a line's matrices join, by number.
struct Slots
{
  unsigned n_components; // with the constrained fields

  // The coordinates that are stepped.
  static constexpr unsigned state = 0;
  static unsigned component(unsigned c) { return 1 + c; }
  // What is left over in the equations that the line cannot meet.
  unsigned unmet() const { return 1 + n_components; }
  unsigned input(unsigned i) const { return 2 + n_components + i; }
};

// A vector in a spectrum. The matrices see it times the phase. Without entries it is zero, or is
// not wanted.
template <typename Entry>
struct LineView
{
  Entry *first = nullptr;
  std::size_t stride = 1;
  Complex phase = 1;
};

// A matrix from evenly spaced entries of one slot to such of another.
struct Coupling
{
  struct Slice
  {
    std::size_t first, stride, size;
  };
  // Column by column. Those of a real matrix have no imaginary parts.
  struct Entries
  {
    std::vector<double> real, imaginary;
  };

  unsigned from, to;
  Slice in, out;
  std::shared_ptr<const Entries> entries;

  double largest_entry() const;
  // out += matrix * in
  void add(const LineView<const Complex> &source, const LineView<Complex> &target) const;
};
using Couplings = std::vector<Coupling>;
} // namespace tgm::legendre
