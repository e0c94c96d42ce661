// The equation as the sum of A_n y^(n) = load(t).
//
// With y = x + g, where g holds the boundary values, the free entries x have the load less the sum
// of A_n g^(n).

#include "base/array.h"
#include "stepper/equations/equation.h"
#include "stepper/equations/load_checks.h"
#include "stepper/equations/pattern_check.h"

namespace tgm
{
namespace stepper
{
namespace
{
class MatrixEquation : public Equation
{
public:
  MatrixEquation(detail::Description description, const StepperOptions &given_options,
                 const detail::Call &first_call, detail::GivenMatrices given)
    : Equation(std::move(description), given_options), equation(std::move(given)),
      order(equation.matrices.size() - 1), matrices(equation.matrices.size())
  {
    if (equation.matrices.size() < 2 || !equation.matrices.back().multiply)
      throw InputError("The matrix form needs at least two matrices, and the last cannot be null.");
    const Loan loan{call = first_call};
    for (std::size_t n = 0; n <= order; ++n)
      if (equation.matrices[n].multiply)
      {
        matrices[n] = std::make_unique<ReducedMatrix>(dofs, equation.matrices[n], n, journal);
        is_uncondensed = is_uncondensed || matrices[n]->needs_condensing;
      }
    for (const auto &matrix : matrices)
      if (matrix)
        matrix->probe(is_uncondensed, options.check_tolerance);

    check_sparsity_pattern();

    // Even without the boundary's columns, the values act through nodes that hang on the boundary.
    if (dofs.any_nonzero(dofs.boundary_values()) && matrices[0])
    {
      load_holds_values = matrices[0]->has_lost_boundary_columns();
      if (!load_holds_values || matrices[0]->needs_condensing)
        boundary_load =
          std::make_shared<const Entries>(matrices[0]->product(dofs.lift(dofs.boundary_values())));
    }
    choose_path([&] { return make_transform_path(dofs, matrices, options, journal); });
  }

private:
  // A mass is symmetric by nature, so there the sign is sure.
  void check_sparsity_pattern()
  {
    const bool is_mass = !matrices.back()->is_diagonal;
    const ReducedMatrix *matrix = is_mass ? matrices.back().get() : matrices[0].get();
    if (matrix == nullptr || !seems_to_have_misplaced_entries(dofs, *matrix))
      return;
    const std::string fault =
      matrix->name +
      " has stray entries beside hanging or periodic nodes. That happens where its sparsity "
      "pattern was made with the Dirichlet constraints, and its entries without: deal.II's release "
      "build then adds entries in wrong places. Make the pattern with the constraints that you "
      "assemble with.";
    if (is_mass)
      throw InputError(fault);
    journal.warn("pattern", fault);
  }

  LinearSystem &linear_system() override
  {
    system = make_matrix_system(dofs, matrices, equation, call, options, journal);
    // Entries without mass, as a pressure, follow from the others, and may hold a free constant.
    const Entries masses = system->masses();
    error_weights.assign(masses.end() - components.n_entries(), masses.end());
    for (double &weight : error_weights)
      weight = weight > 0 ? 1 : 0;
    if (!components.has_zero(error_weights))
      error_weights.clear();
    return *system;
  }

  Entries holding_source(const Entries &y) override { return matrices[0]->product(y); }
  const Operator *lowest_operator() const override
  {
    return matrices[0] ? &matrices[0]->op() : nullptr;
  }

  void advance(double t, double dt, State &y) override
  {
    if (call.f || y.size() != order)
      throw InputError("After reinit_matrices(), a step takes no f, and " + std::to_string(order) +
                       " vector(s).");
    for (const auto &matrix : matrices)
      if (matrix)
        matrix->require_unchanged();
    motion.reset();
    if (call.constraints_at)
      return advance_with_boundary(t, dt, y);
    if (!has_stepped && dt != 0)
      check_boundary_load(t + dt / 2);
    if (dt != 0)
      propagate(t, {dt, t + dt}, y);
    distribute(t + dt, y);
  }

