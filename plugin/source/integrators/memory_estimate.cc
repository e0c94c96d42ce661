#include "equation/padding.h"
#include "equation/separation.h"
#include "integrators/modal_forcing.h"
#include "integrators/modal_integrator.h"

namespace tgm
{
double estimate_memory(const Problem &problem, const TgmOptions &options)
{
  const Space space(problem.grid, problem.complex);
  const auto n_modes = static_cast<double>(space.n_modes());
  const double size = problem.op.n_components();
  const auto n_nodes = static_cast<double>(tgm_method(problem, options).tableau.nodes.size());

  double n_spectra = 2.25 + size; // reading, the block numbers, and the state
  double n_inputs = 0;
  for (const unsigned row : forced_rows(problem))
  {
    const Separation parts = separate_source(problem, row);
    n_spectra +=
      static_cast<double>(parts.products.size()) + (is_zero(parts.rest) ? 0 : n_nodes + 1);
    ++n_inputs;
  }
  n_spectra += problem.is_nonlinear() ? 3 * size : 0;
  if (problem.is_nonlinear() && options.dealiasing == Dealiasing::padding)
    n_spectra += (size + n_inputs * (n_nodes + 1)) *
                 static_cast<double>(padded_grid(problem.grid, problem.source).size()) /
                 static_cast<double>(problem.grid.size());
  n_spectra += options.tolerance > 0 || options.absolute_tolerance > 0 ? 2 * size : 0;

  // Modes share a block where the operator is even along an axis, and more so on a cube.
  const Parity odd_axes = problem.op.odd_axes();
  double n_blocks = n_modes;
  for (unsigned a = 1; a < problem.grid.dimension(); ++a)
  {
    const ModeAxis &modes = space.modes[a];
    if ((odd_axes >> a & 1U) == 0)
      n_blocks /=
        (modes.half ? 1 : 2) * (odd_axes == 0 && modes.length == space.modes[0].length ? a + 1 : 1);
  }
  const double n_columns = 3 * (size + n_inputs * n_nodes) * (problem.is_nonlinear() ? 2 : 1);
  return sizeof(Complex) * (n_spectra * n_modes + n_blocks * size * n_columns);
}
} // namespace tgm
