// The equation as y' = f(t, y).

#include "base/text.h"
#include "stepper/equations/equation.h"

#include <tgm/exceptions.h>

namespace tgm
{
namespace stepper
{
namespace
{
class RateEquation : public Equation
{
public:
  RateEquation(detail::Description description, const StepperOptions &options,
               const detail::RightHandSide &first_f, double time)
    : Equation(std::move(description), options), learnt_at{time, dofs.boundary_values()}
  {
    const Loan loan{callbacks = {first_f, {}, {}}};
    jacobian.emplace(
      components, [this](const Entries &y, Entries &result) { evaluate(learnt_at, y, result); },
      options.check_tolerance, "f");
    choose_path([&] { return make_transform_path(dofs, *jacobian, options); }, krylov());
  }

private:
  struct Instant
  {
    double time;
    Entries boundary_values;
  };

  MakePath krylov() const
  {
    return [this] { return make_krylov_path(*jacobian, options); };
  }

  void evaluate(const Instant &instant, const Entries &y, Entries &result)
  {
    argument = y;
    dofs.distribute(argument, instant.boundary_values);
    ++progress.n_evaluations;
    callbacks.f(instant.time, argument, result);
    accept(result, "What f returns");
  }

  Entries value(const Instant &instant, const Entries &y)
  {
    Entries result;
    evaluate(instant, y, result);
    return result;
  }

  void advance(double t, double dt, State &y) override
  {
    if (!callbacks.f || y.size() != 1)
      throw InputError("After reinit() with f, a step takes f and one vector.");
    if (dt > 0)
    {
      const State start = y;
      const bool matches = try_step(t, dt, start, y);
      if (!matches || (drift > options.check_tolerance && options.path == Path::automatic))
      {
        take_krylov_path(
          "At t = " + rounded_text(t) +
            (matches ? ", the noise of f's iterative solver had made the blocks drift from it."
                     : ", f was no longer the operator that reinit() had learnt."),
          krylov());
        drift = 0;
        try_step(t, dt, start, y);
      }
      progress.residual = std::max(progress.residual, drift);
    }
    dofs.distribute(y[0], boundary_values_at(t + dt));
  }

  // False if f is as it should be, but the transform path's blocks are not its J.
  bool try_step(double t, double dt, const State &start, State &y)
  {
    const bool is_krylov = report().path == Path::krylov;
    if (is_krylov)
      jacobian->refresh();
    sampled_at.time = NAN;
    y = start;
    propagate(t, dt, y);
    // Declared terms alone are sampled by the path.
    if (std::isnan(sampled_at.time))
      sampled_at = {t + 0.9 * dt, boundary_values_at(t + 0.9 * dt)};
    return check(start[0], y[0], dt) || is_krylov;
  }

  Source own_source() override
  {
    if (declared && !callbacks.nonlinear_term)
      return {};
    return {{},
            [this](double time, const State &stage, Entries &sum)
            {
              if (time != sampled_at.time)
              {
                sampled_at = {time, boundary_values_at(time)};
                if (!declared)
                  source = value(sampled_at, zero);
              }
              if (!declared)
                sum = source;
              if (callbacks.nonlinear_term)
              {
                State y = stage;
                dofs.distribute(y[0], sampled_at.boundary_values);
                add_nonlinear_term(time, y, sum);
              }
            }};
  }

  // Probes cannot see a J that changes, so f is tried on the new state, late in the step.
  bool check(const Entries &start, const Entries &y, double dt)
  {
    if (declared)
    {
      source.assign(y.size(), 0.);
      for (const detail::DeclaredTerm &term : *declared)
        add_scaled(source, term.factor(sampled_at.time), term.shape);
    }
    source_norm = components.norm(source);
    const bool matches = check_along(zero, source, y);
    // Noise that is tiny beside J's large rates can still outweigh a slow one, and adds up.
    if (report().path == Path::transform && jacobian->noise() > noise_margin * product_rounding)
      drift = (drift + last_check.rate_error * dt) / (1 + last_check.rate * dt);
    // A source that J y nearly cancels, as that of boundary values, would hide a slow term.
    if (source_norm * dt <= 10 * components.norm(y))
      return matches;
    Entries change = y;
    add_scaled(change, -1, start);
    components.clear_constrained(change);
    return check_along(y, value(sampled_at, y), change) && matches;
  }

