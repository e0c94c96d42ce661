// The equation as the sum of A_n y^(n) = load(t).
//
// With y = x + g, where g holds the boundary values, the free entries x have the load less the sum
// of A_n g^(n).

#include "stepper/equations/equation.h"
#include "stepper/equations/interpolant.h"

#include <tgm/exceptions.h>

namespace tgm
{
namespace stepper
{
namespace
{
class MatrixEquation : public Equation
{
public:
  MatrixEquation(detail::Description description, const StepperOptions &options,
                 detail::GivenMatrices given)
    : Equation(std::move(description), options), equation(std::move(given)),
      order(equation.matrices.size() - 1), matrices(equation.matrices.size()),
      fingerprints(matrices.size())
  {
    if (equation.matrices.size() < 2 || !equation.matrices.back())
      throw InputError("The matrix form needs at least two matrices, and the last cannot be null.");
    for (std::size_t n = 0; n <= order; ++n)
      if (equation.matrices[n])
        take_matrix(n);
    const Entries &values = dofs.boundary_values();
    if (has_boundary_load = dofs.any_nonzero(values) && matrices[0]; has_boundary_load)
    {
      require_boundary_columns(0);
      boundary_load = product(0, dofs.lift(values));
    }

    LinearMap solver;
    if (equation.solve_leading)
      solver = [this](const Entries &load, Entries &result)
      {
        equation.solve_leading(load, result);
        accept(result, "What the solver returns");
      };
    choose_path([&] { return make_transform_path(dofs, matrices, options); },
                [&] { return make_krylov_path(matrices, solver, options); });
  }

private:
  // The free rows of A_n y.
  void multiply(std::size_t n, const Entries &y, Entries &result)
  {
    ++progress.n_evaluations;
    equation.matrices[n](y, result);
    components.clear_constrained(result);
  }

  Entries product(std::size_t n, const Entries &y)
  {
    Entries result;
    multiply(n, y, result);
    return result;
  }

  void take_matrix(std::size_t n)
  {
    const std::string name = "Matrix " + std::to_string(n);
    if (components.norm(product(n, dofs.random_constrained(true))) > 0)
      throw InputError(name + " has entries in the columns of hanging or periodic degrees of "
                              "freedom. Those constraints must be condensed into it.");
    matrices[n] = std::make_unique<ProbedOperator>(
      components, [this, n](const Entries &y, Entries &result) { multiply(n, y, result); },
      options.check_tolerance, name);
    fingerprints[n] = product(n, fingerprint_probe);
  }

  // The paths keep what they have learnt from the matrices.
  void require_unchanged(std::size_t n)
  {
    Entries change = product(n, fingerprint_probe);
    add_scaled(change, -1, fingerprints[n]);
    if (!(components.norm(change) <= noise_margin * (matrices[n]->noise() + product_rounding) *
                                       components.norm(fingerprints[n])))
      throw InputError(matrices[n]->name() +
                       " has changed since reinit_matrices(). Call that again, or give the part "
                       "that changes to set_nonlinear_term().");
  }

  // Only a diagonal matrix has a reason to ignore the boundary values.
  void require_boundary_columns(std::size_t n)
  {
    const Entries on_boundary = dofs.random_constrained(false);
    if (!matrices[n] || components.norm(product(n, on_boundary)) > 0 ||
        !dofs.any_nonzero(on_boundary))
      return;
    const Entries probe = components.random();
    Entries difference = product(n, probe);
    const double scale = components.norm(difference);
    const Entries diagonal = product(n, components.spread(Entries(components.n_components(), 1.)));
    for (std::size_t i = 0; i < probe.size(); ++i)
      difference[i] -= diagonal[i] * probe[i];
    if (components.norm(difference) > noise_margin * product_rounding * scale)
      throw InputError("Matrix " + std::to_string(n) +
                       " has lost the columns of the boundary values, so they cannot act through "
                       "it. Assemble it with the hanging-node and periodicity constraints alone.");
  }

