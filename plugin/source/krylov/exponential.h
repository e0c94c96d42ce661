#pragma once

#include "green/tableau.h"
#include "krylov/operator.h"

#include <memory>

// The exponential of an operator that can only be applied or solved with. It is to such an operator
// what ModeStepper is to small blocks.
namespace tgm::krylov
{
// What has decayed further in one step is mostly the rounding of what it was.
constexpr double deepest_decay = 1e-5;

struct NotFinite : std::exception
{
};

// A source over one step: the sum of shapes times polynomials of the step's fraction. A shape that
// is shorter than the state acts on the state's last entries.
struct PolynomialSource
{
  struct Term
  {
    // The pointer stands for the values, so what was learnt of it may be kept.
    std::shared_ptr<const Entries> shape;
    Entries factor; // see legendre.h
  };

  // One more than the highest degree.
  std::size_t n_coefficients() const;
  // A sum of the shapes, each with the size of its factor. It is empty if there are none.
  Entries typical() const;

  std::vector<Term> terms;
};

// One step of y' = J y + source.
struct Leg
{
  double size = 0; // it may be negative
  PolynomialSource source = {};
  // For the error in each component, relative to its size at the end or else in `reference`.
  double tolerance = 0;
  const Entries *reference = nullptr;
  // Increasing fractions in (0, 1), at which observe(index, y) is called.
  Entries outputs = {};
  std::function<void(std::size_t, const Entries &)> observe = {};
  // No component counts as smaller than one whose entries all have this magnitude.
  double least_size = 0;

  // That between two fractions, with the outputs after the first, up to the second. It refers to
  // this leg's observer.
  Leg part(double from, double to) const;
  // What `reference` and `least_size` ask of each component's norm.
  Entries least_sizes(const Components &components, const Entries &weights) const;
};

class Exponential
{
public:
  virtual ~Exponential() = default;

  // Returns an estimate of its relative error. Throws NotFinite.
  virtual double follow(const Leg &leg, Entries &y) = 0;

  // It adds up until it is cleared.
  struct Work
  {
    std::size_t n_substeps; // bases and series
    double n_iterations, n_shifts;
  } work{};
};

// By polynomials in J, whose degree grows with the step times J's fastest rate.
std::unique_ptr<Exponential> make_polynomial(const Operator &jacobian, unsigned max_basis_size);

// By polynomials in a resolvent, whose degree does not depend on modes that decay quickly. Its
// sources are loads.
std::unique_ptr<Exponential> make_rational(Resolvent &resolvent, unsigned max_basis_size);

// A step of an exponential Runge-Kutta scheme, whose legs have this tolerance and least size.
// sample(t, y) returns the source. Returns the method's error.
double advance(Exponential &method, const Tableau &tableau, double tolerance, double least_size,
               const std::function<Entries(double t, const Entries &y)> &sample, double t,
               Step step, Entries &y);
} // namespace tgm::krylov
