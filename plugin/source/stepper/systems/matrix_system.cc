// The first-order form of the sum of A_n y^(n) = load, for n up to N. Its shifted matrix is the sum
// of tau^(N - n) A_n.

#include "base/parallel.h"
#include "base/text.h"
#include "green/companion.h"
#include "krylov/linear_solvers.h"
#include "stepper/systems/factorisation.h"
#include "stepper/systems/matrices.h"

namespace tgm::stepper
{
namespace
{
class MatrixSystem : public LinearSystem
{
public:
  MatrixSystem(const ConstrainedDofs &dofs, const Matrices &matrices, const LinearMap &given_solver,
               const detail::Call &call, const StepperOptions &options, Journal &journal)
    : dofs(dofs), matrices(matrices), leading(*matrices.back()), given_solver(given_solver),
      call(call), order(matrices.size() - 1), n(dofs.components().n_entries()),
      check_tolerance(options.check_tolerance),
      stacked(order > 1 ? dofs.components().stacked(order) : Components()),
      solver(dofs.components(), journal, solver_tolerance(options),
             {[this](double tau, const Entries &b, Entries &x) { solve_shifted(tau, b, x); },
              [this](double tau, const Entries &x, Entries &result)
              { multiply_shifted(tau, x, result); },
              [this](double tau) { return noise_of_shifted(tau); },
              "The solve with the shifted matrix", HUGE_VAL})
  {
    has_entries = dofs.communicator().size() == 1 && options.path != Path::krylov &&
                  std::all_of(matrices.begin(), matrices.end(),
                              [](const auto &m) { return !m || m->given.read; });
    if (has_entries)
      read_entries();
    find_masses();
    is_undamped = find_oscillation();
    estimate_costs();
  }

  const Components &components() const override { return order > 1 ? stacked : dofs.components(); }
  Costs costs() const override
  {
    Costs known = costs_;
    if (call.solve_shifted)
      std::tie(known.solve, known.shift) = std::pair(20 * row_length, 200 * row_length);
    return known;
  }
  void release() override { rows.clear(); }

  bool oscillates() const override { return is_undamped; }

  // Lower derivatives matter even where there is no mass.
  Entries masses() const override
  {
    Entries relative = diagonal_mass;
    const double mean = dofs.components().norm(relative);
    for (double &mass : relative)
      mass = mean > 0 ? std::abs(mass) / mean : 0;
    Entries all;
    for (unsigned part = 0; part < order; ++part)
      for (const double mass : relative)
        all.push_back(mass == 0 && part + 1 < order ? 1 : mass);
    return all;
  }

  std::string lack_of_resolvent() const override
  {
    if (call.solve_shifted || (has_entries && fits_into_memory))
      return "";
    return std::string(has_entries
                         ? "A factorisation would not fit into the memory."
                         : "Only matrices with entries, on one rank, can be factorised.") +
           " Give a solver to set_shifted_solver() before reinit_matrices().";
  }

  // With x_k = y_k + tau x_(k+1), each x_k is c_k plus a multiple of the last one, which is solved
  // for.
  void resolve(double tau, const Entries &y, const Entries &load, Entries &result) override
  {
    result.assign(y.size(), 0.);
    if (order > 1)
      part.assign(y.end() - n, y.end());
    leading.op().apply(order > 1 ? part : y, force);
    add_scaled(force, tau, load);
    for (unsigned k = order - 1; k-- > 0;)
    {
      for (std::size_t i = 0; i < n; ++i)
        part[i] = result[k * n + i] = y[k * n + i] + tau * result[(k + 1) * n + i];
      subtract_product(k, tau);
    }
    solver.solve(tau, force, order > 1 ? part : result, bool(call.solve_shifted));
    double power = 1;
    for (unsigned k = order; order > 1 && k-- > 0; power *= tau)
      for (std::size_t i = 0; i < n; ++i)
        result[k * n + i] += power * part[i];
  }

  const Operator &jacobian() override
  {
    if (!jacobian_)
    {
      require_leading_inverse();
      // Only an iterative solver of the application's can add noise.
      jacobian_.emplace(
        components(), [this](const Entries &y, Entries &result) { apply_jacobian(y, result); },
        given_solver ? std::optional(check_tolerance) : std::nullopt,
        "The solver for the leading matrix");
    }
    return *jacobian_;
  }

