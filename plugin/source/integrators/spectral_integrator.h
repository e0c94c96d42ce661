#pragma once

#include "integrators/integrator.h"
#include "spectral/transform.h"

namespace tgm
{
// An integrator whose state is spectra, which it reads on the grid and at probes.
class SpectralIntegrator : public Integrator
{
public:
  void read(double time, unsigned component, Array<double> &values) final;
  void probe(const std::vector<Point> &points, std::vector<Complex> &values) final;
  unsigned failed_field() override;
  void restart(double time, const std::function<void(unsigned, Array<double> &)> &values) final;

protected:
  SpectralIntegrator(const CompiledProblem &problem, const RunOptions &run);

  virtual void read_modes(double time, unsigned component, Spectrum &modes) = 0;
  virtual void restart_from(double time, Spectra state) = 0;

  double transform_work() const;

  Space space;
  Transform transform;
  Fields fields;

private:
  Spectrum scratch;
};
} // namespace tgm
