#pragma once

#include "analysis/hidden_features.h"
#include "green/spectral_stepper.h"
#include "green/step_controller.h"
#include "integrators/case.h"
#include "integrators/failures.h"

namespace tgm
{
// Crosses a step in as many parts as a tolerance demands. It weighs each trial's error, and the
// StepController picks the parts: the step halved again and again, so that weights are reused.
class StepControl
{
public:
  // The stepper's tableau has an error estimate. It and the system must outlive this.
  StepControl(SpectralStepper &stepper, const System &system, const TgmOptions &options);

  // Starts afresh from the stepper's state.
  void restart();
  NamedNumbers numbers();

  // Finds the step's next part, without taking it. Throws BlowUp if none meets the tolerance, or
  // Chatter if they are too short ever to end.
  Step prepare(Step step);
  void take_prepared();

private:
  // What is known of one of the user's fields. Those of absorbing layers count with the first.
  struct Tracked
  {
    double largest_norm = 0;
    double size = 0;       // its weighted norm
    double noise_rate = 0; // what the rounding of other fields adds to its error in unit time
  };

  // Of one field in a trial, as weighted norms.
  struct FieldError
  {
    double estimate, rounding, change, size;
  };

  struct Trial
  {
    Step part;
    std::vector<Tracked> fields;
    // Its error over what is allowed.
    double excess;
    // Whether the samples had to step aside, as from sin(t)/t at 0.
    bool is_singular;
  };

  std::vector<double> norms(const Spectra &state, const std::vector<double> &sizes) const;
  std::vector<double> weighted_norms(const Spectra &state) const;
  void measure_noise(Step part);
  bool hides_pulse(Step part);
  std::vector<double> changes();
  double excess_of_long_part(Step part, const FieldError &field) const;
  void begin_parts(Step step);
  Trial try_part(Step part);
  void watch_pace(Step part);
  [[noreturn]] void give_up();

  SpectralStepper &stepper;
  const StateEquation &equation;
  const Space &space;
  // Those of the grid's modes, with varying coefficients at their means. Null for Legendre lines.
  std::shared_ptr<const ModeSystem> blocks;
  TgmOptions options;
  double duration; // of the run, for which an error in a velocity can act
  // For each component and block, the square of how much an error in it moves the field.
  std::vector<std::vector<double>> influence;

  // For parts that may outgrow the trusted step.
  std::optional<TimeFeatures> features;
  bool limits_change = false;

  StepController parts;
  double whole_size = 0; // of the step that is being crossed
  std::vector<Tracked> tracked;
  double next_noise_test = 0; // in parts
  double n_parts = 0;
  double n_forced = 0;
  double n_short = 0;     // parts in a row that were far shorter than the step
  double short_since = 0; // the time at which they began
  double is_off = 0;      // 1 once an optional tolerance has been dropped
  std::optional<Trial> prepared;
  Spectra next, error, change;
};
} // namespace tgm
