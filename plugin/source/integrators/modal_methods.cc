#include "integrators/modal_integrator.h"

namespace tgm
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
} // namespace tgm
