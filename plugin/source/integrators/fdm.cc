#include "integrators/modal_integrator.h"
#include "integrators/stencil.h"
#include "model/wall_conditions.h"

namespace tgm
{
namespace
{
// (d/dt)^order u = diffusivity * lap(u) + gain * source
struct LaplacianForm
{
  unsigned order;
  double diffusivity;
  double gain;
};

std::optional<LaplacianForm> laplacian_form(const CompiledProblem &problem)
{
  const unsigned order = problem.fields[0].order;
  if (problem.fields.size() != 1 || order < 1 || order > 2 || problem.complex ||
      problem.needs_stages || problem.op.varies() || problem.lifting ||
      problem.fields[0].odd_walls != parity_of(problem.grid))
    return {};
  double leading = 0;
  double coefficient = 0;
  for (const LinearOperator::Term &term : problem.op.terms)
  {
    const double value = term.derivatives.begin()->second.real();
    if (term.time_order == order && term.derivatives == no_derivative(value) && !term.multiplier)
      leading = value;
    else if (term.time_order == 0 &&
             term.derivatives == laplacian(problem.grid.dimension(), value) && !term.symbol &&
             !term.multiplier)
      coefficient = value;
    else
      return {};
  }
  if (-coefficient / leading < 0)
    return {};
  return LaplacianForm{order, -coefficient / leading, 1 / leading};
}

// Forward Euler, or velocity Verlet with each step's second half kick joined to the next one's
// first, so that a step is one pass over the grid.
class StencilIntegrator : public Integrator
{
public:
  StencilIntegrator(const CompiledProblem &problem, const RunOptions &run,
                    const LaplacianForm &form)
    : space(problem.grid, false, run.communicator, run.threads),
      halo(space.slab, space.communicator, 1), form(form), time_(problem.start_time),
      next(space.n_values(), 0.)
  {
    u = initial_values(problem.initial[0]);
    if (form.order == 2)
      velocity = initial_values(problem.initial[1]);
    GridEvaluator::Options options;
    options.discretisation = Discretisation::stencil;
    const SourceRow parts = problem.inputs.empty() ? SourceRow() : problem.inputs[0];
    if (parts.products.size() == 1 && is_zero(parts.rest))
    {
      factor = parts.products[0].factor;
      GridEvaluator(space, {parts.products[0].shape}, Outcome::values, options)
        .values(time_, shape);
      require_finite(space, shape.data(), shape.size(), part::source, parts.products[0].shape);
    }
    else if (!is_zero(problem.source[0]))
    {
      factor = constant(1);
      options.n_calls = std::ceil((problem.end_time - problem.start_time) / run.time_step);
      moving_source.emplace(space, problem.source, Outcome::values, options);
    }
  }

  double time() const override { return time_; }

  void advance(Step step) override
  {
    finite = step_from(u, time_, velocity, owed_kick + step.size / 2, step.size, next, velocity);
    std::swap(u, next);
    owed_kick = step.size / 2;
    time_ = step.end;
  }

  bool is_finite() override { return finite; }

  void read(double time, unsigned component, Array<double> &values) override
  {
    const double size = time - time_;
    if (size == 0 && component == 0)
    {
      values = u;
      return;
    }
    values = velocity;
    step_from(u, time_, velocity, owed_kick + size / 2, size, next, values);
    if (component == 0)
      values = next;
    else
    {
      Array<double> unused(u.size());
      step_from(next, time, values, size / 2, 0, unused, values);
    }
  }

  std::vector<std::vector<Complex>> probe(const std::vector<Point> &points,
                                          const std::vector<double> &times) override
  {
    std::vector<std::vector<Complex>> rows;
    Array<double> later;
    for (const double time : times)
    {
      if (time > time_)
        read(time, 0, later);
      std::vector<Complex> &row = rows.emplace_back(points.size());
      for (std::size_t p = 0; p < points.size(); ++p)
        row[p] = interpolate_locally(space.slab, time > time_ ? later : u, 1, points[p], 2);
      space.communicator.sum(as_doubles(row.data()), 2 * row.size());
    }
    return rows;
  }

