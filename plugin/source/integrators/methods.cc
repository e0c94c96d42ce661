#include "analysis/lifting.h"
#include "integrators/modal_integrator.h"

namespace tgm
{
namespace
{
void check_tgm(const CompiledProblem &problem, const TgmOptions &options)
{
  if (options.source_rule == SourceRule::exact)
    for (const std::string &term : problem.sampled_terms(true))
      throw ProblemError(part::source_rule,
                         "The exact rule cannot integrate " + quote(term) +
                           ", which is no well-conditioned sum of terms g(x)*t^m*exp(a*t). Use the "
                           "rule 'automatic'.");
  if (options.dealiasing != Dealiasing::none && problem.needs_stages && problem.lifting &&
      problem.lifting->keeps_values())
    throw ProblemError(part::dealiasing,
                       "It would spoil wall values that jump, disagree at a corner, come from Data "
                       "or hold a field. Use Dealiasing = none.");
  if (options.dealiasing == Dealiasing::padding && problem.array_source)
    throw ProblemError(part::dealiasing,
                       "Padding needs the degree of the source, which a callback does not tell.");
}

void check_crank_nicolson(const CompiledProblem &problem, const TgmOptions & /*options*/)
{
  if (problem.op.varies() || Layers::are_needed(problem.grid))
    throw ProblemError(part::integrator,
                       "'crank-nicolson' solves mode by mode, and so takes neither "
                       "coefficients that vary nor open sides. Use 'rk4' or 'fdm'.");
}

template <auto make>
MadeIntegrator baseline(const CompiledProblem &problem, const RunOptions &run,
                        const TgmOptions & /*options*/)
{
  return make(problem, run);
}
} // namespace

const std::vector<Method> &built_in_methods()
{
  static const std::vector<Method> methods = {
    {"crank-nicolson", "the trapezoidal rule on the spectral operator.",
     baseline<make_crank_nicolson>, Discretisation::spectral, false, check_crank_nicolson},
    fdm_method(Discretisation::stencil2),
    {"rk4", "classical Runge-Kutta on the spectral operator.", baseline<make_rk4>},
    {"tgm", "Green's function steps, exact in the linear part and stable at any step.", make_tgm,
     Discretisation::spectral, true, check_tgm}};
  return methods;
}

Method fdm_method(Discretisation stencil)
{
  return {
    "fdm",
    "second-order finite differences, with forward Euler for diffusion and leapfrog for waves.",
    [stencil](const CompiledProblem &problem, const RunOptions &run, const TgmOptions &)
    { return make_finite_differences(problem, run, stencil); },
    stencil};
}

ModalMethod tgm_method(const CompiledProblem &problem, const TgmOptions &options)
{
  const bool adaptive = options.is_adaptive();
  const bool midpoint = options.source_rule == SourceRule::midpoint;
  ModalMethod method{
    problem.op.varies() ? "propagator as a series, to " + rounded_text(options.propagator_tolerance)
                        : "exact propagator",
    gauss_rule(midpoint ? 1 : options.n_nodes, adaptive), midpoint ? "midpoint" : "gauss"};
  method.allow_exact = !midpoint && options.source_rule != SourceRule::gauss;
  method.options = options;
  if (problem.needs_stages)
  {
    method.tableau = exponential_scheme(options.nonlinear_scheme, adaptive);
    method.rule = options.nonlinear_scheme;
  }
  else
    method.options.dealiasing = Dealiasing::none;
  return method;
}

MadeIntegrator make_tgm(const CompiledProblem &problem, const RunOptions &run,
                        const TgmOptions &options)
{
  return make_modal_integrator(problem, run, tgm_method(problem, options));
}

MadeIntegrator make_rk4(const CompiledProblem &problem, const RunOptions &run)
{
  return make_modal_integrator(problem, run, {"classical RK4, spectral in space", rk4_scheme()});
}

MadeIntegrator make_crank_nicolson(const CompiledProblem &problem, const RunOptions &run)
{
  return make_modal_integrator(problem, run,
                               {"Crank-Nicolson, spectral in space", crank_nicolson_scheme()});
}
} // namespace tgm
