// The first-order form of the sum of A_n y^(n) = load, for n up to N. Its shifted matrix is the sum
// of tau^(N - n) A_n.

#include "base/limits.h"
#include "base/text.h"
#include "green/companion.h"
#include "krylov/linear_solvers.h"
#include "stepper/systems/own_solver.h"

namespace tgm::stepper
{
namespace
{
// In products with a matrix: a cycle of multigrid with its iteration, and a set-up.
constexpr double cycle_price = 8;
constexpr double multigrid_price = 200;
// A factorisation that costs more cycles than this does not pay, where multigrid can be had.
constexpr double dearest_factorisation = 300;
// The bytes of a factor's entry, and the part of the memory that the factors may take.
constexpr double bytes_per_entry = 12;
constexpr double usable_memory = 0.5;
// Eigen counts a factor's entries in an int.
constexpr double most_factor_entries = 1e9;
// x.Ay and y.Ax of a symmetric matrix agree to this part of |x| |Ay| / sqrt(n).
constexpr double asymmetry_of_rounding = 1e-11;

class MatrixSystem : public LinearSystem
{
public:
  MatrixSystem(const ConstrainedDofs &dofs, const Matrices &matrices,
               const detail::GivenMatrices &given, const detail::Call &call,
               const StepperOptions &options, Journal &journal)
    : dofs(dofs), matrices(matrices), leading(*matrices.back()), given_solver(given.solve_leading),
      call(call), order_(matrices.size() - 1), n(dofs.components().n_entries()),
      check_tolerance(options.check_tolerance),
      stacked(order_ > 1 ? dofs.components().stacked(order_) : Components()),
      own_solver(dofs, matrices, given.library, journal),
      solver_(dofs.components(), journal, solver_tolerance(options),
              {[this](double tau, const Entries &b, Entries &x) { solve_shifted(tau, b, x); },
               [this](double tau, const Entries &x, Entries &result)
               { multiply_shifted(this->matrices, tau, x, result); },
               [this](double tau, const Entries &sizes) { return reach_of_shifted(tau, sizes); },
               [this] { return this->call.solve_shifted || own_solver.is_multigrid(); },
               largest_noise(), "The solve with the shifted matrix", HUGE_VAL})
  {
    const bool is_readable =
      options.path != Path::krylov &&
      dofs.communicator().sum(double(n)) <= std::numeric_limits<unsigned>::max() &&
      std::all_of(matrices.begin(), matrices.end(),
                  [](const auto &m) { return !m || m->given.read; });
    has_entries = is_readable && dofs.communicator().size() == 1;
    has_library = is_readable && (given.library.multigrid || given.library.direct);
    find_masses();
    is_undamped = find_oscillation();
    estimate_costs();
  }

  const Components &components() const override { return order_ > 1 ? stacked : dofs.components(); }
  Costs costs() const override
  {
    Costs known = costs_;
    if (call.solve_shifted || uses_library)
    {
      known.solve = 20 * row_length;
      known.shift = multigrid_price * row_length;
    }
    return known;
  }
  void release() override { own_solver.forget_entries(); }

  CheckedSolver &solver() override { return solver_; }
  double shift() const override { return solver_.shift(); }
  unsigned order() const override { return order_; }
  std::string describe_solver() const override
  {
    return call.solve_shifted ? "" : own_solver.describe();
  }

  void multiply_leading(const Entries &y, Entries &result) const override
  {
    leading.op().apply(y, result);
  }

  void multiply_lowest(const Entries &y, Entries &result) const override
  {
    if (matrices[0])
      return matrices[0]->op().apply(y, result);
    result.assign(n, 0.);
  }

  bool is_self_adjoint() override
  {
    if (!self_adjoint)
      self_adjoint = order_ == 1 && !is_undamped && !dofs.components().has_zero(diagonal_mass) &&
                     is_symmetric(leading, true) &&
                     (!matrices[0] || is_symmetric(*matrices[0], false));
    return *self_adjoint;
  }

  bool oscillates() const override { return is_undamped; }

  // Lower derivatives matter even where there is no mass.
  Entries masses() const override
  {
    Entries relative = diagonal_mass;
    const double mean = dofs.components().norm(relative);
    for (double &mass : relative)
      mass = mean > 0 ? std::abs(mass) / mean : 0;
    Entries all;
    for (unsigned part = 0; part < order_; ++part)
      for (const double mass : relative)
        all.push_back(mass == 0 && part + 1 < order_ ? 1 : mass);
    return all;
  }

  std::string lack_of_resolvent() const override
  {
    if (call.solve_shifted || uses_library || (has_entries && fits_into_memory))
      return "";
    return std::string(
             has_entries
               ? "A factorisation would not fit into the memory."
               : "The stepper solves only with sparse matrices, and on several ranks only "
                 "with those of Trilinos or PETSc.") +
           " Give a solver to set_shifted_solver() before reinit_matrices().";
  }

