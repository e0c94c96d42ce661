#include "evaluation/symbol.h"
#include "green/mode_stepper.h"
#include "integrators/propagation.h"
#include "integrators/spectral_integrator.h"

namespace tgm
{
namespace
{
// With a step of 1, this "scheme" gives A y + B s.
Tableau rate_tableau()
{
  Tableau tableau;
  tableau.basis = Basis::power;
  tableau.nodes = {0};
  tableau.result = {basis_function(1), {basis_function(0)}};
  return tableau;
}

std::shared_ptr<ModeSystem> system_of(const CompiledProblem &problem, const Space &space)
{
  std::optional<ModeSystem> system = unconstrained_system(problem, space, Discretisation::spectral);
  if (!system)
    throw ProblemError(part::integrator,
                       "A plugin's integrator cannot take constraints. Use a built-in one.");
  return std::make_shared<ModeSystem>(std::move(*system));
}

class PluginIntegrator : public SpectralIntegrator
{
public:
  PluginIntegrator(const CompiledProblem &problem, const RunOptions &run, std::string name,
                   plugin::Integrator scheme)
    : SpectralIntegrator(problem, run), name(std::move(name)), scheme(std::move(scheme)),
      time_(problem.start_time),
      engine(system_of(problem, space), rate_tableau(), make_forcing(problem, space, false, {2}),
             initial_spectra(problem, space), time_, {})
  {
    flatten(y);
  }

  double time() const override { return time_; }

  void advance(Step step) override
  {
    take_step(step.size, y);
    time_ = step.end;
  }

  bool is_finite() override { return all_finite(as_doubles(y.data()), 2 * y.size()); }

  void set_time(double time) override { time_ = time; }

  // As for a scheme of four stages.
  Work work() const override
  {
    const double pass = transform_work(space) * fields.n_components();
    return {10 * pass, 12 * pass, transform_work(space)};
  }

  std::vector<std::string> description() const override { return {name + ", spectral in space"}; }

  void exchange(Archive &archive) override
  {
    const std::size_t size = y.size();
    archive(y);
    y.resize(size);
  }

private:
  void restart_from(double time, Spectra state) override
  {
    engine.state() = std::move(state);
    flatten(y);
    time_ = time;
  }

  void flatten(plugin::State &flat)
  {
    flat.clear();
    for (const Spectrum &component : engine.state())
      flat.insert(flat.end(), component.begin(), component.end());
  }

  void take_step(double size, plugin::State &state)
  {
    const auto require_size = [n = y.size(), this](const plugin::State &given)
    {
      if (given.size() != n)
        throw RunError("The integrator '" + name + "' changed the size of a state.");
    };
    const auto rate = [&](double t, const plugin::State &argument, plugin::State &result)
    {
      require_size(argument);
      Spectra &components = engine.state();
      for (std::size_t c = 0; c < components.size(); ++c)
        std::copy_n(argument.data() + c * space.n_modes(), space.n_modes(), components[c].begin());
      engine.set_time(t);
      engine.advance({1, t + 1});
      flatten(result);
    };
    scheme(rate, time_, size, state);
    require_size(state);
  }

  void read_modes(double time, unsigned component, Spectrum &modes) override
  {
    plugin::State side = y;
    if (time > time_)
      take_step(time - time_, side);
    const Complex *first = side.data() + component * space.n_modes();
    modes.assign(first, first + space.n_modes());
  }

  std::string name;
  plugin::Integrator scheme;
  double time_;
  ModeStepper engine;
  plugin::State y;
};
} // namespace

std::unique_ptr<Integrator> make_plugin_integrator(const CompiledProblem &problem,
                                                   const RunOptions &run, const std::string &name,
                                                   const plugin::Integrator &scheme)
{
  return std::make_unique<PluginIntegrator>(
    with_explicit_medium(problem, Space(problem.grid, problem.complex, run.communicator),
                         Discretisation::spectral),
    run, name, scheme);
}
} // namespace tgm
