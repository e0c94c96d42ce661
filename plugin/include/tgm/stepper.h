#pragma once

#include <tgm/detail/describe.h>
#include <tgm/detail/dof_watch.h>
#include <tgm/detail/solver_library.h>
#include <tgm/detail/vector_access.h>
#include <tgm/exceptions.h>
#include <tgm/stepper_options.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/time_stepping.h>

#include <optional>
#include <utility>

namespace tgm
{
/**
 * Integrates a finite-element system y' = f(t, y) = J y + s(t) with J's propagator, in place of one
 * of deal.II's Runge-Kutta steppers. It is stable at any step, and the time error is that of
 * interpolating s at Gauss nodes. A nonlinear term may be set beside f.
 *
 * On a uniform box, with periodic axes or walls, a Fourier transform over the cells splits J into
 * one small block per mode, which is read from f. Anywhere else the propagator is a polynomial in
 * the inverse of 1 - tau J, or in J, whichever costs less. Under a tolerance, where a nonlinear
 * term or a moving source limits the step, it may take backward differences instead. The stepper
 * verifies all that it assumes, and throws InputError, with the cause, where an assumption fails. A
 * call that throws leaves y as it was.
 *
 * VectorType is Vector, LinearAlgebra::distributed::Vector, a Trilinos or PETSc vector, or a block
 * vector of these, of double or std::complex<double>. It may hold several fields of n_dofs()
 * entries each. With distributed vectors, calls are collective over their communicator.
 */
template <typename VectorType>
class Stepper : public dealii::TimeStepping::TimeStepping<VectorType>
{
  using Number = typename VectorType::value_type;
  static_assert(std::is_same_v<Number, double> || std::is_same_v<Number, std::complex<double>>,
                "tgm::Stepper needs vectors of double or std::complex<double>.");

public:
  /// f(t, y), as deal.II's steppers take it.
  using Function = std::function<VectorType(const double, const VectorType &)>;
  /// inverse(t, tau, y) is (1 - tau J)^-1 y, as deal.II's implicit steppers take it.
  using Inverse = std::function<VectorType(const double, const double, const VectorType &)>;
  /// A function of t, and of y followed by its time derivatives below the highest.
  using StateFunction = std::function<VectorType(const double, const std::vector<VectorType> &)>;
  /// See set_shifted_solver().
  using ShiftedSolver = std::function<VectorType(const double, const VectorType &)>;
  /// Hanging nodes, periodicity and boundary values. Complex vectors may have real ones too.
  using Constraints = dealii::AffineConstraints<Number>;
  /// What evolve_through() calls with a time and the state there.
  template <typename State>
  using Observer = std::function<void(const double, const State &)>;

  /// The constructor's options, as entries of an application's parameter file.
  struct AdditionalData : StepperOptions
  {
    /// Declares the options in the current subsection of @p prm.
    static void declare_parameters(dealii::ParameterHandler &prm);
    /// Reads them from the current subsection of @p prm.
    void parse_parameters(const dealii::ParameterHandler &prm);
  };

  /// What get_status() tells.
  struct Status : dealii::TimeStepping::TimeStepping<VectorType>::Status, StepperStatus
  {
  };

  /// A term `shape * factor(t)` of a declared source.
  struct SourceTerm
  {
    VectorType shape;                     ///< Laid out like y.
    std::function<Number(double)> factor; ///< A function of time.
  };

  /// A pointer to a matrix of any type, so that one list may hold several types.
  class MatrixPointer
  {
  public:
    /// The zero matrix.
    MatrixPointer(std::nullptr_t /*null*/ = nullptr) {}

    /**
     * @p matrix needs only `vmult(result, y)`. It is not copied, and may be null. If its rows can
     * be iterated over, as those of deal.II's sparse matrices can, the stepper may factorise it.
     * For those of Trilinos and PETSc it may use that library's multigrid or direct solver.
     */
    template <typename MatrixType>
    MatrixPointer(MatrixType *matrix)
    {
      if (matrix == nullptr)
        return;
      vmult = [matrix](VectorType &result, const VectorType &y) { matrix->vmult(result, y); };
      if constexpr (detail::has_rows<MatrixType>)
      {
        read = [matrix] { return detail::describe_rows<Number>(*matrix); };
        library = [matrix] { return detail::library_of(*matrix); };
      }
    }

