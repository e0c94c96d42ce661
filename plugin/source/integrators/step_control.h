#pragma once

#include "green/mode_system.h"
#include "integrators/integrator.h"

namespace tgm
{
// Crosses a step in as many parts as a tolerance demands. The parts are the step halved again and
// again, so that their weights are reused.
class StepControl
{
public:
  // The stepper's tableau has an error estimate. It and the space must outlive this.
  StepControl(SpectralStepper &stepper, const ModeSystem &system, const Space &space,
              const CompiledProblem &problem, const TgmOptions &options);

  // Starts afresh from the stepper's state.
  void restart();
  void list_numbers(NamedNumbers &numbers);

  // Finds the step's next part, without taking it. Throws BlowUp if none meets the tolerance, or
  // Chatter if they are too short ever to end.
  Step prepare(Step step);
  void take_prepared();

private:
  struct Trial
  {
    Step part;
    double norm;
    double size;
    bool forced;
    bool could_double;
  };

  double field_norm(const Spectra &state) const;
  double weighted_norm(const Spectra &state) const;
  double norm_of(const Spectra &state, const Field &field) const;
  double worst_field(double norm);
  bool hides_pulse(Step part) const;
  bool try_part(Step part);
  void watch_pace();
  [[noreturn]] void give_up();

  SpectralStepper &stepper;
  const ModeSystem &system;
  const Space &space;
  TgmOptions options;
  double duration; // of the run, for which an error in a velocity can act
  bool source_switches;
  std::vector<Interval> pulses;
  Fields fields;
  // For each component and block, the square of how much an error in it moves the field.
  std::vector<std::vector<double>> influence;

  Step whole{};        // the step that is being crossed
  double start = 0;    // and where it began
  double done = 0;     // the fraction of it that lies behind
  double fraction = 1; // of it that a part takes, a power of two
  double largest_norm = 0;
  std::vector<double> largest_of_field;
  double size = 0; // the state's weighted norm
  double n_parts = 0;
  double n_forced = 0;
  double n_short = 0;     // parts in a row that were far shorter than the step
  double short_since = 0; // the time at which they began
  double is_off = 0;      // 1 once an optional tolerance has been dropped
  std::optional<Trial> prepared;
  Spectra next, error;
};
} // namespace tgm
