#pragma once

#include "base/archive.h"
#include "green/tableau.h"

#include <optional>

namespace tgm
{
// Numbers that are linear in a state, such as its values at some points.
using Gauge = std::function<std::vector<Complex>(const Spectra &)>;

// Advances the state of y' = A y + B s. It knows nothing of the fields that the state stands for.
// The step may change at every call.
class Integrator
{
public:
  virtual ~Integrator() = default;

  virtual double time() const = 0;
  virtual void advance(Step step) = 0;
  // Does a part of the work for a step that ends at `until`, and returns the time up to which the
  // state can now be read at little cost. Nothing once the rest can be left to advance().
  virtual std::optional<double> work_towards(double /*until*/) { return {}; }
  // False once a step has produced a value that is not finite on this rank. It is cheap, and may
  // lag: what is read still needs checking.
  virtual bool is_finite() const = 0;
  // After that: the input whose sample was the first not to be finite, if that is known.
  virtual std::optional<unsigned> failed_input() const { return {}; }

  // Saves or restores this rank's state as it is held, which leaves every later step as it was.
  virtual void exchange(Archive &archive) = 0;
  // Goes with a state that was changed or restored.
  virtual void set_time(double time) = 0;
};

// Its state is spectra.
class SpectralIntegrator : public Integrator
{
public:
  // Components first ... first + n - 1 at a time t >= time(), by a step on the side.
  virtual void read(double t, unsigned first, unsigned n, Spectrum *out) = 0;
  // The gauge at increasing times inside the coming step. Nothing if that saves no work over
  // read().
  virtual std::optional<std::vector<std::vector<Complex>>>
  gauge_step(Step /*step*/, const std::vector<double> & /*times*/, const Gauge & /*gauge*/)
  {
    return {};
  }
  // The fields at some places and increasing times, if it has kept them.
  virtual std::optional<std::vector<std::vector<Complex>>>
  recorded(const std::vector<std::array<double, 3>> & /*places*/,
           const std::vector<double> & /*times*/)
  {
    return {};
  }
  // The state at time(), with no empty spectrum. It may be changed.
  virtual Spectra &state() = 0;
};

// Its state is values at the grid's points.
class NodalIntegrator : public Integrator
{
public:
  // A component at a time t >= time(), by a step on the side. It lasts until the next call.
  virtual const Array<double> &read(double t, unsigned component) = 0;
  // To change the state, write all components.
  virtual void write(unsigned component, Array<double> values) = 0;
};
} // namespace tgm
