#include "baselines.h"

#include <arkode/arkode_butcher_dirk.h>

namespace tgm::benchmark
{
namespace
{
// In the form whose stages need one solve and one product each, and no solve with M.
Frames by_dirk(const Problem &p, ARKODE_DIRKTableID id, unsigned n_steps)
{
  const std::unique_ptr<std::remove_pointer_t<ARKodeButcherTable>, void (*)(ARKodeButcherTable)>
    table(ARKodeButcherTable_LoadDIRK(id), ARKodeButcherTable_Free);
  const int last = table->stages - 1;
  const double h = p.end() / n_steps;
  const ShiftedInverse inverse(p, table->A[last][last] * h);
  Vector y = p.initial;
  Vector momentum = y;
  Vector b = y;
  // K y at each stage. The first one's is the last one's of the step before.
  std::vector<Vector> forces(last + 1, y);
  p.K.vmult(forces[last], y);
  Frames frames;
  for (unsigned step = 0; step < n_steps; ++step)
  {
    p.M.vmult(momentum, y);
    const bool starts_explicitly = table->A[0][0] == 0;
    if (starts_explicitly)
      forces[0].swap(forces[last]);
    for (int i = starts_explicitly ? 1 : 0; i <= last; ++i)
    {
      b = momentum;
      double source = 0;
      for (int j = 0; j <= i; ++j)
      {
        source += table->A[i][j] * p.factor((step + table->c[j]) * h);
        if (j < i)
          b.add(-h * table->A[i][j], forces[j]);
      }
      b.add(h * source, p.load);
      y = inverse(b);
      p.K.vmult(forces[i], y);
    }
    if ((step + 1) % (n_steps / p.setting.n_outputs) == 0)
      frames.push_back(y);
  }
  return frames;
}

Frames by_deal_ii(const Problem &p, dealii::TimeStepping::runge_kutta_method method,
                  unsigned n_steps)
{
  const RateForm form(p);
  dealii::TimeStepping::ImplicitRungeKutta<Vector> stepper(method);
  Vector y = p.initial;
  p.constraints.set_zero(y);
  Frames frames;
  for (unsigned step = 0; step < n_steps; ++step)
  {
    stepper.evolve_one_time_step(form.f, form.inverse, step * p.end() / n_steps, p.end() / n_steps,
                                 y);
    if ((step + 1) % (n_steps / p.setting.n_outputs) == 0)
      frames.push_back(y);
  }
  return frames;
}

// The wave's accelerations.
class Acceleration
{
public:
  explicit Acceleration(const Problem &p) : p(p), inverse_mass(p.load.size())
  {
    for (unsigned i = 0; i < inverse_mass.size(); ++i)
      inverse_mass[i] = p.constraints.is_constrained(i) ? 0 : 1 / p.M.diag_element(i);
  }

  // Calls use(i, acceleration) in the pass that finishes them.
  template <typename Use>
  void operator()(double amplitude, const Vector &u, const Use &use)
  {
    p.K.vmult(force, u);
    for (unsigned i = 0; i < u.size(); ++i)
      use(i, inverse_mass[i] * (amplitude * p.load[i] - force[i]));
  }

