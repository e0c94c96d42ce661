#include "integrators/modal_integrator.h"

#include "integrators/modal_forcing.h"
#include "integrators/resolution.h"
#include "integrators/spectral_integrator.h"
#include "integrators/stability.h"
#include "integrators/step_control.h"

#include <cmath>

namespace tgm
{
namespace
{
class ModalIntegrator : public SpectralIntegrator
{
public:
  ModalIntegrator(const Problem &problem, const RunOptions &run, const ModalMethod &method)
    : SpectralIntegrator(problem, run), notes{method.description}, rows(forced_rows(problem)),
      nonlinear(problem.is_nonlinear()),
      kept_modes(method.dealiasing == Dealiasing::two_thirds ? 2. / 3 : 1)
  {
    const auto system = mode_system(problem, method.discretisation);
    Tableau tableau = problem.is_nonlinear() || method.tableau.stages.empty()
                        ? method.tableau
                        : without_stages(method.tableau);
    growth = space.communicator.max(fastest_growth(*system));
    limit = space.communicator.min(largest_stable_step(*system, tableau));

    const double n_steps = std::ceil((problem.end_time - problem.start_time) / run.time_step);
    ModalForcing source =
      make_forcing(problem, space, method.allow_exact,
                   {n_steps * static_cast<double>(tableau.nodes.size()), method.discretisation,
                    method.dealiasing == Dealiasing::two_thirds, field_components,
                    method.dealiasing == Dealiasing::padding});
    describe(source, method);
    // Growing modes are followed in strides, so that an overflow is caught near its time.
    if (tableau.basis == Basis::phi && source.sampled_terms.empty())
      exact_step = growth > 0 ? 10 / growth : HUGE_VAL;

    const bool adaptive = tableau.error_order > 0 && exact_step == 0;
    ModeStepper::Options options;
    if (adaptive)
      options.cache_bytes = 256 << 20;
    options.threads = run.threads;
    options.defer =
      !adaptive && growth == 0 && (system->size <= 2 || system->n_blocks() * 2 < system->n_modes());
    stepper.emplace(system, std::move(tableau), std::move(source.forcing),
                    initial_spectra(problem, space), problem.start_time, options);
    if (adaptive)
    {
      control.emplace(*stepper, *system, space, problem.op,
                      StepControl::Tolerances{method.tolerance, method.absolute_tolerance,
                                              problem.end_time - problem.start_time});
      notes.emplace_back("each step is divided as the tolerance demands");
    }
  }

  double time() const override { return stepper->time(); }

  void advance(Step step) override
  {
    do
      advance_part(step);
    while (time() < step.end);
  }

  double next_stop(Step step) override { return control ? control->prepare(step).end : step.end; }

  void advance_part(Step step) override
  {
    if (control)
    {
      step = control->prepare(step);
      control->take_prepared();
    }
    else
      stepper->advance(step);
    // Bringing the modes up to date shows an overflow in the step where it happens.
    if (step.size > limit)
      stepper->state();
    if (nonlinear && !space.complex && (unseen_growth += growth * step.size) > 4)
      make_real();
  }

  bool is_finite() override { return stepper->is_finite(); }

  // What is not finite soon spreads to all fields, so the samples of the source tell more.
  unsigned failed_field() override
  {
    const std::optional<unsigned> input = stepper->failed_input();
    const double row = space.communicator.min(input ? rows[*input] : HUGE_VAL);
    return row < HUGE_VAL ? static_cast<unsigned>(row) : SpectralIntegrator::failed_field();
  }

  std::optional<unsigned> unresolved_field() override
  {
    std::vector<EnergySplit> energies;
    double total = 0;
    for (std::size_t f = 0; nonlinear && f < field_components.size(); ++f)
    {
      energies.push_back(split_energy(space, stepper->state()[field_components[f]], kept_modes));
      total += energies.back().mean + energies.back().waves;
    }
    // The second bound passes over a field whose waves are only rounding errors.
    for (unsigned f = 0; f < energies.size(); ++f)
      if (energies[f].highest > std::max(1e-5 * energies[f].waves, 1e-24 * total))
        return f;
    return {};
  }

  void exchange(Archive &archive) override { stepper->exchange(archive); }

  NamedNumbers numbers() override
  {
    NamedNumbers named = {{"unseen_growth", &unseen_growth}};
    if (control)
      control->list_numbers(named);
    return named;
  }

  double longest_exact_step() const override { return exact_step; }
  double stability_limit() const override { return limit; }
  double growth_rate() const override { return growth; }
  std::vector<std::string> description() const override { return notes; }
  std::string source_rule() const override { return rule; }

private:
  void read_modes(double time, unsigned component, Spectrum &modes) override
  {
    stepper->read(time, component, 1, &modes);
  }

  void restart_from(double time, Spectra state) override
  {
    stepper->state() = std::move(state);
    stepper->set_time(time);
    if (control)
      control->restart();
  }

  void describe(const ModalForcing &source, const ModalMethod &method)
  {
    if (method.require_exact && !source.sampled_terms.empty())
      throw InputError("Source rule: the exact rule cannot integrate " +
                       quote(source.sampled_terms[0]) +
                       ", which is no well-conditioned sum of terms g(x)*t^m*exp(a*t). "
                       "Use the rule 'automatic'.");
    std::vector<std::string> rules;
    const auto note = [&](const std::string &name, const std::vector<std::string> &terms)
    {
      if (terms.empty() || name == "none")
        return;
      rules.push_back(name);
      for (const std::string &term : terms)
        notes.push_back(name + " for " + quote(term));
    };
    note("exact", source.exact_terms);
    note(method.rule, source.sampled_terms);
    rule = rules.empty() ? "none" : join(rules, "+");
  }

  // Rounding gives a real field's spectrum a part that belongs to no real field. The source cannot
  // see that part, so nothing would stop it from growing.
  void make_real()
  {
    grid_values.resize(space.n_values());
    for (Spectrum &component : stepper->state())
    {
      transform.backward(component, grid_values.data(), space.field_parity, component);
      transform.forward(grid_values.data(), component, space.field_parity);
    }
    unseen_growth = 0;
  }

  std::vector<std::string> notes;
  std::vector<unsigned> rows; // of the equation, for each input
  bool nonlinear;
  double kept_modes;
  std::string rule;
  double growth = 0;
  double limit = 0;
  double exact_step = 0;
  double unseen_growth = 0;
  std::optional<ModeStepper> stepper;
  std::optional<StepControl> control;
  Array<double> grid_values;
};
} // namespace

std::unique_ptr<Integrator> make_modal_integrator(const Problem &problem, const RunOptions &run,
                                                  const ModalMethod &method)
{
  return std::make_unique<ModalIntegrator>(problem, run, method);
}
} // namespace tgm
