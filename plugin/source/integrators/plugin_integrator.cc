#include "integrators/integrators.h"

#include "green/mode_stepper.h"

namespace tgm
{
namespace
{
plugin::State joined(const Spectra &components)
{
  plugin::State flat;
  for (const Spectrum &component : components)
    flat.insert(flat.end(), component.begin(), component.end());
  return flat;
}

class PluginIntegrator : public SpectralIntegrator
{
public:
  PluginIntegrator(const System &system, const Scheme &scheme, std::string name, Forcing forcing,
                   Spectra initial)
    : name(std::move(name)), scheme(scheme.plugin), time_(system.equation.start_time),
      rates(system.blocks, scheme.tableau, std::move(forcing), std::move(initial), time_, {}),
      y(rates.state())
  {
  }

  double time() const override { return time_; }
  void set_time(double time) override { time_ = time; }
  Spectra &state() override { return y; }

  void advance(Step step) override
  {
    split(stepped(step.size), y);
    time_ = step.end;
  }

  bool is_finite() const override
  {
    return std::all_of(y.begin(), y.end(),
                       [](const Spectrum &modes)
                       { return all_finite(as_doubles(modes.data()), 2 * modes.size()); });
  }

  void exchange(Archive &archive) override
  {
    plugin::State flat = joined(y);
    const std::size_t size = flat.size();
    archive(flat);
    flat.resize(size);
    split(flat, y);
  }

  void read(double t, unsigned first, unsigned n, Spectrum *out) override
  {
    Spectra side = y;
    if (t > time_)
      split(stepped(t - time_), side);
    std::move(&side[first], &side[first] + n, out);
  }

private:
  void split(const plugin::State &flat, Spectra &components) const
  {
    const std::size_t n_modes = y[0].size();
    if (flat.size() != y.size() * n_modes)
      throw RunError("The integrator '" + name + "' changed the size of a state.");
    for (std::size_t c = 0; c < components.size(); ++c)
      std::copy_n(flat.data() + c * n_modes, n_modes, components[c].begin());
  }

  plugin::State stepped(double size)
  {
    const auto rate = [&](double t, const plugin::State &argument, plugin::State &result)
    {
      split(argument, rates.state());
      rates.set_time(t);
      rates.advance({1, t + 1});
      result = joined(rates.state());
    };
    plugin::State flat = joined(y);
    scheme(rate, time_, size, flat);
    return flat;
  }

  std::string name;
  plugin::Integrator scheme;
  double time_;
  ModeStepper rates;
  Spectra y;
};
} // namespace

Made<SpectralIntegrator> make_plugin_integrator(const System &system, const Scheme &scheme,
                                                const std::string &name, Forcing forcing,
                                                Spectra initial)
{
  // As for a scheme of four stages.
  const double read = transform_work(system.space);
  const double pass = read * system.blocks->size;
  return {std::make_unique<PluginIntegrator>(system, scheme, name, std::move(forcing),
                                             std::move(initial)),
          {{10 * pass, 12 * pass, read}}};
}
} // namespace tgm