  // The radians that the fastest mode turns in the whole run.
  double phase()
  {
    Vector u(force.size());
    for (unsigned i = 0; i < u.size(); ++i)
      u[i] = std::sin(double(i) * i);
    for (int iteration = 0; iteration < 300; ++iteration)
      (*this)(0, u /= u.l2_norm(), [&](unsigned i, double a) { u[i] = a; });
    return 1.01 * p.end() * std::sqrt(u.l2_norm());
  }

private:
  const Problem &p;
  Vector inverse_mass;
  Vector force = inverse_mass;
};

Frames by_leapfrog(const Problem &p, unsigned n_steps)
{
  const double h = p.end() / n_steps;
  Acceleration accelerate(p);
  Vector u = p.initial;
  Vector change = u;
  for (unsigned step = 0; step < n_steps; ++step)
    accelerate(p.factor(step * h), u,
               [&](unsigned i, double a) { u[i] += change[i] += h * h * a; });
  return {u};
}

Frames by_rk4(const Problem &p, unsigned n_steps)
{
  const double h = p.end() / n_steps;
  Acceleration accelerate(p);
  Vector u = p.initial;
  Vector v = u;
  Vector stage = u;
  std::array<Vector, 3> a = {u, u, u};
  for (unsigned step = 0; step < n_steps; ++step)
  {
    const double middle = p.factor((step + 0.5) * h);
    accelerate(p.factor(step * h), u,
               [&](unsigned i, double found) { a[0][i] = found, stage[i] = u[i] + h / 2 * v[i]; });
    accelerate(middle, stage,
               [&](unsigned i, double found) { a[1][i] = found, stage[i] += h * h / 4 * a[0][i]; });
    accelerate(middle, stage,
               [&](unsigned i, double found)
               { a[2][i] = found, stage[i] = u[i] + h * (v[i] + h / 2 * a[1][i]); });
    accelerate(p.factor((step + 1) * h), stage,
               [&](unsigned i, double found)
               {
                 u[i] += h * (v[i] + h / 6 * (a[0][i] + a[1][i] + a[2][i]));
                 v[i] += h / 6 * (a[0][i] + 2 * (a[1][i] + a[2][i]) + found);
               });
  }
  return {u};
}

// The trapezoidal rule, as a recurrence in u alone.
Frames by_newmark(const Problem &p, unsigned n_steps)
{
  const double h = p.end() / n_steps;
  const ShiftedInverse inverse(p, h * h / 4);
  Vector u = p.initial;
  Vector change = u;
  Vector force = u;
  for (unsigned step = 0; step < n_steps; ++step)
  {
    p.K.vmult(force, u);
    force.sadd(-1,
               (p.factor((step - 1.) * h) + 2 * p.factor(step * h) + p.factor((step + 1) * h)) / 4,
               p.load);
    change.add(h * h, inverse(force));
    u += change;
  }
  return {u};
}
} // namespace

ShiftedInverse::ShiftedInverse(const Problem &problem, double shift)
{
  ++n_factorisations;
  Matrix sum(problem.pattern);
  sum.add(shift, problem.K);
  if (problem.is_wave())
    for (unsigned i = 0; i < sum.m(); ++i)
      sum.diag_element(i) += problem.M.diag_element(i);
  else
    sum.add(1, problem.M);
  factors = stepper::Factorisation::of(detail::describe_rows<double>(sum));
}

Vector ShiftedInverse::operator()(const Vector &b) const
{
  ++n_solves;
  detail::Entries x;
  factors->solve({b.begin(), b.end()}, x);
  Vector result(x.begin(), x.end());
  return result;
}

RateForm::RateForm(const Problem &p) : mass_inverse(p, 0)
{
  f = [this, &p](double t, const Vector &y)
  {
    Vector force(y.size());
    p.K.vmult(force, y);
    force.sadd(-1, p.factor(t), p.load);
    return mass_inverse(force);
  };
  inverse = [this, &p](double /*t*/, double wanted, const Vector &y)
  {
    if (!shifted || wanted != tau)
      shifted.emplace(p, tau = wanted);
    Vector momentum(y.size());
    p.M.vmult(momentum, y);
    return (*shifted)(momentum);
  };
}

std::vector<Method> implicit_methods()
{
  std::vector<Method> methods;
  for (const auto &[name, id] : {std::pair("ESDIRK547L2SA2", ARKODE_ESDIRK547L2SA2_7_4_5),
                                 std::pair("ESDIRK547L2SA", ARKODE_ESDIRK547L2SA_7_4_5),
                                 std::pair("ESDIRK437L2SA", ARKODE_ESDIRK437L2SA_7_3_4),
                                 std::pair("ESDIRK436L2SA", ARKODE_ESDIRK436L2SA_6_3_4),
                                 std::pair("SDIRK534", ARKODE_SDIRK_5_3_4)})
    methods.push_back(
      {name, [id = id](const Problem &p, unsigned n) { return by_dirk(p, id, n); }, 5});
  using namespace dealii::TimeStepping;
  for (const auto &[name, id] : {std::pair("deal.II's Crank-Nicolson", CRANK_NICOLSON),
                                 std::pair("deal.II's SDIRK", SDIRK_TWO_STAGES)})
    methods.push_back(
      {name, [id = id](const Problem &p, unsigned n) { return by_deal_ii(p, id, n); }, 2});
  return methods;
}

Method leapfrog(const Problem &problem)
{
  return {"leapfrog", by_leapfrog, 2, static_cast<unsigned>(Acceleration(problem).phase() / 2)};
}

Method rk4(const Problem &problem)
{
  return {"RK4", by_rk4, 4, static_cast<unsigned>(Acceleration(problem).phase() / 2.82)};
}

Method newmark()
{
  return {"Newmark", by_newmark, 2, 100};
}
} // namespace tgm::benchmark