  // Rows without mass stay zero.
  void solve_leading(Entries &load) override
  {
    if (leading.is_diagonal)
    {
      for (std::size_t i = 0; i < n; ++i)
        load[i] = leading.diagonal[i] != 0 ? load[i] / leading.diagonal[i] : 0;
      return;
    }
    if (!given_solver && !own_solver)
      own_solver = conjugate_gradients(leading.op());
    (given_solver ? given_solver : own_solver)(load, product);
    accept(dofs.components(), product, "What the solver returns");
    load.swap(product);
  }

private:
  // Damping matters for the fastest modes only if it grows with their stiffness.
  bool find_oscillation() const
  {
    const auto gain = [&](std::size_t k)
    { return matrices[k] ? matrices[k]->op().plain_gain() : 0; };
    if (order > 1)
      return std::pow(gain(order - 1), 2) < gain(order - 2) * gain(order);
    if (!matrices[0])
      return false;
    const Entries probe = dofs.components().signs();
    const Entries stiff = matrices[0]->product(probe);
    const Entries heavy = leading.product(probe);
    const Components &parts = dofs.components();
    return std::abs(parts.dot(stiff, heavy)) < 0.09 * parts.norm(stiff) * parts.norm(heavy);
  }

  void read_entries()
  {
    rows.resize(matrices.size());
    for (unsigned k = 0; k <= order; ++k)
      if (matrices[k])
        rows[k] = matrices[k]->given.read();
  }

  // Exactly if the entries are known. Otherwise a product with signs stands for it.
  Entries diagonal_of(unsigned k) const
  {
    if (matrices[k]->is_diagonal)
      return matrices[k]->diagonal;
    if (!has_entries || rows[k].starts.size() != n + 1)
      return matrices[k]->product(dofs.components().signs());
    Entries diagonal(n, 0.);
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t e = rows[k].starts[i]; e < rows[k].starts[i + 1]; ++e)
        // The parts of a complex number may swap.
        if (rows[k].columns[e] / 2 == i / 2)
          diagonal[i] = std::max(diagonal[i], std::abs(rows[k].values[e]));
    dofs.components().clear_constrained(diagonal);
    return diagonal;
  }

  // A row's norm, from a few products, is as good as its diagonal entry.
  void find_masses()
  {
    const Components &parts = dofs.components();
    diagonal_mass = diagonal_of(order);
    for (int probe = 0; probe < (leading.is_diagonal ? 0 : has_entries ? 1 : 8); ++probe)
    {
      const Entries response = leading.product(parts.random());
      for (std::size_t i = 0; i < n; ++i)
        if (!has_entries || diagonal_mass[i] == 0)
          diagonal_mass[i] = std::max(std::abs(diagonal_mass[i]), std::abs(response[i]));
    }
  }

  // A factorisation's work goes with the cube of the unknowns on a cut through the mesh.
  void estimate_costs()
  {
    const double size = std::max(dofs.components().n_free_entries(), 1.);
    const double dimension = dofs.dimension();
    row_length = std::pow(4, dimension);
    double n_matrices = 0;
    for (unsigned k = 0; k <= order; ++k)
      if (matrices[k])
      {
        if (has_entries)
          row_length =
            std::max(n_matrices > 0 ? row_length : 0, double(rows[k].values.size()) / double(n));
        n_matrices += matrices[k]->is_diagonal ? 0.1 : 1;
        if (k == order)
          break;
        Entries rates = diagonal_of(k);
        for (std::size_t i = 0; i < n; ++i)
          rates[i] = diagonal_mass[i] != 0 ? 2 * rates[i] / diagonal_mass[i] : 0;
        note_rates(dofs.communicator(), rates, 1. / (order - k), costs_);
      }
    const double cut =
      std::pow(size, 1 - 1 / dimension) * std::cbrt(row_length / std::pow(3, dimension));
    const double work = 12 * std::pow(cut, 3) + size * row_length * row_length;
    const double factor_entries = 0.7 * std::sqrt(work * size);
    fits_into_memory = 12 * factor_entries < physical_memory() / 2 && factor_entries < 1e9;
    const double direct = 2 * factor_entries / size;
    const double iterative = 30 * (row_length + 6);
    costs_.solve = n_matrices * row_length + direct;
    costs_.shift = work / size / 2 + 50 * row_length;
    // With damping, a factorisation is better spent on the shifted matrix.
    factorises_leading = !leading.is_diagonal && !given_solver && has_entries && fits_into_memory &&
                         is_undamped && costs_.shift < 1000 * (iterative - direct);
    costs_.product = n_matrices * row_length + (leading.is_diagonal  ? 0
                                                : given_solver       ? 5 * row_length
                                                : factorises_leading ? direct
                                                                     : iterative);
    costs_.first_product = factorises_leading ? costs_.shift : 0;
  }

  // force -= factor A_k part
  void subtract_product(unsigned k, double factor)
  {
    if (!matrices[k])
      return;
    matrices[k]->op().apply(part, product);
    add_scaled(force, -factor, product);
  }

  void apply_jacobian(const Entries &y, Entries &result)
  {
    force.assign(n, 0.);
    for (unsigned k = 0; k < order; ++k)
      if (matrices[k])
      {
        part.assign(y.begin() + k * n, y.begin() + (k + 1) * n);
        subtract_product(k, 1);
      }
    solve_leading(force);
    result.resize(y.size());
    form.for_each_rate([&](unsigned k, unsigned rate)
                       { std::copy_n(y.begin() + rate * n, n, result.begin() + k * n); },
                       [&](unsigned k, unsigned /*unknown*/)
                       { std::copy_n(force.begin(), n, result.begin() + k * n); });
  }