  // With x_k = y_k + tau x_(k+1), each x_k is c_k plus a multiple of the last one, which is solved
  // for.
  void resolve(double tau, const Entries &y, const Entries &load, Entries &result) override
  {
    result.assign(y.size(), 0.);
    if (order_ > 1)
      part.assign(y.end() - n, y.end());
    leading.op().apply(order_ > 1 ? part : y, force);
    add_scaled(force, tau, load);
    for (unsigned k = order_ - 1; k-- > 0;)
    {
      for (std::size_t i = 0; i < n; ++i)
        part[i] = result[k * n + i] = y[k * n + i] + tau * result[(k + 1) * n + i];
      subtract_product(k, tau);
    }
    solver_.solve(tau, force, order_ > 1 ? part : result);
    double power = 1;
    for (unsigned k = order_; order_ > 1 && k-- > 0; power *= tau)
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
    if (!given_solver && !own_leading_solver)
      own_leading_solver = conjugate_gradients(leading.op());
    (given_solver ? given_solver : own_leading_solver)(load, product);
    accept(dofs.components(), product, "What the solver returns");
    load.swap(product);
  }

private:
  // A size for each component, in whose units the rates of matrix k are even, and the weights of a
  // load in those units. Components without mass count in neither.
  std::pair<Entries, Entries> even_units(std::size_t k) const
  {
    const Components &parts = dofs.components();
    const std::vector<Entries> &of_mass = leading.op().gains().columns;
    Entries masses = leading.op().gains().times(Entries(parts.n_components(), 1.));
    Gains rates = matrices[k]->op().gains();
    for (std::size_t c = 0; c < masses.size(); ++c)
    {
      // The parts of a complex number may swap.
      masses[c] = of_mass[c][c] > 0 ? of_mass[c][c] : masses[c];
      for (Entries &column : rates.columns)
        column[c] = masses[c] > 0 ? column[c] / masses[c] : 0;
    }
    Entries sizes = rates.balance();
    for (std::size_t c = 0; c < masses.size(); ++c)
    {
      sizes[c] = masses[c] > 0 ? sizes[c] : 0;
      masses[c] *= sizes[c];
    }
    return {sizes, parts.weights_of(masses)};
  }

  // Damping matters for the fastest modes only if it grows with their stiffness.
  bool find_oscillation() const
  {
    const auto gain = [&](std::size_t k)
    { return matrices[k] ? matrices[k]->op().plain_gain() : 0; };
    if (order_ > 1)
      return std::pow(gain(order_ - 1), 2) < gain(order_ - 2) * gain(order_);
    if (!matrices[0])
      return false;
    const Components &parts = dofs.components();
    const auto [sizes, weights] = even_units(0);
    const Entries probe = parts.signs(sizes);
    const Entries stiff = matrices[0]->product(probe);
    const Entries heavy = leading.product(probe);
    return std::abs(parts.dot(stiff, heavy, weights)) <
           least_damping * parts.norm(stiff, weights) * parts.norm(heavy, weights);
  }

  // Pair by pair of components, so that none hides behind another's units. Definite means here that
  // each component's own block is positive on a random vector.
  bool is_symmetric(const ReducedMatrix &matrix, bool must_be_definite) const
  {
    const Components &parts = dofs.components();
    const Entries x = parts.random();
    const Entries y = parts.random();
    // crossed[c][d] = y_d . A x_c, and the other way round.
    std::vector<Entries> crossed;
    std::vector<Entries> reversed;
    std::vector<Entries> sizes;
    bool is_definite = true;
    for (unsigned c = 0; c < parts.n_components(); ++c)
    {
      const Entries of_x = matrix.product(parts.select(x, c));
      crossed.push_back(parts.dots(y, of_x));
      reversed.push_back(parts.dots(x, matrix.product(parts.select(y, c))));
      sizes.push_back(parts.norms(of_x));
      const bool is_empty = length(sizes[c]) == 0;
      is_definite = is_definite && (is_empty || parts.dots(x, of_x)[c] > 0);
    }
    const double slack = (asymmetry_of_rounding + noise_margin * matrix.op().noise()) /
                         std::sqrt(parts.n_free_entries());
    for (unsigned c = 0; c < parts.n_components(); ++c)
      for (unsigned d = 0; d < parts.n_components(); ++d)
        if (!(std::abs(crossed[c][d] - reversed[d][c]) <= slack * (sizes[c][d] + sizes[d][c])))
          return false;
    return is_definite || !must_be_definite;
  }

