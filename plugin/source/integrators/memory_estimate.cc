#include "integrators/modal_integrator.h"

namespace tgm
{
double estimate_memory(const CompiledProblem &problem, const TgmOptions &options)
{
  if (Layers::are_needed(problem.grid))
  {
    // The layers' fields, and their derivatives, outweigh the rest.
    const Space whole(Layers(problem).whole(), problem.complex);
    return sizeof(Complex) * static_cast<double>(whole.n_modes() * problem.fields.size()) *
           (problem.needs_stages ? 2 : 1) * (8 + 11 * problem.grid.dimension());
  }
  const Space space(problem.grid, problem.complex);
  const auto n_modes =
    static_cast<double>((problem.op.varies() ? space : space.packed()).n_entries());
  const double size = problem.fields.n_components();
  const auto n_nodes = static_cast<double>(tgm_method(problem, options).tableau.nodes.size());

  double n_spectra = 2.25 + size; // reading, the block numbers, and the state
  const auto n_inputs = static_cast<double>(problem.inputs.size());
  for (const SourceRow &input : problem.inputs)
    n_spectra +=
      static_cast<double>(input.products.size()) + (is_zero(input.rest) ? 0 : n_nodes + 1);
  n_spectra += problem.needs_stages ? 3 * size : 0;
  if (problem.needs_stages && options.dealiasing == Dealiasing::padding)
    n_spectra += (size + n_inputs * (n_nodes + 1)) *
                 static_cast<double>(padded_grid(problem.grid, problem.source).size()) /
                 static_cast<double>(problem.grid.size());
  // A trial step and its error, and the states that the error estimates compare.
  if (!problem.sampled_terms(true).empty())
    n_spectra += (options.is_adaptive() ? 2 * size : 0) + (problem.needs_stages ? 2 * size : 0);

  // The projections are matrices in each mode, and the sources pass through them.
  if (const double n_others = problem.fields.n_constrained(); n_others > 0)
    return sizeof(Complex) * n_modes *
           (n_spectra + (size + n_others) * (size + n_inputs) / 2 + n_inputs + n_others);
  // The series holds three more states, and the coefficients and their products.
  if (problem.op.varies())
    return sizeof(Complex) * n_modes *
           (n_spectra + 3 * size + 3 * n_inputs + problem.grid.dimension());

  // Modes share a block where the operator is even along an axis, and more so on a cube.
  const Parity odd_axes = problem.op.odd_axes();
  auto n_blocks = static_cast<double>(space.n_modes());
  for (unsigned a = 1; a < problem.grid.dimension(); ++a)
  {
    const ModeAxis &modes = space.modes[a];
    if ((odd_axes >> a & 1U) == 0)
      n_blocks /=
        (modes.half ? 1 : 2) * (odd_axes == 0 && modes.length == space.modes[0].length ? a + 1 : 1);
  }
  const double n_columns = 3 * (size + n_inputs * n_nodes) * (problem.needs_stages ? 2 : 1);
  return sizeof(Complex) * (n_spectra * n_modes + n_blocks * size * n_columns);
}
} // namespace tgm
