#pragma once

#include <tgm/detail/describe_mesh.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/time_stepping.h>
#include <deal.II/lac/block_vector_base.h>

#include <algorithm>
#include <optional>

namespace tgm
{
/**
 * Integrates a finite-element system y' = f(t, y) = J y + s(t) with J's exact propagator, in place
 * of one of deal.II's Runge-Kutta steppers. It is stable at any step, and the only time error is
 * that of interpolating s at Gauss nodes.
 *
 * The mesh must be a uniform periodic box, on which a Fourier transform over the cells splits J
 * into one small block per mode. The blocks are read from f. The stepper verifies all that it
 * assumes, and throws InputError, with the cause, where an assumption fails. A step that throws
 * leaves y as it was.
 *
 * VectorType is Vector<double>, BlockVector<double>, or LinearAlgebra::distributed::Vector<double>
 * on one rank.
 */
template <typename VectorType>
class Stepper : public dealii::TimeStepping::TimeStepping<VectorType>
{
public:
  using Function = std::function<VectorType(const double, const VectorType &)>;
  using Inverse = std::function<VectorType(const double, const double, const VectorType &)>;

  struct AdditionalData
  {
    /// Gauss nodes per step, 1 to 8. One node is the midpoint rule.
    unsigned n_nodes = 4;
    /// The relative amount by which f may differ from an affine map, as an iterative solver makes
    /// it.
    double tolerance = 1e-6;
    /// Threads for transforms and weights. f is only ever called from the caller's thread.
    unsigned n_threads = 1;

    /// Declares these in the current subsection of @p prm.
    static void declare_parameters(dealii::ParameterHandler &prm);
    void parse_parameters(const dealii::ParameterHandler &prm);
  };

  struct Status : dealii::TimeStepping::TimeStepping<VectorType>::Status
  {
    /// The last step's size: no step is too large to be stable.
    double delta_t_guess = 0;
    /// The largest relative difference seen between f and the blocks, outside of rounding.
    double residual = 0;
    /// The calls of f since reinit() began.
    std::size_t n_evaluations = 0;
  };

  /// shape * factor(t)
  struct SourceTerm
  {
    VectorType shape;
    std::function<double(double)> factor;
  };

  explicit Stepper(const AdditionalData &data = {}) : data(data) {}

  /**
   * Learns J from a few dozen calls of f at time 0. What f returns at constrained entries is
   * ignored. Only the application knows a BlockVector's blocks, so for that type these calls wait
   * for the first step.
   */
  template <int dim>
  void reinit(const dealii::DoFHandler<dim> &dof_handler,
              const dealii::AffineConstraints<double> &constraints, const Function &f);

  /// The same, at once: f is called at @p time, with vectors shaped like @p layout.
  template <int dim>
  void reinit(const dealii::DoFHandler<dim> &dof_handler,
              const dealii::AffineConstraints<double> &constraints, const Function &f,
              const VectorType &layout, double time);

  /**
   * The matrix form: the sum over n of matrices[n] y^(n) equals load(t), where y^(n) is the n-th
   * time derivative. So {&K, &C, &M} is M y'' + C y' + K y. A null matrix and an empty load are
   * zero. Matrices and load have the constraints condensed into them, as by
   * AffineConstraints::distribute_local_to_global(); their constrained rows are ignored. The
   * matrices need only vmult() on vectors shaped like @p layout, and only during this call.
   */
  template <int dim, typename MatrixType>
  void reinit_matrices(const dealii::DoFHandler<dim> &dof_handler,
                       const dealii::AffineConstraints<double> &constraints,
                       std::initializer_list<MatrixType *> matrices, const VectorType &layout,
                       const std::function<VectorType(double)> &load = {});

  /**
   * After either reinit, states that the whole source, s(t) or load(t), is the sum of @p terms.
   * It then needs neither calls of f or load, nor transforms. f is still checked once a step.
   */
  void declare_source(const std::vector<SourceTerm> &terms);

  /// Advances y from t by any delta_t >= 0, distributes its constraints, and returns t + delta_t.
  double evolve_one_time_step(const Function &f, double t, double delta_t, VectorType &y);

  /// The implicit steppers' form. The inverse is not needed.
  double evolve_one_time_step(const Function &f, const Inverse & /*id_minus_tau_J_inverse*/,
                              double t, double delta_t, VectorType &y)
  {
    return evolve_one_time_step(f, t, delta_t, y);
  }

  /// The base class's form, where f is the sum of @p F.
  double evolve_one_time_step(std::vector<Function> &F, std::vector<Inverse> &J_inverse, double t,
                              double delta_t, VectorType &y) override;

  /// The matrix form. @p y holds the solution and then its time derivatives below the highest.
  double evolve_one_time_step(double t, double delta_t, std::vector<VectorType> &y);

  const Status &get_status() const override { return status; }

private:
  template <int dim>
  void reset(const dealii::DoFHandler<dim> &dof_handler,
             const dealii::AffineConstraints<double> &constraints);
  detail::RightHandSide on_arrays(const Function &f, const VectorType &layout);
  double step(const detail::RightHandSide &f, double t, double delta_t, VectorType *y,
              std::size_t n);
  detail::BlockStepper &initialised_engine();

  AdditionalData data;
  Status status;
  std::optional<detail::BlockStepper> engine;
  std::vector<detail::Values> state;
};
} // namespace tgm

#include <tgm/detail/stepper.templates.h>