  // Compares f(base + shift) - f(base) with J shift. A tiny shift is magnified, past the absolute
  // tolerance of any solver inside f.
  bool check_along(const Entries &base, const Entries &at_base, Entries shift)
  {
    if (const double norm = jacobian->norm(shift); norm > 0 && norm < 1)
      rescale(shift, 1 / norm);
    Entries y = base;
    add_scaled(y, 1, shift);
    const Entries at_y = value(sampled_at, y);
    const double floor = jacobian->error_floor(base) + jacobian->error_floor(shift) +
                         noise_margin * (jacobian->noise() + product_rounding) * source_norm;
    Entries product;
    const double uncertainty = path->apply_jacobian(shift, product);
    note_rates(shift, at_y, at_base, product);
    if (agrees(at_y, at_base, product, floor + uncertainty))
      return true;

    jacobian->refresh();
    jacobian->apply(shift, product);
    if (agrees(at_y, at_base, product, floor))
      return false;
    const std::string when = " at t = " + rounded_text(sampled_at.time);
    if (declared && agrees(at_y, value(sampled_at, base), product, floor))
      throw InputError("The declared source differs from f(t, 0)" + when + ".");
    if (agrees(value(learnt_at, y), value(learnt_at, base), product, floor))
      throw InputError("J changes with time: f(t, y) - f(t, 0)" + when +
                       " is not what it was at t = " + rounded_text(learnt_at.time) +
                       ". Give the part that changes to set_nonlinear_term().");
    throw InputError("f is not affine at the solution" + when +
                     ". Give a nonlinear term to set_nonlinear_term().");
  }

  // How fast J changes y, and by how much the blocks mistake its rate of growth.
  void note_rates(const Entries &y, Entries a, const Entries &b, const Entries &product)
  {
    const auto dot = [&](const Entries &other)
    { return dofs.communicator().sum(weighted_dot(jacobian->weights(), y, other)); };
    add_scaled(a, -1, b);
    add_scaled(a, -1, product);
    const double square = dot(y);
    last_check = {};
    if (square > 0)
      last_check = {jacobian->norm(product) / jacobian->norm(y), std::abs(dot(a)) / square};
  }

  // Whether a - b = product, up to the tolerance and a known error.
  bool agrees(Entries a, const Entries &b, const Entries &product, double known_error)
  {
    const double scale = components.norm(a) + components.norm(b);
    if (!std::isfinite(scale))
      throw RunError("f is not finite at the solution at t = " + rounded_text(sampled_at.time) +
                     ".");
    add_scaled(a, -1, b);
    add_scaled(a, -1, product);
    const double excess = components.norm(a) - known_error;
    if (!(excess <= options.check_tolerance * scale))
      return false;
    progress.residual = std::max(progress.residual, excess > 0 ? excess / scale : 0);
    return true;
  }

  Entries argument;
  Instant learnt_at;
  std::optional<ProbedOperator> jacobian;
  Instant sampled_at{};
  Entries source;
  double source_norm = 0;
  struct
  {
    double rate, rate_error;
  } last_check{};
  // The relative error that the blocks' noise has left in the solution.
  double drift = 0;
  const Entries zero = Entries(components.n_entries(), 0.);
};
} // namespace
} // namespace stepper

std::unique_ptr<detail::Engine> detail::make_rate_engine(Description description,
                                                         const StepperOptions &options,
                                                         const RightHandSide &f, double time)
{
  return std::make_unique<stepper::RateEquation>(std::move(description), options, f, time);
}
} // namespace tgm
