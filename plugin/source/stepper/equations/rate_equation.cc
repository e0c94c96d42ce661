// The equation as y' = f(t, y).

#include "base/text.h"
#include "stepper/equations/equation.h"

namespace tgm
{
namespace stepper
{
namespace
{
class RateEquation : public Equation
{
public:
  RateEquation(detail::Description description, const StepperOptions &given_options,
               const detail::Call &first_call, double time)
    : Equation(std::move(description), given_options), learnt_at{time, dofs.boundary_values()}
  {
    const Loan loan{call = first_call};
    jacobian.emplace(
      components, [this](const Entries &y, Entries &result) { evaluate(learnt_at, y, result); },
      options.check_tolerance, "f");
    error_weights = weights = jacobian->weights();
    learn_probe();
    choose_path([&] { return make_transform_path(dofs, *jacobian, options, journal); });
  }

private:
  struct Instant
  {
    double time;
    Entries boundary_values;
  };

  // The one that has scored highest since the last check.
  struct Sample
  {
    Instant at{NAN, {}};
    Entries source = {};
    double correlation = 0;
    double score = -1;
  };

  LinearSystem &linear_system() override
  {
    return system.emplace(dofs, *jacobian, probe_response, call, solver_tolerance(options),
                          journal);
  }

  // Where f is noisy, verify() follows the drift.
  const Operator *lowest_operator() const override
  {
    return jacobian->is_noisy() ? nullptr : &*jacobian;
  }

  Entries holding_source(const Entries &y) override
  {
    Entries source;
    jacobian->refresh();
    jacobian->apply(y, source);
    rescale(source, -1);
    return source;
  }

  void evaluate(const Instant &instant, Entries y, Entries &result)
  {
    dofs.distribute(y, instant.boundary_values);
    ++journal.n_evaluations;
    call.f(instant.time, y, result);
    accept(components, result, "What f returns");
  }

  Entries value(const Instant &instant, Entries y)
  {
    Entries result;
    evaluate(instant, std::move(y), result);
    return result;
  }

  Entries zero() const { return Entries(components.n_entries(), 0.); }

  void distribute(double t, State &y) const override
  {
    dofs.distribute(y[0], t == latest.at.time ? latest.at.boundary_values : boundary_values_at(t));
  }

  void accept_source(Entries &source, const char *name) override
  {
    accept(components, source, name);
  }

  void advance(double t, double dt, State &y) override
  {
    if (!call.f || y.size() != 1)
      throw InputError("After reinit() with f, a step takes f and one vector.");
    latest = suspect = {};
    if (dt != 0)
    {
      if (system)
      {
        jacobian->refresh();
        system->doubt();
      }
      components.clear_constrained(y[0]);
      const double amplitude =
        components.norm(y[0]) / std::max(1., std::abs(dt) * jacobian->gain());
      probe_amplitude =
        components.n_components() == 1 && !jacobian->is_noisy() && std::isnormal(amplitude)
          ? std::ldexp(1., std::ilogb(amplitude))
          : 0;
      late_time = t + 0.9 * dt;
      propagate(t, {dt, t + dt}, y);
    }
    dofs.distribute(y[0], boundary_values_at(t + dt));
  }

  void learn_probe() { jacobian->apply(components.signs(jacobian->scales()), probe_response); }

  // The source is f(t, p) - J p for a small rough vector p, the probe. Where J is not what it was,
  // that looks more like p than it did. The sample that does so most is checked, and so is the
  // latest, where a slow change is largest.
  SourceFitter::SampledPart own_source(std::vector<SourceFitter::Product> & /*products*/) override
  {
    if (declared)
      return {};
    return [this](double time, Entries &sample)
    {
      Instant instant{time, boundary_values_at(time)};
      const Entries probe = probe_amplitude > 0 ? components.signs({probe_amplitude}) : zero();
      evaluate(instant, probe, sample);
      add_scaled(sample, -probe_amplitude, probe_response);
      const double rounding = 4 * product_rounding * probe_amplitude * jacobian->plain_gain();
      const double size = components.norm(sample, weights);
      const double correlation =
        probe_amplitude > 0 && size > 0
          ? std::abs(components.dot(sample, probe)) / probe_amplitude / (size + 1e9 * rounding)
          : 0;
      if (const double change = std::abs(correlation - usual_correlation);
          !(change < suspect.score))
        suspect = {instant, sample, correlation, change};

      if (const double age = std::abs(time - learnt_at.time); age > latest.score)
        latest = {std::move(instant), sample, correlation, age};
      return rounding + (jacobian->is_noisy()
                           ? jacobian->noise() * size + jacobian->error_floor({}) / noise_margin
                           : 0);
    };
  }

  decltype(Marcher::Hooks::verify) verifier() override
  {
    return [this](double dt, const State &start, const State &end)
    { return verify(dt, start[0], end[0]); };
  }

