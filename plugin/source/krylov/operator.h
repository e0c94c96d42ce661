#pragma once

#include "krylov/components.h"

#include <cmath>
#include <limits>

namespace tgm::krylov
{
// How far past a measured noise level a difference may lie and still be noise.
constexpr double noise_margin = 30;
constexpr double epsilon = std::numeric_limits<double>::epsilon();
// The relative rounding error of an operator's product with a vector.
constexpr double product_rounding = 10 * epsilon;

// An operator damps a vector if its response opposes that by a larger cosine.
constexpr double least_damping = 0.09;

// A linear operator J that can only be applied, and the norm in which it is judged.
class Operator
{
public:
  explicit Operator(const Components &components)
    : components_(components), scales_(components.n_components(), 1.)
  {
  }
  virtual ~Operator() = default;

  // result = J y
  virtual void apply(const Entries &y, Entries &result) const = 0;

  const Components &components() const { return components_; }
  // A size for each component, in whose units J's rows and columns are balanced.
  const Entries &scales() const { return scales_; }
  // Among the components, in the application's units.
  const Gains &gains() const { return gains_; }
  // One over the square of each entry's scale, or empty for 1.
  const Entries &weights() const { return weights_; }
  // The root mean square in those units, and a random vector for which it is about 1.
  double norm(const Entries &y) const { return components_.norm(y, weights_); }
  Entries random() const { return components_.random(scales_); }
  // norm(J y) for such a vector.
  double gain() const { return gain_; }
  // Whether J mostly damps such a vector, rather than turning it.
  bool is_dissipative() const { return is_dissipative_; }
  // The relative amount by which products with random vectors fail to add up.
  double noise() const { return noise_; }
  bool is_noisy() const { return noise_ > noise_margin * product_rounding; }

protected:
  const Components &components_;
  Gains gains_;
  Entries scales_, weights_;
  double gain_ = 0;
  double noise_ = 0;
  bool is_dissipative_ = false;
};

// An equation E y' = A y + load whose shifted matrix can be solved with. E may be singular.
class Resolvent
{
public:
  virtual ~Resolvent() = default;

  // result = (E - tau A)^-1 (E y + tau load). An empty load is zero. A new tau may cost much.
  virtual void resolve(double tau, const Entries &y, const Entries &load, Entries &result) = 0;

  // The tau of the last solve, or 0.
  virtual double shift() const = 0;

  virtual const Components &components() const = 0;
  // About E's diagonal, and zero where the result does not depend on y. It may be empty for 1.
  virtual Entries masses() const = 0;
  // Whether it is known that the fastest modes are not damped.
  virtual bool oscillates() const = 0;
};
} // namespace tgm::krylov
