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

Scheme mesh_scheme(const Method &method, const StateEquation &equation, const TgmOptions &options)
{
  if (!method.reads_tgm_options && !method.on_mesh)
    throw ProblemError(part::integrator, quote(method.name) +
                                           " needs a box. On a mesh, use 'tgm', 'rk4', "
                                           "'crank-nicolson', 'sdirk2' or 'backward-euler'.");
  if (method.on_mesh && equation.fields.n_constrained() > 0)
    throw ProblemError(part::integrator,
                       "deal.II's methods need a time derivative of each field. Use 'tgm'.");
  const auto has_order = [&](const Field &field)
  { return field.order == equation.fields[0].order; };
  if (method.on_mesh && !std::all_of(equation.fields.begin(), equation.fields.end(), has_order))
    throw ProblemError(part::integrator,
                       "deal.II's methods need the same order in time for all fields. Use 'tgm'.");
  if (method.on_mesh)
    return {
      quote(method.name) + " of deal.II's TimeStepping, with direct solves", Form::blocks, {}};
  if (options.dealiasing != Dealiasing::none)
    throw ProblemError(part::dealiasing, "It needs a box. Use Dealiasing = none.");
  if (options.source_rule == SourceRule::exact && !equation.inputs.empty())
    throw ProblemError(part::source_rule,
                       "On a mesh, a source that changes is sampled. Use the rule 'automatic'.");
  const std::string rule = equation.needs_stages                         ? options.nonlinear_scheme
                           : equation.inputs.empty()                     ? "none"
                           : options.source_rule == SourceRule::midpoint ? "midpoint"
                                                                         : "gauss";
  return {"tgm::Stepper on deal.II's finite elements", Form::blocks, {}, rule};
}

Method mesh_only_method(const std::string &name, const std::string &description, Baseline baseline)
{
  const auto refuse = [name](const StateEquation & /*equation*/,
                             const TgmOptions & /*options*/) -> Scheme
  {
    throw ProblemError(part::integrator,
                       quote(name) + " is one of deal.II's methods, and needs a Mesh.");
  };
  return {name, description, refuse, Discretisation::spectral, false, baseline};
}
} // namespace

Scheme Method::scheme_for(const StateEquation &equation, const TgmOptions &options) const
{
  if (equation.mesh)
    return mesh_scheme(*this, equation, options);
  if (equation.legendre && (!reads_tgm_options || discretisation != Discretisation::spectral))
    throw ProblemError(part::integrator, "It needs equally spaced points, and a Legendre axis "
                                         "takes only 'tgm'. Use that, or Grid/Basis = fourier.");
  return scheme(equation, options);
}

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
  return {"rk4",
          "classical Runge-Kutta, on the spectral operator or on a mesh.",
          [](const StateEquation & /*equation*/, const TgmOptions & /*options*/) {
            return Scheme{"classical RK4, spectral in space", Form::blocks, rk4_scheme()};
          },
          Discretisation::spectral,
          false,
          Baseline::rk4};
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
  return {"crank-nicolson",
          "the trapezoidal rule, on the spectral operator or on a mesh.",
          scheme,
          Discretisation::spectral,
          false,
          Baseline::crank_nicolson};
}

std::vector<Method> built_in_methods()
{
  return {mesh_only_method("backward-euler", "on a mesh, deal.II's implicit Euler method.",
                           Baseline::backward_euler),
          crank_nicolson_method(),
          fdm_method(),
          rk4_method(),
          mesh_only_method("sdirk2",
                           "on a mesh, deal.II's implicit Runge-Kutta method of two stages.",
                           Baseline::sdirk2),
          tgm_method()};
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
