#pragma once

#include "stepper/dofs/exchange.h"

#include <deque>

namespace tgm::stepper
{
// The last few solutions with one matrix. Their best combination starts the next solve (Fischer's
// projection), which follows the solution's trend and undoes the noise that extrapolation
// magnifies.
class RecycledSolutions
{
public:
  // Residuals are minimised in the norm with these weights. The components must outlive it.
  RecycledSolutions(const Components &components, Entries weights)
    : components(components), weights_(std::move(weights))
  {
  }

  const Entries &weights() const { return weights_; }
  // Adds the combination to x, and takes its product from the residual.
  void improve(Entries &residual, Entries &x) const;
  void add(Entries solution, Entries product);

private:
  Entries overlaps_with(const Entries &load) const;

  const Components &components;
  Entries weights_;
  // Oldest first. The products have the norm 1.
  std::deque<Entries> solutions, products;
  // The overlaps of each product with the earlier ones, and itself.
  std::deque<Entries> gram;
};
} // namespace tgm::stepper