  // Exactly if the entries are known. Otherwise a product with signs stands for it.
  Entries diagonal_of(unsigned k)
  {
    if (matrices[k]->is_diagonal)
      return matrices[k]->diagonal;
    if (!has_entries || own_solver.entries(k).starts.size() != n + 1)
      return matrices[k]->product(dofs.components().signs());
    const SparseRows &rows = own_solver.entries(k);
    Entries diagonal(n, 0.);
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t e = rows.starts[i]; e < rows.starts[i + 1]; ++e)
        // The parts of a complex number may swap.
        if (rows.columns[e] / 2 == i / 2)
          diagonal[i] = std::max(diagonal[i], std::abs(rows.values[e]));
    dofs.components().clear_constrained(diagonal);
    return diagonal;
  }

  // A row's norm, from a few products, is as good as its diagonal entry.
  void find_masses()
  {
    const Components &parts = dofs.components();
    diagonal_mass = diagonal_of(order_);
    if (leading.is_diagonal || (has_entries && !parts.has_zero(diagonal_mass)))
      return;
    for (int probe = 0; probe < (has_entries ? 1 : 8); ++probe)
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
    for (unsigned k = 0; k <= order_; ++k)
      if (matrices[k])
      {
        if (has_entries)
          row_length = std::max(n_matrices > 0 ? row_length : 0,
                                double(own_solver.entries(k).values.size()) / double(n));
        n_matrices += matrices[k]->is_diagonal ? 0.1 : 1;
        if (k == order_)
          break;
        Entries rates = diagonal_of(k);
        for (std::size_t i = 0; i < n; ++i)
          rates[i] = diagonal_mass[i] != 0 ? 2 * rates[i] / diagonal_mass[i] : 0;
        note_rates(dofs.communicator(), rates, 1. / (order_ - k), costs_);
      }
    const double cut =
      std::pow(size, 1 - 1 / dimension) * std::cbrt(row_length / std::pow(3, dimension));
    const double work = 12 * std::pow(cut, 3) + size * row_length * row_length;
    const double factor_entries = 0.7 * std::sqrt(work * size);
    fits_into_memory = has_entries && factor_entries < most_factor_entries &&
                       bytes_per_entry * factor_entries < usable_memory * memory_share({});
    const double direct = 2 * factor_entries / size;
    const double iterative = 30 * (row_length + 6);
    costs_.solve = n_matrices * row_length + direct;
    costs_.shift = work / size / 2 + 50 * row_length;
    uses_library = has_library && (!fits_into_memory ||
                                   costs_.shift > dearest_factorisation * cycle_price * row_length);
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
    for (unsigned k = 0; k < order_; ++k)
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
        own_leading_solver = own_solver.factorise_leading();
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
    own_leading_solver = nullptr;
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
      call.solve_shifted(tau, b, x);
      return accept(dofs.components(), x, "What the shifted solver returns");
    }
    if (tau != own_solver.shift())
    {
      own_solver.set_up(tau, uses_library);
      if (!uses_library)
        costs_.solve = 2 * row_length + own_solver.n_factor_entries() / double(n);
    }
    own_solver.solve(b, x);
  }

  Entries reach_of_shifted(double tau, const Entries &sizes) const
  {
    Entries sum;
    for (unsigned k = 0; k <= order_; ++k)
      if (matrices[k])
        add_scaled(sum, std::pow(std::abs(tau), order_ - k),
                   matrices[k]->op().gains().times(sizes));
    return sum;
  }

  double largest_noise() const
  {
    double noise = 0;
    for (const auto &matrix : matrices)
      noise = std::max(noise, matrix ? matrix->op().noise() : 0);
    return noise;
  }

  const ConstrainedDofs &dofs;
  const Matrices &matrices;
  const ReducedMatrix &leading;
  const LinearMap &given_solver;
  const detail::Call &call;
  unsigned order_;
  std::size_t n;
  double check_tolerance;
  Components stacked;
  Companion form{{order_}};

  Entries diagonal_mass;
  Costs costs_{};
  double row_length = 0;
  bool is_undamped = false;
  bool has_entries = false;
  bool fits_into_memory = false;
  bool factorises_leading = false;
  bool has_library = false;
  bool uses_library = false;
  std::optional<bool> self_adjoint;
  OwnSolver own_solver;
  CheckedSolver solver_;

  LinearMap own_leading_solver;
  std::optional<ProbedOperator> jacobian_;
  Entries part, force, product;
};
} // namespace

std::unique_ptr<LinearSystem> make_matrix_system(const ConstrainedDofs &dofs,
                                                 const Matrices &matrices,
                                                 const detail::GivenMatrices &given,
                                                 const detail::Call &call,
                                                 const StepperOptions &options, Journal &journal)
{
  return std::make_unique<MatrixSystem>(dofs, matrices, given, call, options, journal);
}
} // namespace tgm::stepper
