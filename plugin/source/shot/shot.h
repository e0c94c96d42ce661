#pragma once

#include "green/integrator.h"
#include "shot/leapfrog.h"
#include "shot/sums.h"
#include "spectral/point_sampler.h"

namespace tgm::shot
{
// A linear wave from its start to its end as one series, which takes no steps: advance() only moves
// the time, and a reading sums the series as far as it must. The series cannot start again from a
// reading, since its layers have a memory. So the state can be neither changed nor moved in time,
// and a reading that the plan lacks sums everything anew.
class Shot final : public SpectralIntegrator
{
public:
  // The system has a WaveMedium, and must outlive it. It is collective.
  Shot(const System &system, ReadPlan plan, Spectra initial, double tolerance);

  // False if a source's function of time cannot be integrated. It is then of no use.
  bool is_planned() const { return !passes.empty(); }
  // Of all its series.
  std::size_t n_terms() const;
  // As Work counts it.
  double work_of_term() const;

  double time() const override { return time_; }
  void advance(Step step) override;
  bool is_finite() const override { return finite; }
  std::optional<double> work_towards(double until) override;
  void exchange(Archive &archive) override;
  void set_time(double time) override;

  void read(double t, unsigned first, unsigned n, Spectrum *out) override;
  std::optional<std::vector<std::vector<Complex>>>
  recorded(const std::vector<Point> &points, const std::vector<double> &times) override;
  Spectra &state() override;

private:
  void prepare();
  void start_pass();
  void sum_block();
  bool can_read(double time) const;
  void sum_until(double time);
  std::vector<double> fingerprint() const;
  void add_probes(std::size_t number, const std::vector<std::size_t> &readings, Range own,
                  std::vector<std::vector<Complex>> &rows) const;

  const System &system;
  const TimeSpan span;
  ReadPlan plan;
  Spectra initial;
  WaveAtPoints wave;
  Sources sources;
  const PseudoTime pseudo;
  const PointSampler sampler;
  Leapfrog leapfrog;
  std::vector<Pass> passes;
  std::optional<Sums> sums;
  // For each pass, the probes' values in term after term.
  std::vector<std::vector<double>> probed;
  // The pass under way, and its next term.
  std::size_t pass = 0, term = 0;
  double time_;
  bool finite = true;
  Spectra shown; // by state()
};
} // namespace tgm::shot