  private:
    friend Stepper;
    std::function<void(VectorType &, const VectorType &)> vmult;
    std::function<detail::SparseRows()> read;
    std::function<detail::SolverLibrary()> library;
  };

  /// Call reinit() or reinit_matrices() next. They check @p data. A stepper can be moved, but not
  /// copied.
  explicit Stepper(const StepperOptions &data = {}) : data(data) {}

  /**
   * Checks f and picks the path, by ten to a few dozen calls of f at time 0. f sees vectors with
   * the constraints distributed, and what it returns at constrained entries is ignored. Only the
   * application knows how a block or distributed vector is laid out, so for those types the calls
   * wait for the first step. Call this again when the mesh changes. The constraints are copied, so
   * values that vary need set_boundary_values().
   */
  template <int dim, int spacedim, typename Weight = Number>
  void reinit(const dealii::DoFHandler<dim, spacedim> &dof_handler,
              const dealii::AffineConstraints<Weight> &constraints, const Function &f);

  /// The same, at once: f is called at @p time, with vectors shaped like @p layout.
  template <int dim, int spacedim, typename Weight = Number>
  void reinit(const dealii::DoFHandler<dim, spacedim> &dof_handler,
              const dealii::AffineConstraints<Weight> &constraints, const Function &f,
              const VectorType &layout, double time);

  /**
   * The matrix form: the sum over n of matrices[n] y^(n) equals load(t), where y^(n) is the n-th
   * time derivative. So `{&K, &C, &M}` is M y'' + C y' + K y. A null matrix and an empty load are
   * zero. The matrices act on vectors shaped like @p layout, and must outlive the
   * steps unchanged, which each step checks.
   *
   * Assemble the matrices and the load alike: with the constraints, or without them. Boundary
   * values that vary need matrices that were assembled without the Dirichlet constraints.
   *
   * The Krylov path solves with the last matrix, less its constrained rows and columns: by
   * @p solve_leading, or without one by conjugate gradients.
   */
  template <int dim, int spacedim, typename Weight = Number>
  void reinit_matrices(const dealii::DoFHandler<dim, spacedim> &dof_handler,
                       const dealii::AffineConstraints<Weight> &constraints,
                       const std::vector<MatrixPointer> &matrices, const VectorType &layout,
                       const std::function<VectorType(double)> &load = {},
                       const std::function<VectorType(const VectorType &)> &solve_leading = {});

  /**
   * Until the next reinit, states that the whole source, s(t) or load(t), is the sum of @p terms.
   * It then needs neither calls of f or load, nor transforms. f is still checked once a step.
   */
  void declare_source(const std::vector<SourceTerm> &terms);

  /**
   * Adds term(t, y) to f, or to the load of the matrix form, as an explicit term of an
   * exponential Runge-Kutta scheme or of the multistep path. It outlasts reinit, and an empty
   * function removes it.
   */
  void set_nonlinear_term(const Function &term);

  /// The same, for a term that also depends on the time derivatives of the matrix form. Either call
  /// replaces the term of the other.
  void set_nonlinear_term_with_derivatives(const StateFunction &term) { nonlinear_term = term; }

  /**
   * Lets boundary values vary in time. constraints_at(t) returns the constraints that reinit was
   * given, with their values at t. The matrix form adds the values' time derivatives by itself,
   * and takes y's boundary entries as the values before the step. It outlasts reinit, and an empty
   * function removes it.
   */
  void set_boundary_values(const std::function<Constraints(double)> &constraints_at);

