#pragma once

#include "stepper/dofs/exchange.h"

namespace tgm::stepper
{
// Weights under which the components of a source count alike, whatever their units. Each is judged
// by the largest that it has been, unless it is only the rounding of other terms.
class SourceUnits
{
public:
  // The components must outlive it. Empty weights are 1.
  SourceUnits(const Components &components, Entries given_weights);

  // The given ones, with those of smaller components raised.
  const Entries &weights() const { return weights_; }
  // In the given weights.
  Entries plain_norms(const Entries &values) const;

  // These take the components' sizes: plain ones times a factor, or those in weights().
  void note(const Entries &plain_sizes, double factor);
  void note_weighted(Entries sizes);

  // Returns whether the weights have changed. To tell noise, it may sample the source's `rest`
  // close to the time t, which lies in a step of this size. `error` is the noise that the sampler
  // knows.
  bool update(const std::function<double(double, Entries &)> &rest, double t, double step,
              double error);

private:
  const Components &components;
  Entries given_weights, weights_;
  // For each component. The largest unit is 1.
  Entries peaks, peaks_at_update, units;
};
} // namespace tgm::stepper
