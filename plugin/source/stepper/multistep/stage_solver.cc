#include "stepper/multistep/stage_solver.h"

namespace tgm::stepper
{
namespace
{
// A formula whose leading coefficient is off by this part keeps its order, and its stability.
constexpr double shift_slack = 0.025;
// A rough solver loses little while its shift is within this factor.
constexpr double reach_of_rough_solver = 4;
// Rounding in the time makes equal steps differ by less.
constexpr double same_shift = 1e-9;
// The waste may reach this many set-ups, since the step may well change again after one.
constexpr double patience = 1.5;
// An iteration and the first residual, in solves, with their products and sums.
constexpr double cost_of_iteration = 1.3;
constexpr double cost_of_residual = 0.4;
// The waste of a step is averaged over about so many.
constexpr double n_averaged_steps = 4;
// A pressure goes with one over the shift, which makes an iteration across a wider gap too slow.
constexpr double reach_without_mass = 30;
} // namespace

StageSolver::StageSolver(LinearSystem &system, double first_tau)
  : system(system), singular_masses(system.masses()),
    is_singular(system.components().has_zero(singular_masses))
{
  if (!is_singular)
    singular_masses = Entries();
  if (system.shift() * first_tau <= 0)
    set_up(first_tau);
}

bool StageSolver::set_up(double tau)
{
  const bool is_new = tau != system.shift();
  n_wasted = 0;
  system.solver().is_rough(tau);
  return is_new;
}

double StageSolver::shift_for(double wanted) const
{
  const double present = system.shift();
  return std::abs(wanted - present) <= shift_slack * std::abs(present) ? present : wanted;
}

void StageSolver::rescale_massless(Entries &values, double factor) const
{
  for (std::size_t i = 0; is_singular && i < values.size(); ++i)
    if (singular_masses[i] == 0)
      values[i] *= factor;
}

double StageSolver::price_of_set_up() const
{
  const LinearSystem::Costs costs = system.costs();
  return costs.shift / costs.solve;
}

void StageSolver::consider_set_up(double tau, double n_steps)
{
  const double price = price_of_set_up();
  const double ratio = tau / system.shift();
  const bool is_out_of_reach = is_singular && std::max(ratio, 1 / ratio) > reach_without_mass;
  if (!(ratio > 0) || is_out_of_reach ||
      (shift_for(tau) != system.shift() && n_wasted > patience * price &&
       n_steps * waste_per_step > price))
    set_up(tau);
}

Entries StageSolver::solve(double tau, Entries load, const Entries &like, const Test &is_enough)
{
  CheckedSolver &solver = system.solver();
  Entries x(load.size(), 0.);
  if (is_exact(tau))
  {
    solver.solve(tau, load, x);
    return x;
  }
  if (!recycled || std::abs(tau - iterated_tau) > same_shift * std::abs(tau))
  {
    iterated_tau = tau;
    recycled.emplace(system.components(), solver.residual_weights(tau, load, like));
  }
  const Entries &weights = recycled->weights();
  const double first = system.components().norm(load, weights);
  Entries residual = load;
  recycled->improve(residual, x);

  const double shift = system.shift();
  const bool is_rough = solver.is_rough(shift);
  Entries solved_for;
  // A row without mass is proportional to the shift.
  const auto precondition = [&](const Entries &b, Entries &result)
  {
    rescale_massless(solved_for = b, shift / tau);
    solver.cycle(shift, solved_for, result);
  };
  // If (M + shift K) z = b, then (M + tau K) z = (tau / shift) b + (1 - tau / shift) M z.
  const auto multiply = [&](const Entries &z, Entries &result)
  {
    if (is_rough)
      return solver.multiply(tau, z, result);
    system.multiply_leading(z, result);
    rescale(result, 1 - tau / shift);
    add_scaled(result, tau / shift, solved_for);
  };
  const double n_cycles = refine(
    system.components(), weights, multiply, precondition,
    [&](double size) { return is_enough(size / first, x); }, residual, x);
  add_scaled(load, -1, residual);
  recycled->add(x, std::move(load));

  const double mismatch = std::max(tau / shift, shift / tau);
  const double waste = !is_rough ? cost_of_iteration * n_cycles + cost_of_residual - 1
                       : mismatch > reach_of_rough_solver ? n_cycles / 2
                                                          : 0;
  n_wasted += waste;
  waste_per_step += (waste - waste_per_step) / n_averaged_steps;
  return x;
}
} // namespace tgm::stepper
