#include "equation/padding.h"
#include "equation/separation.h"
#include "integrators/modal_integrator.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm
{
namespace
{
ModalMethod tgm_method(const Problem &problem, const TgmOptions &options)
{
  if (options.n_nodes < 1 || options.n_nodes > 8)
    throw InputError("The number of Gauss nodes must be from 1 to 8.");
  const bool adaptive = options.tolerance > 0 || options.absolute_tolerance > 0;
  const bool midpoint = options.source_rule == SourceRule::midpoint;
  ModalMethod method{"exact propagator", gauss_rule(midpoint ? 1 : options.n_nodes, adaptive),
                     midpoint ? "midpoint" : "gauss"};
  method.require_exact = options.source_rule == SourceRule::exact;
  method.allow_exact = method.require_exact || options.source_rule == SourceRule::automatic;
  method.discretisation = options.discretisation;
  method.tolerance = options.tolerance;
  method.absolute_tolerance = options.absolute_tolerance;
  if (problem.is_nonlinear())
  {
    method.tableau = exponential_scheme(options.nonlinear_scheme, adaptive);
    method.rule = options.nonlinear_scheme;
    method.dealiasing = options.dealiasing;
  }
  return method;
}
} // namespace

SourceRule parse_source_rule(const std::string &name)
{
  return static_cast<SourceRule>(choose(name, {"automatic", "midpoint", "gauss", "exact"}));
}

Dealiasing parse_dealiasing(const std::string &name)
{
  return static_cast<Dealiasing>(choose(name, {"none", "two-thirds", "padding"}));
}

std::string parse_nonlinear_scheme(const std::string &name)
{
  const std::vector<std::string> schemes = exponential_scheme_names();
  return schemes[choose(name, schemes)];
}

std::unique_ptr<Integrator> make_tgm(const Problem &problem, const RunOptions &run,
                                     const TgmOptions &options)
{
  return make_modal_integrator(problem, run, tgm_method(problem, options));
}

std::unique_ptr<Integrator> make_rk4(const Problem &problem, const RunOptions &run)
{
  return make_modal_integrator(problem, run, {"classical RK4, spectral in space", rk4_scheme()});
}

std::unique_ptr<Integrator> make_crank_nicolson(const Problem &problem, const RunOptions &run)
{
  return make_modal_integrator(problem, run,
                               {"Crank-Nicolson, spectral in space", crank_nicolson_scheme()});
}

double estimate_memory(const Problem &problem, const TgmOptions &options)
{
  const Space space(problem.grid, problem.complex);
  const auto n_modes = static_cast<double>(space.n_modes());
  const double size = problem.op.n_components();
  const auto n_nodes = static_cast<double>(tgm_method(problem, options).tableau.nodes.size());

  double n_spectra = 2.25 + size; // reading, the block numbers, and the state
  double n_inputs = 0;
  for (const Expr &row : problem.source)
  {
    const Separation parts =
      problem.is_nonlinear() ? Separation{{}, row}
                             : separate(row, problem.grid, {problem.start_time, problem.end_time});
    n_spectra +=
      static_cast<double>(parts.products.size()) + (is_zero(parts.rest) ? 0 : n_nodes + 1);
    n_inputs += is_zero(row) ? 0 : 1;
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
