#pragma once

#include "equation/linear_operator.h"
#include "green/mode_stepper.h"
#include "spectral/space.h"

namespace tgm
{
// Crosses a step in as many parts as a tolerance demands. The parts are the step halved again and
// again, so that their weights are reused.
class StepControl
{
public:
  struct Tolerances
  {
    double relative; // to the largest norm that the solution has reached
    double absolute;
    double duration; // of the run, whose final error they are meant for
  };

  // The stepper's tableau has an error estimate. It and the space must outlive this.
  StepControl(ModeStepper &stepper, const ModeSystem &system, const Space &space,
              const LinearOperator &op, const Tolerances &tolerances);

  // Throws RunError if the tolerance cannot be met.
  void advance(Step step);

  // One component at a later time, leaving the stepper and this as they were.
  void read(double time, unsigned component, Spectrum &modes);

private:
  struct Memory
  {
    unsigned level = 0;
    double largest_norm = 0;
    double size = 0; // the state's weighted norm
    double n_steps = 0;
  };

  double field_norm(const Spectra &state) const;
  double weighted_norm(const Spectra &state) const;

  ModeStepper &stepper;
  const ModeSystem &system;
  const Space &space;
  Tolerances tolerances;
  std::vector<unsigned> field_components;
  // For each component and block, the square of how much an error in it moves the field.
  std::vector<std::vector<double>> influence;
  Memory memory;
  Spectra next, error, saved;
};
} // namespace tgm
