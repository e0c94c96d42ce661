#pragma once

#include "green/step_controller.h"
#include "krylov/exponential.h"
#include "stepper/marching/source_units.h"

#include <optional>

namespace tgm::stepper
{
// A span of time on which a vector is taken to be a polynomial.
struct Piece
{
  double start;
  Step step;
  PolynomialSource source;
  // What is known to have been left out, and its size relative to the whole.
  std::optional<PolynomialSource> rest = {};
  double misfit = 0;
  // The norms of the mean, and of the coefficients of the two highest degrees above 0.
  double mean = 0, roughness = 0;
  // Towards its end, the vector is far below the size that the fit was judged by.
  bool fades = false;

  // Whether it has so many shapes that they will not serve again.
  bool moves() const;
  // sum += the derivative of this order
  void add_value(double time, unsigned order, Entries &sum) const;
};

// A vector may jump where two steps meet, so their ends are sampled from this fraction inside.
double inset_of(double t, Step step);

// Fits polynomials in time to a vector that is the sum of known products and of a rest, which can
// only be sampled. The samples are held as coordinates in a few shapes, so a rest that is itself a
// product costs the paths no more than one that was declared.
class SourceFitter
{
public:
  struct Product
  {
    std::shared_ptr<const Entries> shape;
    std::function<double(double)> factor;
  };
  // It returns the norm of its own error, if it knows of any beyond rounding.
  using SampledPart = std::function<double(double t, Entries &rest)>;

  // What becomes of a piece.
  enum class Verdict
  {
    taken,
    again,
    // It and all that follows are left to the caller.
    enough
  };

  // The components must outlive it. The weights are those in which the sampler gives its error.
  SourceFitter(const Components &components, Entries weights, std::vector<Product> products,
               SampledPart rest);

  bool has_rest() const { return bool(rest); }
  bool is_zero() const { return !rest && factors.empty(); }
  // Returns the sampler's error.
  double evaluate(double t, Entries &sum) const;

  // The interpolant at these fractions of the step.
  Piece interpolate(double t, Step step, const Entries &nodes);
  // What that interpolant has missed, as far as samples at further fractions show.
  PolynomialSource defect(const Piece &piece, const Entries &more_nodes);

  // The polynomial of the lowest degree that is within a relative tolerance, or the best of all.
  Piece approximate(double t, Step step, double tolerance, unsigned highest_degree);
  // Cuts a step into pieces on which there is one within the tolerance, and ends one at each jump.
  void divide(double t, Step step, double tolerance, unsigned highest_degree,
              const std::function<Verdict(const Piece &)> &visit);
  // Divides the tolerance by this, for the rest of that step.
  void tighten(double factor) { strictness *= factor; }

private:
  void forget_shapes();
  Entries sample(double t);
  void take_samples(double t, Step step, const Entries &fractions);
  std::vector<Entries> sample_anew(double t, Step step, const Entries &fractions);
  PolynomialSource source_of(const std::vector<Entries> &factors, std::size_t first,
                             std::size_t end) const;
  Entries coefficient_norms(const std::vector<Entries> &factors) const;
  double distance(const Entries &a, const Entries &b) const;
  Piece approximate(double t, Step step, double tolerance, unsigned highest_degree,
                    double least_scale);
  std::optional<double> find_jump(double t, Step step);

  const Components &components;
  SourceUnits units;
  std::vector<std::function<double(double)>> factors;
  SampledPart rest;
  // Those of the products, and then orthonormal ones for the rest.
  std::vector<std::shared_ptr<const Entries>> shapes;
  Entries shape_norms;
  // The norms of the products' components, in the given weights.
  std::vector<Entries> product_sizes;

  // Of the last fit.
  Entries nodes;
  std::vector<Entries> samples;
  double noise = 0;
  bool is_within = false;
  // The most that the vector has varied in a piece of the step that is being divided.
  double variation = 0;
  double strictness = 1;
  StepController pieces{StepController::Sizes::halvings};
};
} // namespace tgm::stepper
