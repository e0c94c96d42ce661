#pragma once

#include "green/spectral_stepper.h"

namespace tgm::krylov
{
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

// Solves y' = A y + B (drives) over any span, for some A that couples the modes.
class Flow
{
public:
  virtual ~Flow() = default;

  // y after the span. It is not finite if the solution overflows. It need not take the readings.
  virtual Spectra follow(const Spectra &y, double span, const std::vector<Drive> &drives,
                         Readings *readings) = 0;

  // How often a guess of the spectrum has been widened. It shapes all later results.
  double n_failures = 0;
};
} // namespace tgm::krylov
