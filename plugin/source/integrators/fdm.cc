#include "integrators/modal_integrator.h"
#include "integrators/stencil_form.h"
#include "spectral/stencil_weights.h"

namespace tgm
{
namespace
{
// Forward Euler needs real eigenvalues.
bool suits_euler(const CompiledProblem &problem)
{
  const LinearOperator &op = problem.op;
  return problem.fields.n_components() == problem.fields.size() &&
         problem.fields.n_constrained() == 0 && (!op.varies() || op.conductivity) &&
         !problem.complex && op.odd_axes() == 0 &&
         std::all_of(op.terms.begin(), op.terms.end(),
                     [](const LinearOperator::Term &term) { return term.row == term.field; });
}

// Leapfrog needs accelerations that hold no velocity.
bool suits_leapfrog(const CompiledProblem &problem)
{
  const LinearOperator &op = problem.op;
  bool suits = !problem.array_source;
  for (const LinearOperator::Term &term : op.terms)
    suits = suits && problem.fields[term.field].order == 2 && term.time_order != 1;
  for (const std::vector<Expr> *rows : {&problem.source, &op.varying})
    for (const Expr &row : *rows)
      visit(row,
            [&](const Expr &e) { suits = suits && (e->op != Op::field || e->time_order == 0); });
  return suits;
}
} // namespace

MadeIntegrator make_finite_differences(const CompiledProblem &problem, const RunOptions &run,
                                       Discretisation stencil)
{
  ModalMethod method = suits_euler(problem)      ? ModalMethod{"forward Euler", euler_scheme()}
                       : suits_leapfrog(problem) ? ModalMethod{"leapfrog", leapfrog_scheme()}
                                                 : ModalMethod{"classical RK4", rk4_scheme()};
  const std::array ordinals = {"second", "fourth", "sixth", "eighth"};
  method.description += std::string(", ") + ordinals[reach_of(stencil) - 1] + "-order stencil";
  if (has_stencil_code(problem))
    return make_stencil_integrator(problem, run, stencil, method.description);

  // Other stencils are applied through their Fourier symbols, which gives the same numbers.
  method.description += "s applied mode by mode";
  method.options.discretisation = stencil;
  return make_modal_integrator(problem, run, method);
}
} // namespace tgm
