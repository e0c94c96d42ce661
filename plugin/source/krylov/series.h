#pragma once

#include "green/spectral_stepper.h"
#include "krylov/split_operator.h"

#include <tgm/exceptions.h>

#include <map>
#include <variant>

namespace tgm::krylov
{
// No series can be summed over a span.
struct TGM_EXPORT Unsummable : RunError
{
  Unsummable() : RunError("The propagator cannot be summed.") {}
};

// A shape times a sum of terms c s^m exp(a s), where s is `age` at the start of a span.
struct Drive
{
  unsigned input;
  const Spectrum *shape;
  std::vector<ExponentialTerm> terms;
  double age = 0;
};

// A gauge, and what it reads at increasing times since the start of a span.
struct Readings
{
  const Gauge &gauge;
  std::vector<double> times;
  std::vector<std::vector<Complex>> values = {};
};

// Solves y' = A y + B (drives) by Faber series, with three states of memory. The sizes of the terms
// are watched, so a spectrum that was guessed wrongly costs time and no accuracy.
class Series
{
public:
  Series(SplitOperator op, double tolerance);
  Series(const Series &) = delete;

  // y after the span. It is not finite if the solution overflows.
  Spectra follow(const Spectra &y, double span, const std::vector<Drive> &drives,
                 Readings *readings = nullptr);

  // The terms that a span is planned to take.
  double n_terms(double span) const;

  // How often the guess of the spectrum has been widened. It shapes all later sums.
  double n_failures = 0;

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

  SplitOperator op;
  Recurrence recurrence;
  double tolerance;
  // By the span, the failures, and the drives' rates.
  mutable std::map<std::vector<double>, SeriesPlan> plans;
};
} // namespace tgm::krylov
