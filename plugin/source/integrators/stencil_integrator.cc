#include "integrators/stencil_form.h"

#include "analysis/lifting.h"
#include "analysis/rewriting.h"
#include "checks/checks.h"
#include "evaluation/medium.h"
#include "integrators/modal_integrator.h"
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
  SourceOnGrid(const CompiledProblem &problem, unsigned row, const Space &space,
               GridEvaluator::Options options)
    : holds_fields((problem.source[row]->uses & uses_fields) != 0)
  {
    const auto values_of = [&](const Expr &e)
    {
      Array<double> values;
      GridEvaluator(space, {e}, Outcome::values, {1, options.discretisation})
        .values(problem.start_time, values);
      require_finite(space, values.data(), values.size(), part::source, e);
      return values;
    };
    for (const SourceRow &input : problem.inputs)
      if (input.row == row && input.products.size() == 1 && is_zero(input.rest))
      {
        factor = input.products[0].factor;
        shape = values_of(input.products[0].shape);
        return;
      }
    const Expr sum = with_time_outside(problem, row);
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
    options.fields = problem.fields;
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
class StencilIntegrator : public Integrator
{
  // One for each field.
  using Arrays = std::vector<Array<double>>;

public:
  StencilIntegrator(CompiledProblem problem, const RunOptions &run, Discretisation kind,
                    std::string description)
    : space(problem.grid, false, run.communicator, run.threads), fields(problem.fields),
      lifting(problem.lifting), rows(stencil_rows(problem)), scheme(std::move(description)),
      reach(reach_of(kind)), has_products(problem.needs_stages || problem.op.varies()),
      time_(problem.start_time), u(fields.size()), next(u), velocity(u)
  {
    if (problem.op.varies())
      set_medium(problem, kind);
    const GridEvaluator::Options options{
      std::ceil((problem.end_time - problem.start_time) / run.time_step), kind};
    stencils.reserve(fields.size());
    for (unsigned f = 0; f < fields.size(); ++f)
    {
      stencils.emplace_back(space, kind, fields[f].odd_walls, rows[f].coefficients, medium);
      radius = std::max(radius, stencils[f].radius());
      next[f].assign(space.n_values(), 0.);
      sources.emplace_back(problem, f, space, options);
    }
    for (unsigned c = 0; c < fields.n_components(); ++c)
    {
      Array<double> &values = held(c) = sample(space, problem.initial[c], time_);
      require_finite(space, values.data(), values.size(), part::initial_values, problem.initial[c]);
      stencils[c / order()].clear_walls(values);
    }
  }

  double time() const override { return time_; }

  void advance(Step step) override
  {
    failed = step_from(u, time_, velocity, owed_kick + step.size / 2, step.size, next, velocity);
    std::swap(u, next);
    owed_kick = step.size / 2;
    time_ = step.end;
  }

  bool is_finite() override { return failed == no_field; }

  unsigned failed_field() override
  {
    return static_cast<unsigned>(space.communicator.min(failed)) % fields.size();
  }

  std::vector<double> tails() override
  {
    std::vector<double> shares;
    Spectrum spectrum;
    for (unsigned f = 0; has_products && !lifting && f < fields.size(); ++f)
    {
      Transform(space).forward(u[f].data(), spectrum, fields[f].odd_walls);
      shares.push_back(spectral_tail(space, spectrum, 1));
    }
    return shares;
  }

  void read(double time, unsigned component, Array<double> &values) override
  {
    read_state(time, component, values);
    add_wall_values(lifting.get(), fields, component, space, time, values);
  }

  std::vector<std::vector<Complex>> probe(const std::vector<Point> &points,
                                          const std::vector<double> &times) override
  {
    // Release 0.1 interpolated linearly for one plain wave or diffusion, and closely for the rest.
    const bool is_plain = fields.size() == 1 && !has_products && !lifting && reach == 1 &&
                          rows[0].coefficients.decay == 0;
    std::vector<std::vector<Complex>> table;
    Array<double> later;
    for (const double time : times)
    {
      std::vector<Complex> &row = table.emplace_back(points.size() * fields.size());
      for (unsigned f = 0; f < fields.size(); ++f)
      {
        const bool is_held = time <= time_ && !lifting;
        if (!is_held)
          read(time, fields[f].component, later);
        for (std::size_t p = 0; p < points.size(); ++p)
          row[p * fields.size() + f] =
            interpolate_locally(space.slab, is_held ? u[f] : later, 1, points[p], is_plain ? 2 : 8);
      }
      space.communicator.sum(as_doubles(row.data()), 2 * row.size());
    }
    return table;
  }

  void restart(double time, const std::function<void(unsigned, Array<double> &)> &values) override
  {
    for (unsigned c = 0; c < fields.n_components(); ++c)
    {
      values(c, held(c));
      add_wall_values(lifting.get(), fields, c, space, time, held(c), -1);
      stencils[c / order()].clear_walls(held(c));
    }
    owed_kick = 0;
    time_ = time;
  }

  void exchange(Archive &archive) override
  {
    std::vector<double> kick = {owed_kick};
    archive(kick);
    owed_kick = kick.at(0);
    for (unsigned f = 0; f < fields.size(); ++f)
    {
      archive(u[f]);
      archive(velocity[f]);
      u[f].resize(space.n_values());
      velocity[f].resize(order() == 2 ? space.n_values() : 0);
    }
  }

  void set_time(double time) override
  {
    time_ = time;
    failed = no_field;
  }

  unsigned order() const override { return fields[0].order; }

  Work work() const override
  {
    const double pass = 200 + (1 + reach) * static_cast<double>(space.grid().size());
    double step = 0;
    for (const SourceOnGrid &source : sources)
      step += source.moves() ? 5 * pass : pass;
    return {30 * pass, step, 2 * pass};
  }

  double stability_limit() const override
  {
    return radius > 0 ? 2 / (order() == 1 ? radius : std::sqrt(radius)) : HUGE_VAL;
  }

  std::vector<std::string> description() const override { return {scheme}; }

private:
  static constexpr unsigned no_field = -1;

  void set_medium(CompiledProblem &problem, Discretisation kind)
  {
    check_medium(problem, space);
    medium.is_in_flux = problem.op.conductivity != nullptr;
    const Expr c = rewritten(medium.is_in_flux ? problem.op.conductivity : problem.op.speed,
                             problem, problem.span(), 0);
    medium.values = sample(space, medium.is_in_flux ? c : c * c, 0);
    // For what the fluxes add to the source at walls.
    tighten_fluxes(problem, space, kind);
  }

  Array<double> &held(unsigned component)
  {
    return (component % order() == 0 ? u : velocity)[component / order()];
  }

  void read_state(double time, unsigned component, Array<double> &values)
  {
    const unsigned f = component / order();
    const bool is_velocity = component % order() == 1;
    const double size = time - time_;
    if (size == 0 && !is_velocity)
    {
      values = u[f];
      return;
    }
    Arrays speed = velocity;
    step_from(u, time_, velocity, owed_kick + size / 2, size, next, speed);
    if (is_velocity)
    {
      Arrays unused = next;
      step_from(next, time, speed, size / 2, 0, unused, speed);
      values = std::move(speed[f]);
    }
    else
      values = next[f];
  }

  // Returns the first field that is not finite afterwards.
  unsigned step_from(const Arrays &from, double time, const Arrays &speed, double kick,
                     double drift, Arrays &to, Arrays &new_speed)
  {
    unsigned first_failed = no_field;
    for (unsigned f = 0; f < fields.size(); ++f)
    {
      const double forcing = rows[f].gain * sources[f].update(time, from);
      const Array<double> &shape = sources[f].shape;
      if (!stencils[f].sweep({forcing, shape.empty() ? nullptr : shape.data(), from[f].data(),
                              to[f].data(), drift, order() == 2 ? speed[f].data() : nullptr,
                              new_speed[f].data(), kick}))
        first_failed = std::min(first_failed, f);
    }
    return first_failed;
  }

  Space space;
  Fields fields;
  std::shared_ptr<const Lifting> lifting;
  std::vector<StencilRow> rows;
  std::string scheme;
  unsigned reach;
  bool has_products;
  StencilMedium medium;
  std::vector<Stencil> stencils;
  std::deque<SourceOnGrid> sources;
  double radius = 0;
  double time_;
  double owed_kick = 0;
  unsigned failed = no_field;
  Arrays u, next, velocity;
};
} // namespace

MadeIntegrator make_stencil_integrator(const CompiledProblem &problem, const RunOptions &run,
                                       Discretisation kind, std::string description)
{
  return std::make_unique<StencilIntegrator>(problem, run, kind, std::move(description));
}
} // namespace tgm
