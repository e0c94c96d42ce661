#include "integrators/modal_integrator.h"

#include "checks/checks.h"
#include "evaluation/symbol.h"
#include "integrators/spectral_integrator.h"
#include "integrators/step_control.h"

namespace tgm
{
namespace
{
class ModalIntegrator : public SpectralIntegrator
{
public:
  ModalIntegrator(const CompiledProblem &problem, const RunOptions &run, const ModalMethod &method)
    : SpectralIntegrator(problem, run), notes{method.description}, nonlinear(problem.needs_stages),
      kept_modes(method.options.dealiasing == Dealiasing::two_thirds ? 2. / 3 : 1)
  {
    for (const SourceRow &input : problem.inputs)
      rows.push_back(input.row);
    const auto system =
      std::make_shared<ModeSystem>(make_mode_system(problem, space, method.options.discretisation));
    Tableau tableau = problem.needs_stages || method.tableau.stages.empty()
                        ? method.tableau
                        : without_stages(method.tableau);
    growth = space.communicator.max(fastest_growth(*system));
    decay = space.communicator.max(fastest_decay(*system));
    order_ = tableau.order;
    limit = space.communicator.min(largest_stable_step(*system, tableau));

    const double n_steps = std::ceil((problem.end_time - problem.start_time) / run.time_step);
    GridEvaluator::Options sampling{n_steps * static_cast<double>(tableau.nodes.size()),
                                    method.options.discretisation,
                                    method.options.dealiasing == Dealiasing::two_thirds};
    sampling.pad = method.options.dealiasing == Dealiasing::padding;
    GridForcing forcing = make_forcing(problem, space, method.allow_exact, sampling);
    const bool samples = describe(problem, method);
    // Growing modes are followed in strides, so that an overflow is caught near its time.
    if (tableau.basis == Basis::phi && !samples)
      exact_step = growth > 0 ? 10 / growth : HUGE_VAL;

    const bool adaptive = tableau.error_order > 0 && exact_step == 0;
    ModeStepper::Options options;
    if (adaptive)
      options.cache_bytes = 256 << 20;
    options.threads = run.threads;
    options.defer =
      !adaptive && growth == 0 && (system->size <= 2 || system->n_blocks() * 2 < system->n_modes());
    count_work(problem, *system, forcing, samples ? tableau.nodes.size() : 0, sampling.pad,
               options.defer);
    stepper.emplace(system, std::move(tableau), std::move(forcing), initial_spectra(problem, space),
                    problem.start_time, options);
    if (adaptive)
    {
      control.emplace(
        *stepper, *system, space, fields,
        StepControl::Tolerances{method.options.tolerance, method.options.absolute_tolerance,
                                problem.end_time - problem.start_time, problem.switches,
                                method.options.tolerance_is_optional});
      notes.emplace_back("each step is divided as the tolerance demands");
    }
  }

  double time() const override { return stepper->time(); }

  void advance(Step step) override
  {
    stepper->advance(step);
    after(step);
  }

  Step part_of(Step step) override { return control ? control->prepare(step) : step; }

  void advance_part(Step step) override
  {
    if (!control)
      return advance(step);
    step = control->prepare(step);
    control->take_prepared();
    after(step);
  }

  bool is_finite() override { return stepper->is_finite(); }

  // What is not finite soon spreads to all fields, so the samples of the source tell more.
  unsigned failed_field() override
  {
    const std::optional<unsigned> input = stepper->failed_input();
    const double row = space.communicator.min(input ? rows[*input] : HUGE_VAL);
    return row < HUGE_VAL ? static_cast<unsigned>(row) : SpectralIntegrator::failed_field();
  }

  std::vector<double> tails() override
  {
    std::vector<double> shares;
    for (std::size_t f = 0; nonlinear && f < fields.size(); ++f)
      shares.push_back(spectral_tail(space, stepper->state()[fields[f].component], kept_modes));
    return shares;
  }

  void exchange(Archive &archive) override { stepper->exchange(archive); }
  void set_time(double time) override { stepper->set_time(time); }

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
  double decay_rate() const override { return decay; }
  unsigned order() const override { return order_; }
  Work work() const override { return work_; }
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

  void after(Step step)
  {
    // Bringing the modes up to date shows an overflow in the step where it happens.
    if (step.size > limit)
      stepper->state();
    if (nonlinear && (unseen_growth += growth * step.size) > 4)
      make_real();
  }

  void count_work(const CompiledProblem &problem, const ModeSystem &system,
                  const GridForcing &forcing, std::size_t n_nodes, bool pads, bool defers)
  {
    const double pass = transform_work();
    const double size = system.size;
    const double n_blocks = space.communicator.sum(static_cast<double>(system.n_blocks()));
    const auto nodes = static_cast<double>(n_nodes);
    double n_operations = 0;
    for (const SourceRow &input : problem.inputs)
      n_operations += static_cast<double>(std::min<std::size_t>(input.rest->size, 1000));
    const auto n_products = static_cast<double>(forcing.separable.size());
    const double sums = defers && !forcing.sampled
                          ? n_blocks * size * (size + n_products * nodes) / 4
                          : pass * size * (size + n_products + nodes) / 8;
    const double sample = pass * (forcing.n_transforms + n_operations / 30) *
                          (pads ? std::exp2(problem.grid.dimension()) : 1);
    work_ = {1e5 + pass * 5 * (size + n_products) + n_blocks * 50 * size * size * (2 + nodes),
             100 + sums + nodes * (sample + 100 * n_products), pass};
  }

  // Returns whether any term is sampled.
  bool describe(const CompiledProblem &problem, const ModalMethod &method)
  {
    std::vector<std::string> exact;
    for (const SourceRow &input : problem.inputs)
      for (const SourceProduct &product : input.products)
        if (method.allow_exact && !is_zero(product.exact))
          exact.push_back(product.text(product.exact));
    const std::vector<std::string> sampled = problem.sampled_terms(method.allow_exact);
    std::vector<std::string> rules;
    const auto note = [&](const std::string &name, const std::vector<std::string> &terms)
    {
      if (terms.empty() || name == "none")
        return;
      rules.push_back(name);
      for (const std::string &term : terms)
        notes.push_back(name + " for " + quote(term));
    };
    note("exact", exact);
    note(method.rule, sampled);
    rule = rules.empty() ? "none" : join(rules, "+");
    return !sampled.empty();
  }

  // Rounding gives a real field's spectrum a part that belongs to no real field. The source cannot
  // see that part, so nothing would stop it from growing.
  void make_real()
  {
    for (unsigned c = 0; c < fields.n_components(); ++c)
      if (const Field &field = fields.of_component(c); !space.complex || field.stays_real)
      {
        read(time(), c, grid_values);
        transform.forward(grid_values.data(), stepper->state()[c], field.odd_walls);
      }
    unseen_growth = 0;
  }

  std::vector<std::string> notes;
  std::vector<unsigned> rows; // of the equation, for each input
  bool nonlinear;
  double kept_modes;
  std::string rule;
  double growth = 0;
  double decay = 0;
  unsigned order_ = 1;
  Work work_;
  double limit = 0;
  double exact_step = 0;
  double unseen_growth = 0;
  std::optional<ModeStepper> stepper;
  std::optional<StepControl> control;
  Array<double> grid_values;
};
} // namespace

std::unique_ptr<Integrator> make_modal_integrator(const CompiledProblem &problem,
                                                  const RunOptions &run, const ModalMethod &method)
{
  return std::make_unique<ModalIntegrator>(problem, run, method);
}
} // namespace tgm
