#pragma once

#include "krylov/flow.h"
#include "krylov/recurrence.h"

#include <tgm/exceptions.h>

#include <map>
#include <memory>
#include <variant>

namespace tgm::krylov
{
// No series can be summed over a span.
struct TGM_EXPORT Unsummable : RunError
{
  Unsummable() : RunError("The propagator cannot be summed.") {}
};

// A flow by Faber series, with three states of memory. The sizes of the terms
// are watched, so a spectrum that was guessed wrongly costs time and no accuracy.
class Series final : public Flow
{
public:
  Series(Bounds bounds, std::unique_ptr<Recurrence> recurrence, double tolerance);
  Series(const Series &) = delete;

  Spectra follow(const Spectra &y, double span, const std::vector<Drive> &drives,
                 Readings *readings) override;

  // The terms that a span is planned to take.
  double n_terms(double span) const;

private:
  // Why a sum has too few digits left.
  enum class Loss
  {
    by_large_terms,
    by_decay
  };

  SeriesPlan plan(double span, const std::vector<Drive> &drives) const;
  std::variant<Spectra, Loss> sum(const Spectra &y, const SeriesPlan &plan, double start,
                                  double span, const std::vector<Drive> &drives,
                                  Readings *readings);
  std::vector<double> norms(const Spectra &y) const;
  double balanced(const std::vector<double> &norms) const;

  Bounds bounds;
  std::unique_ptr<Recurrence> recurrence;
  double tolerance;
  // By the span, the failures, and the drives' rates.
  mutable std::map<std::vector<double>, SeriesPlan> plans;
};
} // namespace tgm::krylov
