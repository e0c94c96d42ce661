#include "system/system.h"

#include "analysis/rewriting.h"
#include "checks/checks.h"
#include "evaluation/grid_evaluator.h"
#include "evaluation/medium.h"
#include "system/absorbers.h"
#include "system/averaged_medium.h"

namespace tgm
{
namespace
{
void add_layers(System &system, const Problem &problem)
{
  const Space box = system.space;
  system.layers.emplace(problem, box.communicator);
  if (problem.op.speed)
    system.wave = matched_medium(*system.layers, problem, box);
  system.equation = system.layers->absorbing(problem, box, system.wave);
  system.space = Space(system.equation.grid, box.complex, box.communicator, box.threads);
}

void add_stencils(System &system)
{
  StateEquation &equation = system.equation;
  system.stencils = stencil_rows(equation);
  if (!equation.op.varies())
    return;
  const bool is_in_flux = equation.op.conductivity != nullptr;
  const Expr c = rewritten(is_in_flux ? equation.op.conductivity : equation.op.speed, equation,
                           equation.span(), 0);
  system.medium = {sample(system.space, is_in_flux ? c : c * c, 0), is_in_flux};
}

void freeze_medium(System &system)
{
  system.frozen = frozen_equations(system.equation, system.space);
  system.frozen_blocks = sample_modes(system.frozen, system.discretisation);
}

bool keeps_medium(Form form)
{
  return form == Form::split_operator || form == Form::confined_layers;
}

void move_medium_to_source(StateEquation &equation)
{
  for (std::size_t row = 0; row < equation.op.varying.size(); ++row)
    equation.source[row] = equation.source[row] - equation.op.varying[row];
  equation.op.varying.clear();
  classify_source(equation);
}

void add_blocks(System &system, const Problem &problem, Form form)
{
  const StateEquation &equation = system.equation;
  if (auto blocks = unconstrained_system(equation, system.space, system.discretisation))
  {
    system.blocks = std::make_shared<const ModeSystem>(std::move(*blocks));
    return;
  }
  if (form == Form::plain_blocks)
    throw ProblemError(part::integrator,
                       "A plugin's integrator cannot take constraints. Use a built-in one.");
  if (problem.op.varies())
    throw ProblemError(
      part::left_hand_side,
      "The highest time derivatives vanish in some mode, and then all coefficients must be "
      "constant. Keep a constant part of each term on the left, and move the rest to Source.");
  system.constraints =
    std::make_shared<const ConstrainedModes>(equation, system.space, system.discretisation);
  system.blocks = {system.constraints, &system.constraints->system};
}

void add_lines(System &system)
{
  system.lines = std::make_shared<const legendre::Lines>(*system.equation.legendre, system.space);
  system.growth_rate = system.block_growth = system.lines->growth;
  system.decay_rate = system.lines->decay;
}

void find_rates(System &system)
{
  const Communicator &ranks = system.space.communicator;
  system.block_growth = ranks.max(fastest_growth(*system.blocks));
  if (system.frozen.empty())
  {
    system.growth_rate = system.block_growth;
    system.decay_rate = ranks.max(fastest_decay(*system.blocks));
  }
  // The layers' dampings, frozen in place, tell nothing about the waves in the box.
  else if (!system.layers)
    for (const ModeSystem &blocks : system.frozen_blocks)
    {
      system.growth_rate = std::max(system.growth_rate, fastest_growth(blocks));
      system.decay_rate = std::max(system.decay_rate, fastest_decay(blocks));
    }
}

// `given` is the equation before any layers or averages.
void add_operator(System &system, const Problem &problem, const StateEquation &given, Form form)
{
  // Wall values drive the layers' own fields, which the confined form leaves out.
  if (form != Form::confined_layers || system.discretisation != Discretisation::spectral ||
      !problem.wall_values.empty())
    system.wave.reset();
  const bool has_medium = system.equation.op.varies() && !given.legendre;
  const bool has_stencils = form == Form::stencils && has_stencil_code(given);
  if (given.legendre)
    add_lines(system);
  else if (has_stencils)
    add_stencils(system);
  else if (has_medium)
    freeze_medium(system);
  else if (form != Form::plain_blocks)
    system.space = system.space.packed();
  if (has_medium)
    tighten_fluxes(system.equation, system.space, system.discretisation);
  if (has_stencils || given.legendre)
    return;
  if (has_medium && !keeps_medium(form))
    move_medium_to_source(system.equation);
  add_blocks(system, problem, form);
  find_rates(system);
}
} // namespace

Compiled compile(const Problem &problem, const StateEquation &equation, Form form,
                 Discretisation discretisation, bool pads_source, const Communicator &ranks,
                 unsigned threads)
{
  System system{equation.fields,
                {},
                equation,
                Space(problem.grid, problem.complex, ranks, threads),
                discretisation};
  if (equation.mesh)
    return {std::make_shared<const System>(std::move(system)), equation.initial};
  if (equation.op.varies())
    check_medium(equation, system.space);
  // Stencils take their coefficients at the points, as finite differences usually do.
  const std::optional<Problem> averaged =
    discretisation == Discretisation::spectral && !equation.legendre
      ? with_averaged_medium(problem, system.space, pads_source && !keeps_medium(form))
      : std::nullopt;
  if (has_open_sides(problem.grid))
    add_layers(system, averaged ? *averaged : problem);
  else if (averaged)
    system.equation = analyse(*averaged);

  if (form == Form::wave_medium && !system.wave)
    system.wave = {rewritten(system.equation.op.speed, system.equation, equation.span(), 0)};
  if (form != Form::wave_medium)
    add_operator(system, problem, equation, form);
  system.equation.initial_with_layers.clear();
  std::vector<Expr> initial = std::exchange(system.equation.initial, {});
  return {std::make_shared<const System>(std::move(system)), std::move(initial)};
}
} // namespace tgm
