#pragma once

#include <string>

namespace tgm
{
/// How a Stepper applies the propagator.
enum class Path
{
  automatic, ///< The transform path where it can be verified, and else the Krylov path.
  transform, ///< A Fourier transform over the cells of a uniform box. A step's cost is fixed.
  krylov     ///< An adaptive Krylov method, for any mesh and operator.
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
  /// Where the transform path is demanded and does not apply, the stepper throws InputError.
  Path path = Path::automatic;
  /// The Krylov method's error in one step, relative to the size of each field.
  double krylov_tolerance = 1e-10;
  /// The most vectors in a Krylov basis, at least 16. A step that needs more is cut into substeps.
  unsigned max_basis_size = 100;
  /// The relative amount by which f may differ from an affine map, as an iterative solver makes it.
  double check_tolerance = 1e-6;
  /// Threads for transforms and weights. f is only ever called from the caller's thread.
  unsigned n_threads = 1;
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
  /// The Krylov bases built since then.
  std::size_t n_substeps = 0;
};
} // namespace tgm
