#pragma once

#include <string>
#include <vector>

namespace tgm
{
/// How a Stepper applies the propagator.
enum class Path
{
  automatic, ///< The transform path where it can be verified, and else the cheapest of the others.
  transform, ///< A Fourier transform over the cells of a uniform box. A step's cost is fixed.
  krylov,    ///< A polynomial in the operator, for any mesh. Its cost grows with the stiffness.
  rational,  ///< A polynomial in the inverse of a shifted matrix. Its cost does not.
  multistep  ///< Backward differences, with one shifted solve a step. It is not for waves.
};

/// The options of a Stepper, for any type of vector. Later versions may add members, so set them by
/// name.
struct StepperOptions
{
  /// Gauss nodes per step, 1 to 8. One node is the midpoint rule.
  unsigned n_nodes = 4;
  /// Replaces the Gauss rule when there is a nonlinear term: etd1, etdrk2, etdrk4, krogstad,
  /// hochbruck-ostermann or luan-ostermann.
  std::string nonlinear_scheme = "etdrk4";
  /// Where a path is demanded and does not apply, the stepper throws InputError. Path::rational
  /// and Path::multistep imply use_inverse.
  Path path = Path::automatic;
  /// The error of the Krylov and rational paths in one step, relative to the size of each field.
  double krylov_tolerance = 1e-10;
  /// The most vectors in a Krylov basis, at least 16. A step that needs more is cut into substeps.
  unsigned max_basis_size = 100;
  /// The relative amount by which f may differ from an affine map, as an iterative solver makes it.
  double check_tolerance = 1e-6;
  /// Threads for transforms and weights. f is only ever called from the caller's thread.
  unsigned n_threads = 1;
  /// Above 0, each call divides its step to meet this relative error in each field. It then takes
  /// the place of n_nodes and krylov_tolerance.
  double tolerance = 0;
  /// Lets Stepper::evolve_one_time_step() call the inverse that it is given.
  bool use_inverse = false;
  /// In the matrix form, distributes the load's rows at hanging and periodic degrees of freedom,
  /// which are otherwise ignored.
  bool condense_load = false;
  /// With a tolerance, an error of this root mean square is allowed in any field, however small
  /// that field is.
  double absolute_tolerance = 0;
  /// Whether rank 0 prints each of StepperStatus::warnings to std::cerr.
  bool print_warnings = true;
};

/// What Stepper::get_status() tells.
struct StepperStatus
{
  /// The last step's size: no step is too large to be stable.
  double delta_t_guess = 0;
  /// The path in use. It is Path::automatic while the choice waits for the first step.
  Path path = Path::automatic;
  /// Why that path, in a sentence whose wording may change.
  std::string reason;
  /// The largest relative difference seen between f and J y + s, outside of rounding.
  double residual = 0;
  /// The calls of f, or products with a matrix, since reinit() began.
  std::size_t n_evaluations = 0;
  /// The Krylov bases and series built since then, and the steps of the multistep path.
  std::size_t n_substeps = 0;
  /// The solves with a shifted matrix since then.
  std::size_t n_solves = 0;
  /// An estimate of the last call's error in time, relative to y.
  double error_estimate = 0;
  /// What was doubtful since reinit().
  std::vector<std::string> warnings;
  /// The factorisations and set-ups of a preconditioner since reinit(). Each new shift that the
  /// application's own solver is given counts as one.
  std::size_t n_factorisations = 0;
};
} // namespace tgm
