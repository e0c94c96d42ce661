#include "integrators/methods.h"

#include "analysis/lifting.h"
#include "base/text.h"
#include "spectral/stencil_weights.h"

namespace tgm
{
namespace
{
void check_tgm(const StateEquation &equation, const TgmOptions &options)
{
  if (options.source_rule == SourceRule::exact)
    for (const std::string &term : equation.sampled_terms(true))
      throw ProblemError(part::source_rule,
                         "The exact rule cannot integrate " + quote(term) +
                           ", which is no well-conditioned sum of terms g(x)*t^m*exp(a*t). Use the "
                           "rule 'automatic'.");
  if (options.dealiasing != Dealiasing::none && equation.needs_stages && equation.lifting &&
      equation.lifting->keeps_values())
    throw ProblemError(part::dealiasing,
                       "It would spoil wall values that jump, disagree at a corner, come from Data "
                       "or hold a field. Use Dealiasing = none.");
  if (options.dealiasing == Dealiasing::padding && equation.array_source)
    throw ProblemError(part::dealiasing,
                       "Padding needs the degree of the source, which a callback does not tell.");
}

Scheme tgm_scheme(const StateEquation &equation, const TgmOptions &options)
{
  check_tgm(equation, options);
  const std::string description =
    equation.needs_series()
      ? "propagator as a series, to " + rounded_text(options.propagator_tolerance)
      : "exact propagator";
  const bool midpoint = options.source_rule == SourceRule::midpoint;
  const bool allow_exact = !midpoint && options.source_rule != SourceRule::gauss;
  const Form form = options.confines_layers ? Form::confined_layers : Form::split_operator;
  if (equation.needs_stages)
    return {description,
            form,
            exponential_scheme(options.nonlinear_scheme, options.is_adaptive()),
            options.nonlinear_scheme,
            allow_exact,
            options.dealiasing};
  return {description, form, gauss_rule(midpoint ? 1 : options.n_nodes, options.is_adaptive()),
          midpoint ? "midpoint" : "gauss", allow_exact};
}

// Forward Euler needs real eigenvalues.
bool suits_euler(const StateEquation &equation)
{
  const LinearOperator &op = equation.op;
  return equation.fields.n_components() == equation.fields.size() &&
         equation.fields.n_constrained() == 0 && (!op.varies() || op.conductivity) &&
         !equation.complex && op.odd_axes() == 0 &&
         std::all_of(op.terms.begin(), op.terms.end(),
                     [](const LinearOperator::Term &term) { return term.row == term.field; });
}

// Leapfrog needs accelerations that hold no velocity, as those in absorbing layers do.
bool suits_leapfrog(const StateEquation &equation)
{
  const LinearOperator &op = equation.op;
  bool suits = !equation.array_source && !has_open_sides(equation.grid);
  for (const LinearOperator::Term &term : op.terms)
    suits = suits && equation.fields[term.field].order == 2 && term.time_order != 1;
  for (const std::vector<Expr> *rows : {&equation.source, &op.varying})
    for (const Expr &row : *rows)
      visit(row,
            [&](const Expr &e) { suits = suits && (e->op != Op::field || e->time_order == 0); });
  return suits;
}

Scheme fdm_scheme(const StateEquation &equation, Discretisation stencil)
{
  const std::array ordinals = {"second", "fourth", "sixth", "eighth"};
  const std::string stencils = std::string(", ") + ordinals[reach_of(stencil) - 1] +
                               "-order stencil" +
                               (has_stencil_code(equation) ? "" : "s applied mode by mode");
  if (suits_euler(equation))
    return {"forward Euler" + stencils, Form::stencils, euler_scheme()};
  if (suits_leapfrog(equation))
    return {"leapfrog" + stencils, Form::stencils, leapfrog_scheme()};
  return {"classical RK4" + stencils, Form::stencils, rk4_scheme()};
}
} // namespace

Method tgm_method(Discretisation discretisation)
{
  return {"tgm", "Green's function steps, exact in the linear part and stable at any step.",
          tgm_scheme, discretisation, true};
}

Method fdm_method(Discretisation stencil)
{
  return {
    "fdm",
    "second-order finite differences, with forward Euler for diffusion and leapfrog for waves.",
    [stencil](const StateEquation &equation, const TgmOptions & /*options*/)
    { return fdm_scheme(equation, stencil); },
    stencil};
}

Method rk4_method()
{
  return {"rk4", "classical Runge-Kutta on the spectral operator.",
          [](const StateEquation & /*equation*/, const TgmOptions & /*options*/) {
            return Scheme{"classical RK4, spectral in space", Form::blocks, rk4_scheme()};
          }};
}

Method crank_nicolson_method()
{
  const auto scheme = [](const StateEquation &equation, const TgmOptions & /*options*/)
  {
    if (equation.needs_series())
      throw ProblemError(part::integrator,
                         "'crank-nicolson' solves mode by mode, and so takes neither "
                         "coefficients that vary nor open sides. Use 'rk4' or 'fdm'.");
    return Scheme{"Crank-Nicolson, spectral in space", Form::blocks, crank_nicolson_scheme()};
  };
  return {"crank-nicolson", "the trapezoidal rule on the spectral operator.", scheme};
}

std::vector<Method> built_in_methods()
{
  return {crank_nicolson_method(), fdm_method(), rk4_method(), tgm_method()};
}

Scheme plugin_scheme(const std::string &name, plugin::Integrator integrator)
{
  Scheme scheme{name + ", spectral in space", Form::plain_blocks, {}};
  // With a step of 1, this tableau gives A y + B s.
  scheme.tableau.basis = TableauBasis::power;
  scheme.tableau.nodes = {0};
  scheme.tableau.result = {basis_function(1), {basis_function(0)}};
  scheme.plugin = std::move(integrator);
  return scheme;
}
} // namespace tgm
