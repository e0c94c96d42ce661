#pragma once

#include "base/archive.h"
#include "green/separable_forcing.h"

#include <memory>
#include <optional>

namespace tgm
{
// The s of y' = A y + B s: the sum of all that is given.
struct Forcing
{
  // Only for tableaux without stages.
  std::vector<SeparableSource> separable;
  // Writes s(t, y), one spectrum per input; those that it never resizes count as zero. It must not
  // use y unless the tableau is a Runge-Kutta scheme, and then y has no empty spectrum.
  std::function<void(double t, const Spectra &y, Spectra &s)> sampled;
  // Promises that `sampled` writes every spectrum, and works if y and s are one object. Stages are
  // then computed where their samples go, which keeps more of a step in the cache.
  bool in_place = false;
  // Whether it may jump. It is then sampled just inside the ends of a step, so that a jump on an
  // end, to within the time's rounding, counts for one side only.
  bool switches = false;
};

// The stepping engine: advances all modes by one tableau. It knows no grid.
class ModeStepper
{
public:
  struct Options
  {
    unsigned threads = 1;
    // Without a sampled source, step the blocks alone and touch the modes only to read them.
    // Overflow is then noticed late, so leave this off where modes can grow.
    bool defer = false;
    std::size_t cache_bytes = 16 << 20;
  };

  // `initial` has system->size spectra, which may be empty.
  ModeStepper(std::shared_ptr<const ModeSystem> system, Tableau tableau, Forcing forcing,
              Spectra initial, double time, const Options &options);

  double time() const { return time_; }
  const WeightCache &weights() const { return cache; }

  void advance(Step step);

  // False once a step has produced a value that is not finite.
  bool is_finite() const { return finite; }
  // After that: the input whose sample was the first not to be finite, if any was.
  std::optional<unsigned> failed_input() const;

  // Components first ... first + n - 1 at a time t >= time(), by a step on the side.
  void read(double t, unsigned first, unsigned n, Spectrum *out);

  // The state at time(), with no empty spectrum. It may be changed.
  Spectra &state();
  void set_time(double time);
  // Replaces sources whose factors are all sampled by others of that kind, and keeps the weights.
  void set_separable(std::vector<SeparableSource> sources);
  // Saves or restores the state as it is held, which leaves every later step as it was.
  void exchange(Archive &archive);

  // Computes a step and its error estimate without taking it. accept() then takes it. All
  // samples move by `shift`: those on the step's end back, the others forward. Returns whether
  // all is finite.
  bool try_step(Step step, Spectra &next, Spectra &error, double shift = 0);
  void accept(Step step, Spectra &next);

private:
  void sample(const StepWeights &weights, double end, bool with_error_estimate, double shift = 0);
  bool evaluate_row(const StepWeights &weights, std::size_t row, unsigned first, unsigned n,
                    Spectrum *out);
  bool has_state() const;
  void fill_state();
  void take_queued_steps();

  std::shared_ptr<const ModeSystem> system;
  Options options;
  std::function<void(double, const Spectra &, Spectra &)> sampled;
  std::vector<Subsystem> subsystems;
  WeightCache cache;
  SeparableForcing separable;
  Combination sum;
  double time_;
  std::optional<double> origin; // the first time, if the source switches
  bool finite = true;

  // While steps are deferred, y is the state at which the history starts.
  Spectra y;
  Spectra stage; // none if the forcing works in place
  std::vector<Spectra> samples;
  std::vector<Complex> amplitudes;
  // Whether samples[0] already holds the source at time().
  bool first_sample_known = false;

  bool has_history = false;
  BlockTable history;
  BlockTable side_history;
  double queued_size = 0;
  std::size_t n_queued = 0;
};
} // namespace tgm
