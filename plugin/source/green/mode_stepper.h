#pragma once

#include "green/separable_forcing.h"
#include "green/spectral_stepper.h"

#include <memory>
#include <optional>

namespace tgm
{
// For an A that is a small block in each mode.
class ModeStepper final : public SpectralStepper
{
public:
  struct Options
  {
    unsigned threads = 1;
    // Without a sampled source, step the blocks alone and touch the modes only to read them.
    // Overflow is then noticed late, so leave this off where modes can grow.
    bool defer = false;
    std::size_t cache_bytes = 16 << 20;
    // Whether a time within the step that was last tried is read from that step's samples.
    bool interpolates = false;
  };

  // `initial` has system->size spectra, which may be empty.
  ModeStepper(std::shared_ptr<const ModeSystem> system, Tableau tableau, Forcing forcing,
              Spectra initial, double time, const Options &options);

  const WeightCache &weights() const { return cache; }
  // Replaces sources whose factors are all sampled by others of that kind, and keeps the weights.
  void set_separable(std::vector<SeparableSource> sources);

  double time() const override { return time_; }
  const Tableau &tableau() const override { return cache.tableau(); }
  const Spectra &current() const override { return y; }
  void advance(Step step) override;
  bool is_finite() const override { return finite; }
  std::optional<unsigned> failed_input() const override { return first_failed_input(samples); }
  void read(double t, unsigned first, unsigned n, Spectrum *out) override;
  Spectra &state() override;
  void set_time(double time) override;
  void exchange(Archive &archive) override;
  bool try_step(Step step, Spectra &next, Spectra &error, double shift) override;
  void accept(Step step, Spectra &next) override;

private:
  void sample(const StepWeights &weights, double end, bool with_error_estimate, double shift = 0);
  // It may be left in the queue.
  void evaluate_row(const WeightCache &from, const StepWeights &weights, std::size_t row,
                    unsigned first, unsigned n, Spectrum *out);
  // Runs the queue, and returns whether the results since the last call are finite.
  bool finish_rows();
  void interpolate(double t, unsigned first, unsigned n, Spectrum *out);
  bool has_state() const;
  void fill_state();
  void take_queued_steps();

  std::shared_ptr<const ModeSystem> system;
  Options options;
  std::function<void(double, const Spectra &, Spectra &)> sampled;
  // With stages, the work on modes between two passes over the grid's points shares this queue.
  std::optional<Forcing::Queued> queued_sampler;
  std::unique_ptr<ModeQueue> queue;
  std::vector<Subsystem> subsystems;
  WeightCache cache;
  SeparableForcing separable;
  // The entries of a spectrum: all, those that `sampled` reads and writes, and the others.
  EntryRanges whole, support, rest;
  Combination sum, stage_sum;
  double time_;
  std::optional<double> origin; // the first time, if the source switches
  bool finite = true;

  // While steps are deferred, y is the state at which the history starts.
  Spectra y;
  Spectra stage;                // none if the forcing works in place
  std::vector<unsigned> places; // of each node's sample
  std::vector<Spectra> samples;
  double tried_size = 0; // of the step that has those samples, or 0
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