  void restart(double time, const std::function<void(unsigned, Array<double> &)> &values) override
  {
    values(0, u);
    if (form.order == 2)
      values(1, velocity);
    owed_kick = 0;
    time_ = time;
  }

  void exchange(Archive &archive) override
  {
    std::vector<double> kick = {owed_kick};
    archive(kick);
    owed_kick = kick.at(0);
    archive(u);
    archive(velocity);
    u.resize(next.size());
    velocity.resize(form.order == 2 ? next.size() : 0);
  }

  void set_time(double time) override
  {
    time_ = time;
    finite = true;
  }

  unsigned order() const override { return form.order; }

  Work work() const override
  {
    const double pass = 200 + 2 * static_cast<double>(space.grid().size());
    return {30 * pass, moving_source ? 5 * pass : pass, 2 * pass};
  }

  double stability_limit() const override
  {
    const double radius = form.diffusivity * stencil_radius(space.grid());
    return radius > 0 ? 2 / (form.order == 1 ? radius : std::sqrt(radius)) : HUGE_VAL;
  }

  std::vector<std::string> description() const override
  {
    return {std::string(form.order == 1 ? "forward Euler" : "leapfrog") + ", second-order stencil"};
  }

private:
  Array<double> initial_values(const Expr &e) const
  {
    Array<double> values = sample(space, e, time_);
    require_finite(space, values.data(), values.size(), part::initial_values, e);
    clear_walls(space.slab, values);
    return values;
  }

  bool step_from(const Array<double> &from, double time, const Array<double> &speed, double kick,
                 double drift, Array<double> &to, Array<double> &new_speed)
  {
    if (moving_source)
      moving_source->values(time, shape);
    halo.exchange(from.data());
    return sweep(space.slab, halo,
                 {form.diffusivity, form.gain * evaluate(factor, {}, time).real(),
                  shape.empty() ? nullptr : shape.data(), from.data(), to.data(), drift,
                  form.order == 2 ? speed.data() : nullptr, new_speed.data(), kick},
                 space.threads);
  }

  Space space;
  Halo halo;
  LaplacianForm form;
  double time_;
  double owed_kick = 0;
  bool finite = true;
  Array<double> u, next, velocity, shape;
  Expr factor = constant(0);
  std::optional<GridEvaluator> moving_source;
};

// Forward Euler needs real eigenvalues.
bool suits_euler(const CompiledProblem &problem)
{
  const LinearOperator &op = problem.op;
  return problem.fields.n_components() == problem.fields.size() &&
         problem.fields.n_constrained() == 0 && (!op.varies() || op.conductivity) &&
         !problem.complex && op.odd_axes() == 0 &&
         std::all_of(op.terms.begin(), op.terms.end(),
                     [](const LinearOperator::Term &term) { return term.row == term.field; });
}

// Leapfrog needs accelerations that hold no velocity.
bool suits_leapfrog(const CompiledProblem &problem)
{
  const LinearOperator &op = problem.op;
  bool suits = !problem.array_source;
  for (const LinearOperator::Term &term : op.terms)
    suits = suits && problem.fields[term.field].order == 2 && term.time_order != 1;
  for (const std::vector<Expr> *rows : {&problem.source, &op.varying})
    for (const Expr &row : *rows)
      visit(row,
            [&](const Expr &e) { suits = suits && (e->op != Op::field || e->time_order == 0); });
  return suits;
}
} // namespace

std::unique_ptr<Integrator> make_fdm(const CompiledProblem &problem, const RunOptions &run)
{
  if (const std::optional<LaplacianForm> form = laplacian_form(problem))
    return std::make_unique<StencilIntegrator>(problem, run, *form);

  // Other stencils are applied through their Fourier symbols, which gives the same numbers.
  ModalMethod method = suits_euler(problem)      ? ModalMethod{"forward Euler", euler_scheme()}
                       : suits_leapfrog(problem) ? ModalMethod{"leapfrog", leapfrog_scheme()}
                                                 : ModalMethod{"classical RK4", rk4_scheme()};
  method.description += ", second-order stencils applied mode by mode";
  method.options.discretisation = Discretisation::stencil;
  return make_modal_integrator(problem, run, method);
}
} // namespace tgm
