#include "integrators/integrators.h"

#include "integrators/stencil.h"
#include "spectral/stencil_weights.h"

#include <deque>

namespace tgm
{
namespace
{
// One row's source on the grid, as factor(t) * shape.
class SourceOnGrid
{
public:
  SourceOnGrid(const StateEquation &equation, unsigned row, const Space &space,
               GridEvaluator::Options options)
    : holds_fields((equation.source[row]->uses & uses_fields) != 0)
  {
    const auto values_of = [&](const Expr &e)
    {
      Array<double> values;
      GridEvaluator(space, {e}, Outcome::values, {1, options.discretisation})
        .values(equation.start_time, values);
      require_finite(space, values.data(), values.size(), part::source, e);
      return values;
    };
    for (const SourceRow &input : equation.inputs)
      if (input.row == row && input.products.size() == 1 && is_zero(input.rest))
      {
        factor = input.products[0].factor;
        shape = values_of(input.products[0].shape);
        return;
      }
    const Expr sum = with_time_outside(equation, row);
    if (is_zero(sum))
      return;
    // No step should pay for a transform of something that never changes.
    const auto sampled = [&](const Expr &e) -> Expr
    {
      return spreads(e) && !e->complex && (e->uses & (uses_time | uses_fields)) == 0
               ? grid_data({"Source", false, values_of(e)})
               : nullptr;
    };
    factor = constant(1);
    options.fields = equation.fields;
    evaluator.emplace(space, std::vector{substitute(sum, sampled)}, Outcome::values, options);
  }

  bool moves() const { return evaluator.has_value(); }

  // Returns the factor.
  double update(double time, const std::vector<Array<double>> &fields)
  {
    if (evaluator && holds_fields)
      evaluator->pointwise_values(time, shape, fields);
    else if (evaluator)
      evaluator->values(time, shape);
    return evaluate(factor, {}, time).real();
  }

  Array<double> shape;

private:
  bool holds_fields;
  Expr factor = constant(0);
  std::optional<GridEvaluator> evaluator;
};

// Forward Euler, or velocity Verlet with each step's second half kick joined to the next one's
// first, so that a step is one pass over the grid for each field.
class StencilIntegrator : public NodalIntegrator
{
  // One for each field.
  using Arrays = std::vector<Array<double>>;

public:
  StencilIntegrator(const System &system, double n_steps)
    : space(system.space), rows(system.stencils), order(system.fields[0].order),
      time_(system.equation.start_time), u(rows.size()), next(u), velocity(u)
  {
    const Discretisation kind = system.discretisation;
    stencils.reserve(rows.size());
    for (unsigned f = 0; f < rows.size(); ++f)
    {
      stencils.emplace_back(space, kind, system.fields[f].odd_walls, rows[f].coefficients,
                            system.medium);
      next[f].assign(space.n_values(), 0.);
      sources.emplace_back(system.equation, f, space, GridEvaluator::Options{n_steps, kind});
    }
  }

  Traits traits(Discretisation kind) const
  {
    const double pass = 200 + (1 + reach_of(kind)) * static_cast<double>(space.grid().size());
    double step = 0;
    for (const SourceOnGrid &source : sources)
      step += source.moves() ? 5 * pass : pass;
    double radius = 0;
    for (const Stencil &stencil : stencils)
      radius = std::max(radius, stencil.radius());
    const double limit = radius > 0 ? 2 / (order == 1 ? radius : std::sqrt(radius)) : HUGE_VAL;
    return {{30 * pass, step, 2 * pass}, double(order), 0, limit};
  }

  double time() const override { return time_; }
  bool is_finite() const override { return finite; }

  void advance(Step step) override
  {
    finite = step_from(u, time_, velocity, owed_kick + step.size / 2, step.size, next, velocity);
    std::swap(u, next);
    owed_kick = step.size / 2;
    time_ = step.end;
  }

  const Array<double> &read(double t, unsigned component) override
  {
    const unsigned f = component / order;
    const bool is_velocity = component % order == 1;
    const double size = t - time_;
    if (size == 0 && !is_velocity)
      return u[f];
    Arrays speed = velocity;
    step_from(u, time_, velocity, owed_kick + size / 2, size, next, speed);
    if (is_velocity)
    {
      Arrays unused = next;
      step_from(next, t, speed, size / 2, 0, unused, speed);
      next[f].swap(speed[f]);
    }
    return next[f];
  }

  void write(unsigned component, Array<double> values) override
  {
    stencils[component / order].clear_walls(values);
    (component % order == 0 ? u : velocity)[component / order] = std::move(values);
    owed_kick = 0;
  }

  void exchange(Archive &archive) override
  {
    std::vector<double> kick = {owed_kick};
    archive(kick);
    owed_kick = kick.at(0);
    for (unsigned f = 0; f < rows.size(); ++f)
    {
      archive(u[f]);
      archive(velocity[f]);
      u[f].resize(space.n_values());
      velocity[f].resize(order == 2 ? space.n_values() : 0);
    }
  }

  void set_time(double time) override
  {
    time_ = time;
    finite = true;
  }

private:
  // Returns whether all is finite afterwards.
  bool step_from(const Arrays &from, double time, const Arrays &speed, double kick, double drift,
                 Arrays &to, Arrays &new_speed)
  {
    bool all_are_finite = true;
    for (unsigned f = 0; f < rows.size(); ++f)
    {
      const double forcing = rows[f].gain * sources[f].update(time, from);
      const Array<double> &shape = sources[f].shape;
      all_are_finite &= stencils[f].sweep(
        {forcing, shape.empty() ? nullptr : shape.data(), from[f].data(), to[f].data(), drift,
         order == 2 ? speed[f].data() : nullptr, new_speed[f].data(), kick});
    }
    return all_are_finite;
  }

  const Space &space;
  const std::vector<StencilRow> &rows;
  unsigned order; // in time, of all fields
  std::vector<Stencil> stencils;
  std::deque<SourceOnGrid> sources;
  double time_;
  double owed_kick = 0;
  bool finite = true;
  Arrays u, next, velocity;
};
} // namespace

Made<NodalIntegrator> make_stencil_integrator(const System &system,
                                              const std::vector<Expr> &initial, double n_steps)
{
  auto integrator = std::make_unique<StencilIntegrator>(system, n_steps);
  for (unsigned c = 0; c < initial.size(); ++c)
  {
    Array<double> values = sample(system.space, initial[c], integrator->time());
    require_finite(system.space, values.data(), values.size(), part::initial_values, initial[c]);
    integrator->write(c, std::move(values));
  }
  const Traits traits = integrator->traits(system.discretisation);
  return {std::move(integrator), traits};
}
} // namespace tgm
