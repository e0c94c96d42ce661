#pragma once

#include "integrators/integrator.h"

namespace tgm
{
// A time-stepping method that works on the Fourier modes.
struct ModalMethod
{
  std::string description;
  Tableau tableau;
  // What Integrator::source_rule() calls the tableau's way of sampling the source.
  std::string rule = "none";
  bool allow_exact = false;
  bool require_exact = false;
  Dealiasing dealiasing = Dealiasing::none;
  Discretisation discretisation = Discretisation::spectral;
  // For a tableau with an error estimate.
  double tolerance = 0;
  double absolute_tolerance = 0;
};

ModalMethod tgm_method(const Problem &problem, const TgmOptions &options);

std::unique_ptr<Integrator> make_modal_integrator(const Problem &problem, const RunOptions &run,
                                                  const ModalMethod &method);
} // namespace tgm
