#pragma once

#include "integrators/integrator.h"
#include "spectral/point_sampler.h"
#include "spectral/transform.h"

namespace tgm
{
// An integrator whose state is spectra, which it reads on the grid and at probes.
class SpectralIntegrator : public Integrator
{
public:
  void read(double time, unsigned component, Array<double> &values) final;
  std::vector<std::vector<Complex>> probe(const std::vector<Point> &points,
                                          const std::vector<double> &times) final;
  unsigned failed_field() override;
  void restart(double time, const std::function<void(unsigned, Array<double> &)> &values) final;

protected:
  SpectralIntegrator(const CompiledProblem &problem, const RunOptions &run, bool packs = false);

  // As read(), but without the wall values.
  void read_state(double time, unsigned component, Array<double> &values);
  // That of a field's state, or of the whole field if the state keeps wall values.
  double tail_of(unsigned f, const Spectrum &state, double kept_modes);

  virtual void read_modes(double time, unsigned component, Spectrum &modes) = 0;
  virtual void restart_from(double time, Spectra state) = 0;

  // As SpectralStepper::gauge_step(), for the coming step.
  virtual std::optional<std::vector<std::vector<Complex>>>
  gauge_step(const std::vector<double> & /*times*/, const Gauge & /*gauge*/)
  {
    return {};
  }

  Space space;
  Transform transform;
  Fields fields;

private:
  std::shared_ptr<const Lifting> lifting;
  Spectrum scratch;
  std::vector<Point> probed;
  std::map<Parity, PointSampler> samplers; // for those points
};
} // namespace tgm
