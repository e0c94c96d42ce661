#pragma once

#include "krylov/components.h"

#include <cmath>
#include <limits>

namespace tgm::krylov
{
// How far past a measured noise level a difference may lie and still be noise.
constexpr double noise_margin = 30;
// The relative rounding error of an operator's product with a vector.
constexpr double product_rounding = 10 * std::numeric_limits<double>::epsilon();

// A linear operator J that can only be applied, and the norm in which it is judged.
class Operator
{
public:
  explicit Operator(const Components &components)
    : components_(components), scales_(components.n_components(), 1.),
      weights_(components.spread(scales_))
  {
  }
  virtual ~Operator() = default;

  // result = J y
  virtual void apply(const Entries &y, Entries &result) const = 0;

  const Components &components() const { return components_; }
  // A size for each component, in whose units J's rows and columns are balanced.
  const Entries &scales() const { return scales_; }
  // One over the square of each entry's scale.
  const Entries &weights() const { return weights_; }
  // The root mean square in those units, and a random vector for which it is about 1.
  double norm(const Entries &y) const
  {
    return std::sqrt(components_.communicator().sum(weighted_dot(weights_, y, y)) /
                     std::max(components_.n_free_entries(), 1.));
  }
  Entries random() const { return components_.random(scales_); }
  // norm(J y) for such a vector.
  double gain() const { return gain_; }
  // The relative amount by which products with random vectors fail to add up.
  double noise() const { return noise_; }

protected:
  const Components &components_;
  Entries scales_, weights_;
  double gain_ = 0;
  double noise_ = 0;
};
} // namespace tgm::krylov