  /// The same for a complex vector with real constraints.
  template <typename ConstraintsAt,
            typename = std::enable_if_t<
              detail::is_complex<Number> &&
              std::is_invocable_r_v<dealii::AffineConstraints<double>, ConstraintsAt, double>>>
  void set_boundary_values(const ConstraintsAt &constraints_at)
  {
    call.constraints_at = [constraints_at](double t)
    { return detail::describe<Number>(constraints_at(t)); };
  }

  /**
   * Gives shifted solves for matrices that the stepper cannot solve with, or in place of its own.
   * solver(tau, b) solves with the sum over n of tau^(N - n) matrices[n], less its constrained rows
   * and columns, where N is the highest n. That is M + tau K, or M + tau C + tau^2 K. It may be as
   * rough as one multigrid cycle. tau seldom changes. The solver outlasts reinit, and an empty
   * function removes it.
   */
  void set_shifted_solver(const ShiftedSolver &solver) { shifted_solver = solver; }

  /// Advances y from t by any delta_t, distributes its constraints, and returns t + delta_t.
  double evolve_one_time_step(const Function &f, double t, double delta_t, VectorType &y);

  /// The implicit steppers' form. The inverse is called only with StepperOptions::use_inverse.
  double evolve_one_time_step(const Function &f, const Inverse &id_minus_tau_J_inverse, double t,
                              double delta_t, VectorType &y);

  /// The base class's form, where f is the sum of @p F. The inverse can serve only if it is the
  /// one.
  double evolve_one_time_step(std::vector<Function> &F, std::vector<Inverse> &J_inverse, double t,
                              double delta_t, VectorType &y) override;

  /// The matrix form. @p y holds the solution and then its time derivatives below the highest.
  double evolve_one_time_step(double t, double delta_t, std::vector<VectorType> &y);

  /**
   * The matrix form, from t through increasing @p times, at each of which it calls @p observer. It
   * leaves y at the last, and returns that. With a tolerance it picks its own steps, and without
   * one it takes a single step. For a linear equation, a time inside a step needs no basis of its
   * own.
   */
  double evolve_through(const std::vector<double> &times, double t, std::vector<VectorType> &y,
                        const Observer<std::vector<VectorType>> &observer);

  /// The same with f.
  double evolve_through(const Function &f, const std::vector<double> &times, double t,
                        VectorType &y, const Observer<VectorType> &observer)
  {
    return evolve_through(f, {}, times, t, y, observer);
  }

  /// The same with f and its inverse, which it may always call.
  double evolve_through(const Function &f, const Inverse &inverse, const std::vector<double> &times,
                        double t, VectorType &y, const Observer<VectorType> &observer);

  /// The path in use and the work done, as of the last reinit or step.
  const Status &get_status() const override { return status; }

private:
  template <int dim, int spacedim, typename Weight>
  void reset(const dealii::DoFHandler<dim, spacedim> &dof_handler,
             const dealii::AffineConstraints<Weight> &constraints);
  detail::Description take_description(const VectorType &layout);
  void start(const Function &f, const VectorType &layout, double time);
  detail::Call call_with(const Function &f, const Inverse &inverse, double t, const VectorType &y);
  detail::Call call_with_matrices() const;
  double step(detail::Call given, double t, double delta_t, VectorType *y, std::size_t n);
  double step_through(detail::Call given, const std::vector<double> &times, double t, VectorType *y,
                      std::size_t n, const Observer<std::vector<VectorType>> &observer);
  void update_status() { static_cast<StepperStatus &>(status) = engine->report(); }

  StepperOptions data;
  Status status;
  StateFunction nonlinear_term;
  ShiftedSolver shifted_solver;
  // What all calls share.
  detail::Call call;
  std::function<bool()> dofs_have_changed;
  // What is kept until the vectors' layout is known.
  std::optional<detail::Description> description;
  std::optional<std::vector<detail::DeclaredTerm>> declared;

  std::unique_ptr<detail::Engine> engine;
  // For f, and for what is applied or solved with.
  std::shared_ptr<detail::Argument<VectorType>> argument, operand;
};
} // namespace tgm

#include <tgm/detail/stepper.templates.h>
#include <tgm/detail/stepper_parameters.h>
