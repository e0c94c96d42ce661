#include "stepper/systems/linear_system.h"

#include "base/text.h"
#include "krylov/linear_solvers.h"

namespace tgm::stepper
{
void require_size(const Components &components, const Entries &entries, const std::string &name)
{
  if (components.communicator().any(entries.size() != components.n_entries()))
    throw InputError(name + " does not have the size or the partition of the vectors at reinit(). "
                            "Call it again when the mesh changes.");
}

void accept(const Components &components, Entries &result, const std::string &name)
{
  require_size(components, result, name);
  components.clear_constrained(result);
}

void LinearSystem::note_rates(const Communicator &ranks, const Entries &rates, double power,
                              Costs &costs)
{
  double largest = 0;
  std::array<double, 2> sums{}; // of the logarithms, and their number
  for (const double rate : rates)
    if (std::isnormal(rate))
    {
      largest = std::max(largest, std::abs(rate));
      sums[0] += std::ilogb(rate) + 0.5;
      sums[1] += 1;
    }
  ranks.sum(sums.data(), sums.size());
  costs.fastest_rate = std::max(costs.fastest_rate, std::pow(ranks.max(largest), power));
  if (sums[1] > 0)
    costs.typical_rate = std::max(costs.typical_rate, std::exp2(power * sums[0] / sums[1]));
}

void CheckedSolver::solve(double tau, const Entries &b, Entries &x, bool is_foreign)
{
  if (std::exchange(shift, tau) != tau)
  {
    is_due = true;
    is_inexact = false;
    // A smooth vector would hide a solver that is wrong for the fast modes alone.
    if (is_foreign)
      solve_and_test(components.random(), x);
  }
  if (is_inexact || std::exchange(is_due, false))
    return solve_and_test(b, x);
  ++journal.n_solves;
  parts.solve(shift, b, x);
}

void CheckedSolver::solve_and_test(const Entries &b, Entries &x)
{
  const LinearMap solve = [&](const Entries &load, Entries &result)
  {
    ++journal.n_solves;
    parts.solve(shift, load, result);
  };
  const LinearMap multiply = [&](const Entries &y, Entries &result)
  { parts.multiply(shift, y, result); };
  const double size = components.norm(b);
  if (!std::isnormal(size))
  {
    x = b;
    return;
  }
  solve(b, x);
  Entries residual = x;
  if (std::isfinite(components.norm(x)))
    multiply(x, residual);
  rescale(residual, -1);
  add_scaled(residual, 1, b);
  const double floor = parts.noise(shift) * components.norm(x);
  // The exponential magnifies a solve's error some tens of times.
  const double goal = std::max(tolerance / 50 * size, floor);
  const double error = components.norm(residual);
  try
  {
    if (!std::isfinite(error) || error > floor + parts.worst_residual * size)
      throw NotConverged("Its relative residual was " + rounded_text(error / size, 2) + ".");
    is_inexact = is_inexact || error > goal;
    refine(components, multiply, solve, std::move(residual), goal, x);
  }
  catch (const NotConverged &failure)
  {
    throw NoResolvent(parts.name + " is wrong for tau = " + rounded_text(std::exchange(shift, 0)) +
                      ". " + failure.what());
  }
}

RateSystem::RateSystem(const ConstrainedDofs &dofs, const ProbedOperator &jacobian,
                       const Entries &response, const detail::Call &call, double tolerance,
                       Journal &journal)
  : dofs(dofs), jacobian_(jacobian), call(call),
    solver(dofs.components(), journal, tolerance,
           {[&](double tau, Entries b, Entries &x)
            {
              dofs.distribute(b);
              call.solve_shifted(tau, b, x);
              accept(dofs.components(), x, "What the inverse returns");
            },
            [&](double tau, const Entries &x, Entries &product)
            {
              jacobian.apply(x, product);
              rescale(product, -tau);
              add_scaled(product, 1, x);
            },
            [&](double tau)
            {
              return noise_margin * (product_rounding + jacobian.noise()) *
                     (1 + std::abs(tau) * jacobian.gain());
            },
            "The inverse of 1 - tau J", 1e-3})
{
  Entries rates = components().spread(jacobian.scales());
  for (std::size_t i = 0; i < rates.size(); ++i)
    rates[i] = rates[i] > 0 ? response[i] / rates[i] : 0;
  note_rates(dofs.communicator(), rates, 1, costs_);
}

void RateSystem::resolve(double tau, const Entries &y, const Entries &load, Entries &result)
{
  Entries b = y;
  add_scaled(b, tau, load);
  // Of size 1, since the inverse may have an absolute tolerance.
  const double size = components().norm(b);
  const double unit = std::isnormal(size) ? size : 1;
  rescale(b, 1 / unit);
  solver.solve(tau, b, result, true);
  rescale(result, unit);
}

std::string RateSystem::lack_of_resolvent() const
{
  return call.solve_shifted ? ""
         : call.withholds_inverse
           ? "Set AdditionalData::use_inverse to let the stepper call the inverse."
           : "Pass the inverse of 1 - tau J beside f, and set AdditionalData::use_inverse.";
}
} // namespace tgm::stepper
