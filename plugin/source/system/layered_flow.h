#pragma once

#include "krylov/series.h"
#include "system/wave_at_points.h"

namespace tgm
{
// The flow of the operator `wave` with matched layers. It takes and gives spectra, and sums its
// series at the points, where a term takes one pair of transforms.
class LayeredFlow final : public krylov::Flow
{
public:
  // The system must outlive it.
  LayeredFlow(const System &system, krylov::Bounds bounds, double tolerance);

  Spectra follow(const Spectra &y, double span, const std::vector<krylov::Drive> &drives,
                 krylov::Readings *readings) override;

  const krylov::Series &series() const { return series_; }

private:
  // The values travel in the arrays of spectra, as pairs of doubles.
  Spectrum at_points(const Spectrum &modes, Parity parity, bool is_padded);
  Spectra state_at_points(const Spectra &y);
  Spectrum spectrum_of(const Spectrum &values, unsigned component);

  const System &system;
  WaveAtPoints wave;
  krylov::Series series_;
  Spectrum work;
  Array<double> unpadded;
};
} // namespace tgm
