#include "stepper/systems/checked_solver.h"

#include "base/text.h"
#include "krylov/linear_solvers.h"

#include <algorithm>

namespace tgm::stepper
{
namespace
{
// The exponential magnifies a solve's error some tens of times.
constexpr double magnification = 50;
// Multigrid brings each entry of a flat vector back to this accuracy in so many cycles.
constexpr double flat_accuracy = 0.1;
constexpr unsigned most_flat_cycles = 10;
// The noise that is added to it, well within that accuracy.
constexpr double roughness_of_flat = 0.01;
// Where a pressure is free up to a constant, no solution meets the sum of its rows, unless their
// loads cancel. What rounding leaves of that sum, once the source is fitted, stays below this.
constexpr double unmet_share_of_constraints = 1e-6;
} // namespace

void CheckedSolver::solve(double tau, const Entries &b, Entries &x)
{
  set_shift(tau);
  if (is_inexact || std::exchange(is_due, false))
    return solve_and_test(b, x, true);
  apply(b, x);
}

void CheckedSolver::cycle(double tau, const Entries &b, Entries &x)
{
  set_shift(tau);
  apply(b, x);
}

bool CheckedSolver::is_rough(double tau)
{
  set_shift(tau);
  return is_rough_;
}

void CheckedSolver::set_shift(double tau)
{
  if (std::exchange(shift_, tau) == tau)
    return;
  ++journal.n_factorisations;
  is_due = true;
  is_inexact = false;
  reaches_smooth.reset();
  // A smooth vector would hide a solver that is wrong for the fast modes alone.
  if (Entries x; parts.may_be_rough())
    solve_and_test(components.random(), x, false);
  // The set-up may have given up multigrid for a factorisation.
  is_rough_ = is_inexact && parts.may_be_rough();
}

// The solver gets a vector of size 1, since it may have an absolute tolerance.
void CheckedSolver::apply(const Entries &b, Entries &x)
try
{
  ++journal.n_solves;
  const double size = parts.may_be_rough() ? components.norm(b) : 0;
  if (!std::isnormal(size))
    return parts.solve(shift_, b, x);
  rescale(scaled = b, 1 / size);
  parts.solve(shift_, scaled, x);
  rescale(x, size);
}
catch (...)
{
  shift_ = 0;
  throw;
}

Entries CheckedSolver::residual_weights(double tau, const Entries &b, const Entries &x) const
{
  if (components.n_components() == 1)
    return {};
  Entries sizes = parts.reach(tau, components.norms(x));
  raise_to(sizes, components.norms(b));
  // Squares of smaller ratios would leave the range of a double.
  const double largest = *std::max_element(sizes.begin(), sizes.end());
  for (double &size : sizes)
    size = std::isnormal(std::pow(size / largest, 3)) ? size / largest : 1;
  return components.weights_of(sizes);
}

bool CheckedSolver::reaches_smooth_modes(const Entries &sizes)
{
  if (!is_rough_ || reaches_smooth)
    return reaches_smooth.value_or(true);
  const Entries heights = length(sizes) > 0 ? sizes : Entries(sizes.size(), 1.);
  const Entries flat = components.spread(heights);
  // A flat vector alone may be a mode of a poor solver too, but no real residual is that pure.
  Entries residual;
  Entries x = flat;
  add_scaled(x, roughness_of_flat, components.random(heights));
  multiply(shift_, x, residual);
  x.assign(flat.size(), 0.);
  const auto is_back = [&]
  {
    const auto is_close = [](double wanted, double found)
    { return wanted == 0 || std::abs(found - wanted) <= flat_accuracy * wanted; };
    return !components.communicator().any(
      !std::equal(flat.begin(), flat.end(), x.begin(), is_close));
  };
  unsigned n_cycles = 0;
  refine(
    components, residual_weights(shift_, residual, flat),
    [&](const Entries &y, Entries &result) { multiply(shift_, y, result); },
    [&](const Entries &load, Entries &result) { apply(load, result); },
    [&](double left)
    { return !std::isfinite(left) || is_back() || n_cycles++ == most_flat_cycles; },
    residual, x);
  reaches_smooth = is_back();
  return *reaches_smooth;
}

double CheckedSolver::norm_with_mass(const Entries &residual, const Entries &weights) const
{
  const Entries masses = parts.reach(0, Entries(components.n_components(), 1.));
  Entries norms = components.norms(residual, weights);
  for (std::size_t c = 0; c < norms.size(); ++c)
    norms[c] *= masses[c] > 0 ? 1 : 0;
  return length(norms);
}

void CheckedSolver::solve_and_test(const Entries &b, Entries &x, bool refines)
try
{
  if (!std::isnormal(components.norm(b)))
  {
    x = b;
    return;
  }
  apply(b, x);
  if (!std::isfinite(components.norm(x)))
    throw NotConverged("Its result was not finite.");
  Entries residual;
  multiply(shift_, x, residual);
  rescale(residual, -1);
  add_scaled(residual, 1, b);

  const Entries weights = residual_weights(shift_, b, x);
  const Entries reach = parts.reach(shift_, components.norms(x));
  const double floor = noise_margin * (product_rounding + parts.noise) *
                       components.norm(components.spread(reach), weights);
  const double size = components.norm(b, weights);
  const double error = components.norm(residual, weights);
  if (!(error <= floor + parts.worst_residual * size))
    throw NotConverged("Its relative residual was " + rounded_text(error / size, 2) + ".");
  const double goal = std::max(tolerance / magnification * size, floor);
  is_inexact = is_inexact || error > goal;
  double left_before = HUGE_VAL;
  const auto is_enough = [&](double left)
  {
    const bool has_stalled = left > std::exchange(left_before, left) / 2;
    return left <= goal || (has_stalled && left <= unmet_share_of_constraints * size &&
                            norm_with_mass(residual, weights) <= goal);
  };
  if (refines)
    refine(
      components, weights, [&](const Entries &y, Entries &result) { multiply(shift_, y, result); },
      [&](const Entries &load, Entries &result) { apply(load, result); }, is_enough, residual, x);
}
catch (const NotConverged &failure)
{
  throw NoResolvent(parts.name + " is wrong for tau = " + rounded_text(std::exchange(shift_, 0)) +
                    ". " + failure.what());
}
} // namespace tgm::stepper
