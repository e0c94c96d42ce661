#pragma once

#include "base/communicator.h"
#include "krylov/flow.h"

namespace tgm::krylov
{
// What ModeStepper is to small blocks, for an A that couples the modes.
class FlowStepper final : public SpectralStepper
{
public:
  // Of this rank's part of the state.
  struct Layout
  {
    std::size_t n_modes;
    unsigned n_inputs;
    Communicator ranks;
  };

  // The tableau is of the basis phi. `initial` may have empty spectra.
  FlowStepper(std::unique_ptr<Flow> flow, const Layout &layout, Tableau tableau, Forcing given,
              Spectra initial, double time);

  double time() const override { return time_; }
  const Tableau &tableau() const override { return tableau_; }
  const Spectra &current() const override { return y; }
  void advance(Step step) override;
  bool is_finite() const override { return finite; }
  std::optional<unsigned> failed_input() const override { return first_failed_input(samples); }
  void read(double t, unsigned first, unsigned n, Spectrum *out) override;
  std::optional<std::vector<std::vector<Complex>>>
  gauge_step(Step step, const std::vector<double> &times, const Gauge &gauge) override;
  Spectra &state() override;
  void set_time(double time) override;
  void exchange(Archive &archive) override;
  bool try_step(Step step, Spectra &next, Spectra &error, double shift) override;
  void accept(Step step, Spectra &next) override;

private:
  // A state that was computed on the side.
  struct Aside
  {
    Step step;
    Spectra state;
    double n_failures;
  };

  void sample(const Spectra &from, double start, Step step, std::size_t n_nodes, double shift);
  Spectra evaluate(const Tableau::Row &row, const Spectra &from, double start, double size,
                   Readings *readings = nullptr);
  Aside step_aside(const Spectra &from, double start, Step step, Readings *readings = nullptr);
  bool is_finite(const Spectra &state) const;
  void fill(Spectra &state) const;

  std::unique_ptr<Flow> flow;
  Tableau tableau_;
  Forcing forcing;
  std::size_t n_modes;
  double time_;
  std::optional<double> origin; // the first time, if the source switches
  bool finite = true;
  bool was_lent = false;
  Spectra y;
  // For each node: the sampled source, and the sampled factor of each separable one.
  std::vector<Spectra> samples;
  std::vector<std::vector<Complex>> factors;
  // The last time that was read, from which a later one goes on, and the coming step if it is
  // known.
  std::optional<Aside> last_read, coming;
};
} // namespace tgm::krylov
