#pragma once

#include "base/random.h"
#include "mesh/algebra.h"

#include <tgm/exceptions.h>

#include <deal.II/base/time_stepping.h>

namespace tgm::mesh
{
// By one of deal.II's TimeStepping methods, for the state Y = (y, y', ...) with Y' = f(t, Y). The
// fixed unknowns follow the highest time derivative of their values. All solves are direct.
template <typename Algebra>
class BaselineMarcher final : public Marcher
{
  using Vector = typename Algebra::Vector;

public:
  BaselineMarcher(Unknowns given, const SemiDiscrete &equation, Baseline method)
    : unknowns(std::move(given)), equation(equation), method(method), order(equation.order()),
      n_owned(unknowns.mesh.unknowns.owned.size), matrices(unknowns, equation),
      mass(unknowns, equation, 0)
  {
    if (method == Baseline::rk4)
      limit = rk4_reach / fastest_rate();
  }

  std::vector<State> evolve(const State &from, double t, const std::vector<double> &times) override
  {
    Vector start = Algebra::vector(unknowns, order);
    for (unsigned n = 0; n < order; ++n)
    {
      std::copy(from[n].begin(), from[n].end(), part(start, n));
      set_fixed(equation, equation.fixed_values(t, n), part(start, n));
    }
    std::vector<State> states;
    for (const double time : times)
    {
      Vector stacked = start;
      step(t, time - t, stacked);
      State &state = states.emplace_back();
      for (unsigned n = 0; n < order; ++n)
        state.emplace_back(part(stacked, n), part(stacked, n + 1));
    }
    return states;
  }

  const StepperStatus &status() const override { return counts; }
  double stability_limit() const override { return limit; }

private:
  // Along the negative real axis, which is a little less than along the imaginary one.
  static constexpr double rk4_reach = 2.785;

  // Of the sum of tau^(order - n) A_n.
  struct Shifted
  {
    Shifted(const Unknowns &unknowns, const SemiDiscrete &equation, double tau)
      : tau(tau), matrix(unknowns, equation, {powers(tau, equation.order())}, true),
        solver(*matrix[0])
    {
    }

    static std::vector<double> powers(double tau, unsigned order)
    {
      std::vector<double> weights(order + 1, 1.);
      for (unsigned n = order; n-- > 0;)
        weights[n] = tau * weights[n + 1];
      return weights;
    }

    double tau;
    Matrices<Algebra> matrix;
    typename Algebra::DirectSolver solver;
  };

  template <typename Stacked>
  auto part(Stacked &stacked, unsigned n) const
  {
    return stacked.begin() + n * n_owned;
  }

  // sum += factor A_n values
  void add_product(unsigned n, double factor, const double *values, Vector &sum)
  {
    if (matrices[n] == nullptr)
      return;
    Vector given = Algebra::vector(unknowns);
    Vector product = given;
    std::copy_n(values, n_owned, given.begin());
    matrices[n]->vmult(product, given);
    sum.add(factor, product);
    ++counts.n_evaluations;
  }

  void solve(Shifted &shifted, const Vector &right, double *solution)
  {
    Vector found = right;
    shifted.solver.solve(found, right);
    std::copy(found.begin(), found.end(), solution);
    ++counts.n_solves;
  }

  // Without a time it is the linear part alone.
  Vector rate(std::optional<double> time, const Vector &stacked)
  {
    Vector right = Algebra::vector(unknowns);
    std::vector<const double *> y;
    for (unsigned n = 0; n < order; ++n)
      add_product(n, -1, y.emplace_back(part(stacked, n)), right);
    if (time)
      add_load(equation, *time, y, right.begin());
    set_fixed(equation,
              time && equation.fixed_values_vary ? equation.fixed_values(*time, order)
                                                 : std::vector<double>(equation.fixed.size()),
              right.begin());
    Vector result = stacked;
    std::copy(part(stacked, 1), part(stacked, order), result.begin());
    solve(mass, right, part(result, order - 1));
    return result;
  }

  // Z = (1 - tau J)^-1 R has z_n = r_n + tau z_(n+1), which leaves one solve for the last.
  Vector inverse(double tau, const Vector &given)
  {
    // Steps of one size differ by rounding, and Newton's method mends what that changes.
    constexpr double same_share = 1e-9;
    if (!shifted || std::abs(shifted->tau - tau) > same_share * tau)
    {
      shifted.emplace(unknowns, equation, tau);
      ++counts.n_factorisations;
    }
    Vector result = given;
    const auto substitute_back = [&]
    {
      for (std::size_t k = (order - 1) * n_owned; k-- > 0;)
        result.begin()[k] = given.begin()[k] + tau * result.begin()[k + n_owned];
    };
    std::fill(part(result, order - 1), part(result, order), 0.);
    substitute_back();
    Vector right = Algebra::vector(unknowns);
    add_product(order, 1, part(given, order - 1), right);
    for (unsigned n = 0; n + 1 < order; ++n)
      add_product(n, -tau, part(result, n), right);
    for (const std::size_t unknown : equation.fixed)
      right.begin()[unknown] = part(given, order - 1)[unknown];
    solve(*shifted, right, part(result, order - 1));
    substitute_back();
    return result;
  }

  void step(double t, double size, Vector &stacked)
  {
    namespace methods = dealii::TimeStepping;
    const auto f = [this](double time, const Vector &state) { return rate(time, state); };
    if (method == Baseline::rk4)
    {
      methods::ExplicitRungeKutta<Vector>(methods::RK_CLASSIC_FOURTH_ORDER)
        .evolve_one_time_step(f, t, size, stacked);
      return;
    }
    // Of Newton's method, whose tolerance is absolute.
    constexpr unsigned most_iterations = 30;
    constexpr double relative_tolerance = 1e-10;
    const double tolerance = relative_tolerance * stacked.l2_norm();
    methods::ImplicitRungeKutta<Vector> stepper(
      method == Baseline::backward_euler ? methods::BACKWARD_EULER
      : method == Baseline::sdirk2       ? methods::SDIRK_TWO_STAGES
                                         : methods::CRANK_NICOLSON,
      equation.add_nonlinear ? most_iterations : 2, tolerance);
    stepper.evolve_one_time_step(
      f,
      [this](double /*time*/, double tau, const Vector &given)
      { return tau == 0 ? given : inverse(tau, given); },
      t, size, stacked);
  }

  // By the power method, over as many products as a wave takes to turn once.
  double fastest_rate()
  {
    constexpr unsigned n_rounds = 30;
    Vector stacked = Algebra::vector(unknowns, order);
    for (std::size_t k = 0; k < n_owned; ++k)
      stacked.begin()[k] = noise_value(0, unknowns.mesh.unknowns.owned.first + k);
    double growth = stacked.l2_norm();
    for (unsigned round = 0; round < n_rounds && growth > 0; ++round)
    {
      stacked /= growth;
      for (unsigned n = 0; n < order; ++n)
        stacked = rate({}, stacked);
      growth = stacked.l2_norm();
    }
    return std::pow(growth, 1. / order);
  }

  Unknowns unknowns;
  const SemiDiscrete &equation;
  Baseline method;
  unsigned order;
  std::size_t n_owned;
  Matrices<Algebra> matrices;
  Shifted mass;
  std::optional<Shifted> shifted;
  StepperStatus counts;
  double limit = HUGE_VAL;
};
} // namespace tgm::mesh