  void require_leading_inverse()
  {
    const Entries probe = dofs.components().random();
    Entries difference;
    leading.op().apply(probe, difference);
    std::string fault;
    try
    {
      if (factorises_leading)
        own_solver = [direct = std::shared_ptr(factorise(0))](const Entries &b, Entries &x)
        { direct->solve(b, x); };
      solve_leading(difference);
      add_scaled(difference, -1, probe);
      if (const double error = dofs.components().norm(difference);
          !(error <= noise_margin * check_tolerance))
        fault = "A solve was off by a relative " + rounded_text(error, 2) + ".";
    }
    catch (const NotConverged &failure)
    {
      fault = failure.what();
    }
    catch (const NoResolvent &)
    {
      fault = "It cannot be factorised.";
    }
    if (fault.empty())
      return;
    own_solver = nullptr;
    throw InputError(
      "The matrix of the highest time derivative is singular, or " +
      std::string(given_solver
                    ? "the solver does not invert it without its constrained rows and columns"
                    : "it is not symmetric and definite") +
      ". " + fault);
  }

  void solve_shifted(double tau, const Entries &b, Entries &x)
  {
    if (call.solve_shifted)
    {
      // Of size 1, since the solver may have an absolute tolerance.
      const double size = dofs.components().norm(b);
      const double unit = std::isnormal(size) ? size : 1;
      Entries scaled = b;
      rescale(scaled, 1 / unit);
      call.solve_shifted(tau, scaled, x);
      accept(dofs.components(), x, "What the shifted solver returns");
      return rescale(x, unit);
    }
    if (!factors || tau != factorised_shift)
    {
      factors.reset();
      factors = factorise(tau);
      factorised_shift = tau;
      costs_.solve = 2 * row_length + factors->n_entries() / double(n);
    }
    factors->solve(b, x);
  }

  std::unique_ptr<Factorisation> factorise(double tau)
  {
    if (rows.empty())
      read_entries();
    std::vector<ScaledMatrix> terms;
    for (unsigned k = 0; k <= order; ++k)
      if (matrices[k] && rows[k].starts.size() != n + 1)
        throw NoResolvent(matrices[k]->name + " does not have a row for each entry of a vector.");
      else if (matrices[k] && (tau != 0 || k == order))
        terms.push_back({std::pow(tau, order - k), &rows[k], matrices[k]->needs_condensing});
    SparseRows sum = reduced_sum(terms, dofs.prolongation());
    rows.clear();
    std::unique_ptr<Factorisation> found = Factorisation::of(std::move(sum));
    if (!found)
      throw NoResolvent("The shifted matrix for tau = " + rounded_text(tau) +
                        " is singular, so the matrices leave some unknowns undetermined.");
    return found;
  }

  void multiply_shifted(double tau, const Entries &x, Entries &result)
  {
    leading.op().apply(x, result);
    for (unsigned k = 0; k < order; ++k)
      if (matrices[k])
      {
        matrices[k]->op().apply(x, product);
        add_scaled(result, std::pow(tau, order - k), product);
      }
  }

  double noise_of_shifted(double tau) const
  {
    double noise = 0;
    for (unsigned k = 0; k <= order; ++k)
      if (matrices[k])
        noise += std::pow(std::abs(tau), order - k) * matrices[k]->op().plain_gain() *
                 (product_rounding + matrices[k]->op().noise());
    return noise_margin * noise;
  }

  const ConstrainedDofs &dofs;
  const Matrices &matrices;
  const ReducedMatrix &leading;
  const LinearMap &given_solver;
  const detail::Call &call;
  unsigned order;
  std::size_t n;
  double check_tolerance;
  Components stacked;
  Companion form{{order}};

  Entries diagonal_mass;
  Costs costs_{};
  double row_length = 0;
  bool is_undamped = false;
  bool has_entries = false;
  bool fits_into_memory = false;
  bool factorises_leading = false;
  // Kept from the set-up for the first factorisation.
  std::vector<SparseRows> rows;
  std::unique_ptr<Factorisation> factors;
  double factorised_shift = 0;
  CheckedSolver solver;

  LinearMap own_solver;
  std::optional<ProbedOperator> jacobian_;
  Entries part, force, product;
};
} // namespace

std::unique_ptr<LinearSystem> make_matrix_system(const ConstrainedDofs &dofs,
                                                 const Matrices &matrices,
                                                 const LinearMap &solve_leading,
                                                 const detail::Call &call,
                                                 const StepperOptions &options, Journal &journal)
{
  return std::make_unique<MatrixSystem>(dofs, matrices, solve_leading, call, options, journal);
}
} // namespace tgm::stepper
