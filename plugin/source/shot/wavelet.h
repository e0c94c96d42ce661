#pragma once

#include "expression/expression.h"
#include "model/time_span.h"

#include <optional>

namespace tgm::shot
{
// Equal cells that cover a span. In each, no wave up to some frequency needs more than
// `n_polynomials` of Legendre's.
struct Cells
{
  static constexpr std::size_t n_polynomials = 22;
  // One number for each of sqrt(2 p + 1) P_p.
  using Numbers = std::array<double, n_polynomials>;

  Cells(const TimeSpan &span, double highest_frequency);

  double edge(std::size_t k) const;
  // The one that ends at the time or after it.
  std::size_t holding(double time) const;
  // On [-1, 1].
  double place_in(std::size_t cell, double time) const;

  TimeSpan span;
  std::size_t n;
  double length;
};

// A function of time as waves feel it: its integrals with each cell's polynomials.
struct Wavelet
{
  // A time at which it is read.
  struct Stop
  {
    std::size_t cell;
    Cells::Numbers moments;     // over the cell up to there
    Cells::Numbers polynomials; // their values there
  };

  // Over each cell.
  std::vector<Cells::Numbers> moments;
  std::vector<Stop> stops;
};

// A real function of t may have jumps, kinks and narrow pulses. Nothing if it is singular, or far
// faster than the cells' waves. The times rise.
std::optional<Wavelet> wavelet_of(const Expr &function, const Cells &cells,
                                  const std::vector<double> &times, double tolerance);

// A unit impulse at the start.
Wavelet impulse_wavelet(const Cells &cells, const std::vector<double> &times);
} // namespace tgm::shot
