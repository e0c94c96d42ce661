#include "integrators/modal_integrator.h"

#include "integrators/propagation.h"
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
    : SpectralIntegrator(problem, run, !problem.op.varies()), notes{method.description},
      has_products(problem.needs_stages || problem.op.varies()),
      kept_modes(method.options.dealiasing == Dealiasing::two_thirds ? 2. / 3 : 1),
      made(make_propagation(problem, space, run, method)), stepper(made.stepper.get())
  {
    for (std::size_t j = 0; j < problem.inputs.size() && !made.constraints; ++j)
      rows.push_back(problem.inputs[j].row);
    describe(problem, method);
    if (made.n_transforms > 0)
      notes.push_back(std::to_string(made.n_transforms) + " transform(s) at each stage");
    if (stepper->tableau().error_order > 0 && made.exact_step == 0)
    {
      control.emplace(*stepper, *made.system, space, problem, method.options);
      notes.emplace_back("each step is divided as the tolerance demands");
    }
  }

  double time() const override { return stepper->time(); }

  void advance(Step step) override
  {
    stepper->advance(step);
    after(step);
  }

  Step part_of(Step step) override { return coming = control ? control->prepare(step) : step; }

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
    const double row =
      space.communicator.min(input && *input < rows.size() ? rows[*input] : HUGE_VAL);
    return row < HUGE_VAL ? static_cast<unsigned>(row) : SpectralIntegrator::failed_field();
  }

  std::vector<double> tails() override
  {
    std::vector<double> shares;
    for (std::size_t f = 0; has_products && f < fields.size(); ++f)
      shares.push_back(
        fields[f].order == 0 ? 0 : tail_of(f, stepper->state()[fields[f].component], kept_modes));
    return shares;
  }

  void exchange(Archive &archive) override
  {
    completed.clear();
    stepper->exchange(archive);
  }
  void set_time(double time) override
  {
    completed.clear();
    stepper->set_time(time);
  }

  // The source is looked at ever more rarely.
  Findings take_findings() override
  {
    if (!made.constraints)
      return {};
    if (++n_asked >= next_check && (has_products || n_asked == 1 || made.exact_step == 0))
    {
      made.constraints->check_source(time(), stepper->state());
      next_check = n_asked + std::min(n_asked, 200U);
    }
    return made.constraints->take_findings();
  }

  NamedNumbers numbers() override
  {
    NamedNumbers named = {{"unseen_growth", &unseen_growth}};
    if (control)
      control->list_numbers(named);
    return named;
  }

  double longest_exact_step() const override { return made.exact_step; }
  double stability_limit() const override { return made.limit; }
  double growth_rate() const override { return made.growth; }
  double decay_rate() const override { return made.decay; }
  unsigned order() const override { return stepper->tableau().order; }
  Work work() const override { return made.work; }
  std::vector<std::string> description() const override { return notes; }
  std::string source_rule() const override { return rule; }

private:
  void read_modes(double time, unsigned component, Spectrum &modes) override
  {
    if (!made.constraints || made.constraints->is_held(component))
      return stepper->read(time, component, 1, &modes);
    if (completed.empty() || completed_time != time)
    {
      completed.resize(made.system->size);
      stepper->read(time, 0, made.system->size, completed.data());
      made.constraints->complete(completed_time = time, completed);
      for (unsigned c = 0; c < fields.n_components(); ++c)
        completed[c] = made.constraints->is_held(c) ? Spectrum() : std::move(completed[c]);
    }
    modes = completed[component];
  }

  std::optional<std::vector<std::vector<Complex>>> gauge_step(const std::vector<double> &times,
                                                              const Gauge &gauge) override
  {
    if (control || coming.end < times.back())
      return {};
    return stepper->gauge_step(coming, times, gauge);
  }

  void restart_from(double time, Spectra state) override
  {
    stepper->state() =
      made.constraints ? made.constraints->reduced(time, std::move(state)) : std::move(state);
    set_time(time);
    if (control)
      control->restart();
  }

  void after(Step step)
  {
    completed.clear();
    // Bringing the modes up to date shows an overflow in the step where it happens.
    if (step.size > made.limit)
      stepper->state();
    if ((unseen_growth += made.unseen_rate * step.size) > 4)
      make_real();
  }

  void describe(const CompiledProblem &problem, const ModalMethod &method)
  {
    std::vector<std::string> exact;
    for (const SourceRow &input : problem.inputs)
      for (const SourceProduct &product : input.products)
        if (method.allow_exact && !is_zero(product.exact))
          exact.push_back(product.text(product.exact));
    const std::vector<std::string> sampled = problem.sampled_terms(method.allow_exact);
    // Their user would not know the terms any more.
    const bool is_rewritten = !problem.row_factors.empty() || problem.lifting ||
                              std::any_of(problem.given.source.begin(), problem.given.source.end(),
                                          [](const Expr &row) { return holds(row, Op::delta); });
    std::vector<std::string> rules;
    const auto note = [&](const std::string &name, const std::vector<std::string> &terms)
    {
      if (terms.empty() || name == "none")
        return;
      rules.push_back(name);
      if (is_rewritten)
        return notes.push_back(name + " for " + std::to_string(terms.size()) + " term(s)");
      for (const std::string &term : terms)
        notes.push_back(name + " for " + quote(term));
    };
    note("exact", exact);
    note(method.rule, sampled);
    rule = rules.empty() ? "none" : join(rules, "+");
  }

  // Rounding gives a real field's spectrum a part that belongs to no real field. The source cannot
  // see that part, so nothing would stop it from growing.
  void make_real()
  {
    for (unsigned c = 0; c < fields.n_components(); ++c)
      if (const Field &field = fields.of_component(c); !space.complex || field.stays_real)
      {
        read_state(time(), c, grid_values);
        transform.forward(grid_values.data(), stepper->state()[c], field.odd_walls);
      }
    if (made.constraints)
      made.constraints->project(stepper->state());
    completed.clear();
    unseen_growth = 0;
  }

  std::vector<std::string> notes;
  std::vector<unsigned> rows; // of the equation, for each input
  bool has_products;
  double kept_modes;
  std::string rule;
  double unseen_growth = 0;
  Propagation made;
  SpectralStepper *stepper;
  // The fields that the constraints give, as they were last read.
  Spectra completed;
  double completed_time = 0;
  unsigned n_asked = 0;
  unsigned next_check = 0;
  Step coming{0, -HUGE_VAL};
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