  // False if f is as it should be, but the step was taken with another J.
  bool verify(double dt, const Entries &start, const Entries &y)
  {
    if (declared)
    {
      latest = {{late_time, boundary_values_at(late_time)}, zero()};
      for (const SourceFitter::Product &term : *declared)
        add_scaled(latest.source, term.factor(late_time), *term.shape);
    }
    const bool stands_out = std::abs(suspect.correlation - latest.correlation) > 1e-6;
    bool matches = !stands_out || check(suspect, start, y, std::abs(dt));
    matches = check(latest, start, y, std::abs(dt)) && matches;
    // Noise that is tiny beside J's large rates can still outweigh a slow one, and adds up.
    if (!system && jacobian->is_noisy())
      drift = (drift + last_check.rate_error * std::abs(dt)) / (1 + last_check.rate * std::abs(dt));
    usual_correlation = latest.correlation;
    latest.score = suspect.score = -1;
    if (!matches)
      learn_probe();
    if (!system && (!matches || (drift > jacobian->tolerance() && options.path == Path::automatic)))
    {
      leave_transform_path(
        "At t = " + rounded_text(latest.at.time) +
        (matches ? ", the noise of f's iterative solver had made the blocks drift from it."
                 : ", f was no longer the operator that reinit() had learnt."));
      drift = 0;
      return false;
    }
    journal.residual = std::max(journal.residual, drift);
    return matches;
  }

  // Probes cannot see a J that changes, so f is tried on the new state.
  bool check(const Sample &sample, const Entries &start, const Entries &y, double dt)
  {
    checked_at = sample.at;
    source_norm = components.norm(sample.source);
    const bool matches = check_along(zero(), sample.source, y);
    const Rates at_solution = last_check;
    // A source that J y nearly cancels, as that of boundary values, would hide a slow term.
    if (source_norm * dt <= 10 * components.norm(y) || &start == &y)
      return matches;
    Entries change = y;
    add_scaled(change, -1, start);
    const bool change_matches = check_along(y, value(checked_at, y), change);
    last_check = at_solution;
    return matches && change_matches;
  }

  // Compares f(base + shift) - f(base) with J shift. A tiny shift is magnified, past the absolute
  // tolerance of any solver inside f.
  bool check_along(const Entries &base, const Entries &at_base, Entries shift)
  {
    if (const double norm = jacobian->norm(shift); norm > 0 && norm < 1)
      rescale(shift, 1 / norm);
    Entries y = base;
    add_scaled(y, 1, shift);
    const Entries at_y = value(checked_at, y);
    const double floor = jacobian->error_floor(base) + jacobian->error_floor(shift) +
                         noise_margin * (jacobian->noise() + product_rounding) * source_norm;
    Entries product;
    const double uncertainty = path->apply_jacobian(shift, product);
    note_rates(shift, at_y, at_base, product);
    if (agrees(at_y, at_base, product, floor + uncertainty))
      return true;

    jacobian->refresh();
    jacobian->apply(shift, product);
    const Entries true_base = value(checked_at, base);
    const std::string when = " at t = " + rounded_text(checked_at.time);
    if (declared && !agrees(at_y, at_base, product, floor) &&
        agrees(at_y, true_base, product, floor))
      throw InputError("The declared source differs from f(t, 0)" + when + ".");
    if (agrees(at_y, true_base, product, floor))
      return false;
    if (agrees(value(learnt_at, y), value(learnt_at, base), product, floor))
      throw InputError("J changes with time: f(t, y) - f(t, 0)" + when +
                       " is not what it was at t = " + rounded_text(learnt_at.time) +
                       ". Let f hold its coefficients at their values in the middle of each step, "
                       "and call reinit(dof_handler, constraints, f, y, t) whenever they have "
                       "changed. That is stable, and of second order.");
    throw InputError("f is not affine at the solution" + when +
                     ". Give a nonlinear term to set_nonlinear_term().");
  }

  // How fast J changes y, and by how much the blocks mistake its rate of growth.
  void note_rates(const Entries &y, Entries a, const Entries &b, const Entries &product)
  {
    add_scaled(a, -1, b);
    add_scaled(a, -1, product);
    const double square = components.dot(y, y, weights);
    last_check = {};
    if (square > 0)
      last_check = {jacobian->norm(product) / std::sqrt(square),
                    std::abs(components.dot(y, a, weights)) / square};
  }

  // Whether a - b = product, up to the tolerance and a known error.
  bool agrees(Entries a, const Entries &b, const Entries &product, double known_error)
  {
    const double scale = components.norm(a) + components.norm(b);
    if (!std::isfinite(scale))
      throw RunError("f is not finite at the solution at t = " + rounded_text(checked_at.time) +
                     ".");
    add_scaled(a, -1, b);
    add_scaled(a, -1, product);
    const double excess = components.norm(a) - known_error;
    if (!(excess <= jacobian->tolerance() * scale))
      return false;
    journal.residual = std::max(journal.residual, excess > 0 ? excess / scale : 0);
    return true;
  }

  Instant learnt_at;
  std::optional<ProbedOperator> jacobian;
  // Unless the transform path is in use.
  std::optional<RateSystem> system;

  Entries probe_response;
  double probe_amplitude = 0;
  double usual_correlation = 0;
  Sample latest, suspect;

  // Where f is being checked.
  Instant checked_at{};
  double late_time = 0;
  double source_norm = 0;
  struct Rates
  {
    double rate, rate_error;
  } last_check{};
  // The relative error that the blocks' noise has left in the solution.
  double drift = 0;
};
} // namespace
} // namespace stepper

std::unique_ptr<detail::Engine> detail::make_rate_engine(Description description,
                                                         const StepperOptions &options,
                                                         const Call &call, double time)
{
  return std::make_unique<stepper::RateEquation>(std::move(description), options, call, time);
}
} // namespace tgm