  // The constant boundary values must act exactly once: through the matrix, or in the load.
  void check_boundary_load(double t)
  {
    if (!boundary_load && !load_holds_values)
      return;
    if (load_holds_values && !declared && !equation.load && !call.nonlinear_term)
      throw InputError("Matrix 0 has lost the columns of the boundary values, and there is no load "
                       "that could hold them. Pass the load that was assembled with it.");
    Entries load(components.n_entries(), 0.);
    if (!declared && equation.load)
      sample_load(t, load);
    for (std::size_t k = 0; declared && k < declared->size(); ++k)
      add_scaled(load, (*declared)[k].factor(t), *(*declared)[k].shape);
    if (!load_holds_values && seems_to_hold_boundary_values(components, load, *boundary_load))
      journal.warn("load",
                   "The load seems to hold the boundary values, but matrix 0 has kept their "
                   "columns, so they act twice. Assemble both with the Dirichlet constraints, or "
                   "both without.");
    if (load_holds_values && seems_to_lack_boundary_values(dofs, *matrices[0], load))
      journal.warn("load",
                   "Matrix 0 has lost the columns of the boundary values, but the load does "
                   "not seem to hold them, so they do not act. Assemble the two in one call "
                   "of distribute_local_to_global(), or both without the Dirichlet constraints.");
  }

  void advance_with_boundary(double t, double dt, State &y)
  {
    if (!boundary_fitter)
    {
      for (const std::size_t n : {std::size_t(0), order})
        if (matrices[n] && matrices[n]->has_lost_boundary_columns())
          throw InputError(matrices[n]->name + " has lost the columns of the boundary values, so "
                                               "values that vary cannot act through it. Assemble "
                                               "it without the Dirichlet constraints.");
      boundary_entries =
        Components(dofs.communicator(), std::vector(dofs.boundary_values().size(), 0U), 1);
      boundary_fitter.emplace(boundary_entries, weights, std::vector<SourceFitter::Product>(),
                              [this](double time, Entries &values)
                              {
                                values = boundary_values_at(time);
                                return 0.;
                              });
    }

    State values;
    for (const Entries &part : y)
      values.push_back(dofs.boundary_values_in(part));
    const auto cross = [&](const Piece &piece)
    {
      motion = piece;
      jump(values, boundary_state(piece.start), y);
      propagate(piece.start, piece.step, y);
      values = boundary_state(piece.step.end);
      return SourceFitter::Verdict::taken;
    };
    // Each derivative of the values loses about two digits.
    if (dt != 0 && options.tolerance > 0)
      boundary_fitter->divide(t, {dt, t + dt}, options.tolerance * std::pow(0.01, order), 16,
                              cross);
    else if (dt != 0)
      cross(boundary_fitter->interpolate(t, {dt, t + dt}, motion_nodes()));
    State exact = values;
    exact[0] = boundary_values_at(t + dt);
    jump(values, exact, y);
    for (std::size_t n = 0; n < order; ++n)
      dofs.distribute(y[n], exact[n]);
  }

  // Chebyshev's. The Gauss rule integrates the highest derivative of their interpolant exactly.
  Entries motion_nodes() const
  {
    Entries nodes(2 * (call.nonlinear_term ? 4 : options.n_nodes) + order);
    for (std::size_t j = 0; j < nodes.size(); ++j)
      nodes[j] = (1 - std::cos(pi * (double(j) + 0.5) / double(nodes.size()))) / 2;
    return nodes;
  }

  Entries boundary_derivative(unsigned n, double time) const
  {
    Entries values(dofs.boundary_values().size(), 0.);
    if (motion)
      motion->add_value(time, n, values);
    return motion || n > 0 ? values : dofs.boundary_values();
  }