  void advance(double t, double dt, State &y) override
  {
    if (callbacks.f || y.size() != order)
      throw InputError("After reinit_matrices(), a step takes no f, and " + std::to_string(order) +
                       " vector(s).");
    for (std::size_t n = 0; n <= order; ++n)
      if (matrices[n])
        require_unchanged(n);
    if (callbacks.constraints_at)
      return advance_with_boundary(t, dt, y);
    motion.reset();
    if (dt > 0)
      propagate(t, dt, y);
    distribute(t + dt, y);
  }

  void advance_with_boundary(double t, double dt, State &y)
  {
    if (!has_boundary_columns)
      for (const std::size_t n : {std::size_t(0), order})
        require_boundary_columns(n);
    has_boundary_columns = true;

    State values;
    for (const Entries &part : y)
      values.push_back(dofs.boundary_values_in(part));
    if (dt > 0)
    {
      // The Gauss rule integrates the highest derivative of this polynomial exactly.
      const unsigned n_nodes = callbacks.nonlinear_term ? 4 : options.n_nodes;
      motion.emplace([this](double time) { return boundary_values_at(time); }, t, dt,
                     2 * n_nodes + order);
      jump(values, boundary_state(t), y);
      propagate(t, dt, y);
      values = boundary_state(t + dt);
    }
    State exact = values;
    exact[0] = boundary_values_at(t + dt);
    jump(values, exact, y);
    for (std::size_t n = 0; n < order; ++n)
      dofs.distribute(y[n], exact[n]);
  }

  // The boundary values and their derivatives.
  State boundary_state(double time) const
  {
    State state(order);
    for (std::size_t n = 0; n < order; ++n)
      if (motion)
        state[n] = motion->derivative(n, time);
      else if (n == 0)
        state[n] = dofs.boundary_values();
    return state;
  }

  void distribute(double time, State &y) const
  {
    const State values = boundary_state(time);
    for (std::size_t n = 0; n < order; ++n)
      dofs.distribute(y[n], values[n]);
  }

  // Where boundary values jump, the free entries jump too, so that no impulse acts on them: for
  // each k, the sum over j <= k of A_(order - k + j) times the jump of y^(j) is zero.
  void jump(const State &before, const State &after, State &y)
  {
    State jumps;
    for (std::size_t k = 0; k < order; ++k)
    {
      Entries change = after[k];
      add_scaled(change, -1, before[k]);
      jumps.push_back(dofs.lift(change));
      Entries impulse(components.n_entries(), 0.);
      for (std::size_t j = 0; j <= k; ++j)
        if (matrices[order - k + j])
          add_scaled(impulse, -1, product(order - k + j, jumps[j]));
      if (components.norm(impulse) == 0)
        continue;
      path->solve_leading(impulse);
      add_scaled(jumps[k], 1, impulse);
      add_scaled(y[k], 1, impulse);
    }
  }

  Source own_source() override
  {
    Source source;
    if (has_boundary_load && !callbacks.constraints_at)
      source.products.push_back({boundary_load, [](double) { return -1.; }});
    if ((!declared && equation.load) || callbacks.constraints_at || callbacks.nonlinear_term)
      source.rest = [this](double time, const State &stage, Entries &sum)
      {
        if (!declared && equation.load)
        {
          equation.load(time, sum);
          accept(sum, "The load");
        }
        for (std::size_t n = 0; motion && n <= order; ++n)
          if (matrices[n])
            add_scaled(sum, -1, product(n, dofs.lift(motion->derivative(n, time))));
        if (callbacks.nonlinear_term)
        {
          State y = stage;
          distribute(time, y);
          add_nonlinear_term(time, y, sum);
        }
      };
    return source;
  }

  detail::GivenMatrices equation;
  std::size_t order;
  Matrices matrices;
  const Entries fingerprint_probe = components.random();
  // Each matrix times that, as it was at first.
  std::vector<Entries> fingerprints;
  bool has_boundary_load = false;
  Entries boundary_load;
  bool has_boundary_columns = false;
  // The boundary values during this step, if they vary.
  std::optional<Interpolant> motion;
};
} // namespace
} // namespace stepper

std::unique_ptr<detail::Engine> detail::make_matrix_engine(Description description,
                                                           const StepperOptions &options,
                                                           GivenMatrices equation)
{
  return std::make_unique<stepper::MatrixEquation>(std::move(description), options,
                                                   std::move(equation));
}
} // namespace tgm
