#pragma once

#include "base/array.h"

#include <functional>
#include <optional>

// The exponential as a series of Faber polynomials for an ellipse about the spectrum. With
// X = (A - centre)/radius they are F_0 = 1, F_1 = X, F_2 = X F_1 - 2 q and F_(k+1) = X F_k - q
// F_(k-1). At q = 1 the ellipse is a real interval and at q = -1 an imaginary one, and they are
// Chebyshev's.
namespace tgm::krylov
{
struct Ellipse
{
  Complex centre;
  double radius; // the mean of its half axes
  double q;      // their difference over their sum

  double right_end() const { return centre.real() + radius * (1 + q); }
};

// The first n of the c_k in exp(x (X - 1 - q)) = sum c_k F_k. At q = -1 they are Bessel's J_k(2 x).
std::vector<double> faber_coefficients(double x, double q, std::size_t n);

// The terms F_k y of one series, in whatever space y lies, and their weighted sum.
struct FaberTerms
{
  // F_k = X F_(k-1) - q F_(k-2) takes the place of F_(k-2), and joins the sum with its weight.
  std::function<void(std::size_t k, double q)> add;
  // The norm of the latest, with its weight.
  std::function<double(std::size_t k)> size;
  // Whether the terms after it may be left out.
  std::function<bool(std::size_t k)> is_enough;
};

// Adds the terms from F_1 on, of which those up to `last_large` are needed for sure. They stay
// bounded only if the spectrum lies within the ellipse, so their sizes are watched. Returns the
// largest, or nothing if one passes `most_size`, or if n terms are not enough.
std::optional<double> sum_faber_series(const FaberTerms &terms, double q, std::size_t n,
                                       std::size_t last_large, double most_size);

// How to cross a span of time.
struct SeriesPlan
{
  Ellipse ellipse;
  std::size_t n_substeps;
  std::size_t n_terms; // in each, if the spectrum lies within the ellipse
};

// The corners of the convex hull.
std::vector<Complex> outline(std::vector<Complex> points);

// The plan with the fewest terms in all. No substep is longer than `most_radians` over the radius.
// For a real A, the centre is real.
SeriesPlan plan_series(const std::vector<Complex> &spectrum, bool is_real, double span,
                       double tolerance, double most_radians);
} // namespace tgm::krylov