  State boundary_state(double time) const
  {
    State state(order);
    for (unsigned n = 0; n < order; ++n)
      state[n] = boundary_derivative(n, time);
    return state;
  }

  void distribute(double time, State &y) const override
  {
    for (unsigned n = 0; n < order; ++n)
      dofs.distribute(y[n], boundary_derivative(n, time));
  }

  // Where boundary values jump, the free entries jump too, so that no impulse acts on them: for
  // each k, the sum over j <= k of A_(order - k + j) times the jump of y^(j) is zero.
  void jump(const State &before, const State &after, State &y)
  {
    const double negligible = journal.path == Path::transform ? 0 : solver_tolerance(options) / 10;
    State jumps;
    for (std::size_t k = 0; k < order; ++k)
    {
      Entries change = after[k];
      add_scaled(change, -1, before[k]);
      if (boundary_entries.norm(change) <= negligible * boundary_entries.norm(after[k]))
        change.clear();
      jumps.push_back(dofs.lift(change));
      Entries impulse(components.n_entries(), 0.);
      for (std::size_t j = 0; j <= k; ++j)
        if (matrices[order - k + j] && dofs.any_nonzero(jumps[j]))
          add_scaled(impulse, -1, matrices[order - k + j]->product(jumps[j]));
      if (components.norm(impulse) == 0)
        continue;
      path->solve_leading(impulse);
      add_scaled(jumps[k], 1, impulse);
      add_scaled(y[k], 1, impulse);
    }
  }

  void accept_source(Entries &load, const char *name) override
  {
    require_size(components, load, name);
    const bool condenses = is_uncondensed || options.condense_load;
    const double dependent = condenses ? 0 : dofs.largest_constrained(load, true);
    if (condenses)
      dofs.condense(load);
    components.clear_constrained(load);
    // Placeholders and rounding are of other sizes than the load.
    if (dependent > 0)
      if (const double share = dependent / components.largest(load); share > 1e-6 && share < 4)
        journal.warn("condensing",
                     name +
                       std::string(" has entries at hanging or periodic degrees of freedom, which "
                                   "are ignored. If it was not condensed as the matrices were, set "
                                   "AdditionalData::condense_load."));
  }

  void sample_load(double t, Entries &load)
  {
    equation.load(t, load);
    accept_source(load, "The load");
  }

  SourceFitter::SampledPart own_source(std::vector<SourceFitter::Product> &products) override
  {
    if (boundary_load && !call.constraints_at)
      products.push_back({boundary_load, [](double) { return -1.; }});
    const bool has_load = !declared && equation.load;
    if (!has_load && !call.constraints_at)
      return {};
    return [this, has_load](double time, Entries &sum)
    {
      if (has_load)
        sample_load(time, sum);
      else
        sum.assign(components.n_entries(), 0.);
      for (unsigned n = 0; motion && n <= order; ++n)
        if (matrices[n])
          add_scaled(sum, -1, matrices[n]->product(dofs.lift(boundary_derivative(n, time))));
      return 0.;
    };
  }

  detail::GivenMatrices equation;
  std::size_t order;
  Matrices matrices;
  std::unique_ptr<LinearSystem> system;
  bool is_uncondensed = false;
  // What constant boundary values take from the load, unless they were taken from it already.
  std::shared_ptr<const Entries> boundary_load;
  bool load_holds_values = false;

  // For boundary values that vary, and their course during this part of the step.
  Components boundary_entries;
  std::optional<SourceFitter> boundary_fitter;
  std::optional<Piece> motion;
};
} // namespace
} // namespace stepper

std::unique_ptr<detail::Engine> detail::make_matrix_engine(Description description,
                                                           const StepperOptions &options,
                                                           const Call &call, GivenMatrices equation)
{
  return std::make_unique<stepper::MatrixEquation>(std::move(description), options, call,
                                                   std::move(equation));
}
} // namespace tgm
