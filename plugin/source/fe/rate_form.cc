// The equation as y' = f(t, y).

#include "base/text.h"
#include "fe/form.h"

#include <tgm/exceptions.h>

#include <cmath>

namespace tgm
{
namespace fe
{
namespace
{
class RateForm : public Form
{
public:
  RateForm(detail::Description description, const StepperOptions &options,
           const detail::RightHandSide &first_f, double time)
    : Form(std::move(description), options),
      f(&first_f), learnt_at{time, unknowns.boundary_values()},
      jacobian(
        fields, [this](const Values &y, Values &result) { evaluate(learnt_at, y, result); },
        options.check_tolerance, "f")
  {
    choose_path([&] { return make_transform_path(unknowns, jacobian, options); }, krylov());
  }

private:
  struct Instant
  {
    double time;
    Values boundary_values;
  };

  MakePath krylov() const
  {
    return [this] { return make_krylov_path(jacobian, options); };
  }

  void evaluate(const Instant &instant, const Values &y, Values &result)
  {
    argument = y;
    unknowns.distribute(argument, instant.boundary_values);
    ++progress.n_evaluations;
    (*f)(instant.time, argument, result);
    accept(result, "What f returns");
  }

  Values value(const Instant &instant, const Values &y)
  {
    Values result;
    evaluate(instant, y, result);
    return result;
  }

  void advance(double t, double dt, State &y) override
  {
    if (!callbacks->f || y.size() != 1)
      throw InputError("After reinit() with f, a step takes f and one vector.");
    f = &callbacks->f;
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
    unknowns.distribute(y[0], boundary_values_at(t + dt));
  }

  // False if f is as it should be, but the transform path's blocks are not its J.
  bool try_step(double t, double dt, const State &start, State &y)
  {
    const bool is_krylov = report().path == Path::krylov;
    if (is_krylov)
      jacobian.refresh();
    sampled_at.time = NAN;
    y = start;
    propagate([this](double time, const State &stage, Sample &s) { sample(time, stage, s); }, t, dt,
              y);
    return check(start[0], y[0], dt) || is_krylov;
  }

  void sample(double time, const State &stage, Sample &sample)
  {
    if (time != sampled_at.time)
    {
      sampled_at = {time, boundary_values_at(time)};
      if (!declared)
        source = value(sampled_at, zero);
    }
    sample_declared(time, sample);
    if (!declared)
      sample.add(1, source);
    if (callbacks->nonlinear_term)
    {
      State y = stage;
      unknowns.distribute(y[0], sampled_at.boundary_values);
      add_nonlinear_term(time, y, sample);
    }
  }

  // Probes cannot see a J that changes, so f is tried on the new state, at the step's last node.
  bool check(const Values &start, const Values &y, double dt)
  {
    if (declared)
    {
      source.assign(y.size(), 0.);
      for (const detail::DeclaredTerm &term : *declared)
        add_scaled(source, term.factor(sampled_at.time), term.shape);
    }
    source_norm = fields.norm(source);
    const bool matches = check_along(zero, source, y);
    // Noise that is tiny beside J's large rates can still outweigh a slow one, and adds up.
    if (report().path == Path::transform && jacobian.noise() > noise_margin * product_rounding)
      drift = (drift + last_check.rate_error * dt) / (1 + last_check.rate * dt);
    // A source that J y nearly cancels, as that of boundary values, would hide a slow term.
    if (source_norm * dt <= 10 * fields.norm(y))
      return matches;
    Values change = y;
    add_scaled(change, -1, start);
    fields.clear_constrained(change);
    return check_along(y, value(sampled_at, y), change) && matches;
  }

  // Compares f(base + shift) - f(base) with J shift. A tiny shift is magnified, past the absolute
  // tolerance of any solver inside f.
  bool check_along(const Values &base, const Values &at_base, Values shift)
  {
    if (const double norm = jacobian.norm(shift); norm > 0 && norm < 1)
      rescale(shift, 1 / norm);
    Values y = base;
    add_scaled(y, 1, shift);
    const Values at_y = value(sampled_at, y);
    const double floor = jacobian.error_floor(base) + jacobian.error_floor(shift) +
                         noise_margin * (jacobian.noise() + product_rounding) * source_norm;
    Values product;
    const double uncertainty = path->apply_jacobian(shift, product);
    note_rates(shift, at_y, at_base, product);
    if (agrees(at_y, at_base, product, floor + uncertainty))
      return true;

    jacobian.refresh();
    jacobian.apply(shift, product);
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
  void note_rates(const Values &y, Values a, const Values &b, const Values &product)
  {
    const auto dot = [&](const Values &other)
    { return unknowns.communicator().sum(weighted_dot(jacobian.weights(), y, other)); };
    add_scaled(a, -1, b);
    add_scaled(a, -1, product);
    const double square = dot(y);
    last_check = {};
    if (square > 0)
      last_check = {jacobian.norm(product) / jacobian.norm(y), std::abs(dot(a)) / square};
  }

  // Whether a - b = product, up to the tolerance and a known error.
  bool agrees(Values a, const Values &b, const Values &product, double known_error)
  {
    const double scale = fields.norm(a) + fields.norm(b);
    if (!std::isfinite(scale))
      throw RunError("f is not finite at the solution at t = " + rounded_text(sampled_at.time) +
                     ".");
    add_scaled(a, -1, b);
    add_scaled(a, -1, product);
    const double excess = fields.norm(a) - known_error;
    if (!(excess <= options.check_tolerance * scale))
      return false;
    progress.residual = std::max(progress.residual, excess > 0 ? excess / scale : 0);
    return true;
  }

  const detail::RightHandSide *f;
  Values argument;
  Instant learnt_at;
  AffineMap jacobian;
  Instant sampled_at{};
  Values source;
  double source_norm = 0;
  struct
  {
    double rate, rate_error;
  } last_check{};
  // The relative error that the blocks' noise has left in the solution.
  double drift = 0;
  const Values zero = Values(fields.n_entries(), 0.);
};
} // namespace
} // namespace fe

std::unique_ptr<detail::Engine> detail::make_rate_engine(Description description,
                                                         const StepperOptions &options,
                                                         const RightHandSide &f, double time)
{
  return std::make_unique<fe::RateForm>(std::move(description), options, f, time);
}
} // namespace tgm
