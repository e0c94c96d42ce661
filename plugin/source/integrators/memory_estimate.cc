#include "integrators/methods.h"
#include "legendre/line_flow.h"

#include "evaluation/grid_evaluator.h"
#include "evaluation/medium.h"
#include "evaluation/padding.h"
#include "model/mesh.h"
#include "shot/costs.h"

namespace tgm
{
namespace
{
double bytes_of_stepping(const StateEquation &equation, const TgmOptions &options)
{
  if (options.shot)
    return shot::estimate_bytes(equation, *options.shot);
  if (has_open_sides(equation.grid))
  {
    // The layers' fields, and their derivatives along each axis, outweigh the rest. The factors are
    // fitted to measured peaks.
    const double dimension = equation.grid.dimension();
    const Space whole(Layers(equation).whole(), equation.complex);
    return sizeof(Complex) * static_cast<double>(whole.n_modes() * equation.fields.size()) *
           (equation.needs_stages ? 1.35 : 1) *
           (equation.op.speed ? 10 + 13 * dimension * dimension : 14 + 12 * dimension);
  }
  const Space space(equation.grid, equation.complex);
  const auto n_modes =
    static_cast<double>((equation.op.varies() ? space : space.packed()).n_entries());
  const double size = equation.fields.n_components();
  const Tableau tableau = equation.needs_stages
                            ? exponential_scheme(options.nonlinear_scheme, options.is_adaptive())
                            : gauss_rule(options.n_nodes, options.is_adaptive());
  const std::vector<unsigned> places = places_of_samples(tableau);
  const auto n_nodes = static_cast<double>(places.size());
  const double n_samples = 1. + *std::max_element(places.begin(), places.end());

  double n_spectra = 2.25 + size; // reading, the block numbers, and the state
  const auto n_inputs = static_cast<double>(equation.inputs.size());
  for (const SourceRow &input : equation.inputs)
    n_spectra +=
      static_cast<double>(input.products.size()) + (is_zero(input.rest) ? 0 : n_samples + 1);
  n_spectra += equation.needs_stages ? 3 * size : 0;
  if (equation.needs_stages && options.dealiasing == Dealiasing::padding)
    n_spectra += 1.25 * (size + n_inputs) *
                 static_cast<double>(padded_grid(equation.grid, equation.source).size()) /
                 static_cast<double>(equation.grid.size());
  // The draws of the noise, and the copies with which its errors are sampled.
  n_spectra += equation.noise.rows.empty() ? 0 : 5 * size;
  // A trial step and its error, and the states that the error estimates compare.
  if (!equation.sampled_terms(true).empty())
    n_spectra += (options.is_adaptive() ? 2 * size : 0) + (equation.needs_stages ? 2 * size : 0);

  // The lines have a state of their own, and their fields are sampled on more points.
  if (equation.legendre)
  {
    const double n_weights =
      equation.sampled_terms(true).empty() ? 3 : legendre::LineFlow::n_kept_weights(tableau);
    const double n_fields = size + equation.fields.n_constrained();
    return sizeof(Complex) * n_modes *
             (n_spectra + 5 * n_fields + (equation.needs_stages ? (4 + n_nodes) * size : 0)) +
           legendre::estimate_bytes(*equation.legendre, space, n_weights);
  }

  // The projections are matrices in each mode, and the sources pass through them.
  if (const double n_others = equation.fields.n_constrained(); n_others > 0)
    return sizeof(Complex) * n_modes *
           (n_spectra + (size + n_others) * (size + n_inputs) / 2 + n_inputs + n_others);
  // The series holds three more states, and the coefficients and their products.
  if (equation.op.varies())
    return sizeof(Complex) * n_modes *
           (n_spectra + 3 * size + 3 * n_inputs + equation.grid.dimension());

  // Modes share a block where the operator is even along an axis, and more so on a cube.
  const Parity odd_axes = equation.op.odd_axes();
  auto n_blocks = static_cast<double>(space.n_modes());
  for (unsigned a = 1; a < equation.grid.dimension(); ++a)
  {
    const ModeAxis &modes = space.modes[a];
    if ((odd_axes >> a & 1U) == 0)
      n_blocks /=
        (modes.half ? 1 : 2) * (odd_axes == 0 && modes.length == space.modes[0].length ? a + 1 : 1);
  }
  const double n_columns = 3 * (size + n_inputs * n_nodes) * (equation.needs_stages ? 2 : 1);
  return sizeof(Complex) * (n_spectra * n_modes + n_blocks * size * n_columns);
}
} // namespace

double estimate_memory(const StateEquation &equation, const TgmOptions &options)
{
  if (const Mesh *mesh = equation.mesh.get())
    return estimate_memory(*mesh->coarse, mesh->options, equation.fields.highest_order());
  return std::max(bytes_of_stepping(equation, options),
                  equation.legendre ? 0 : bytes_of_averaging(equation));
}
} // namespace tgm
