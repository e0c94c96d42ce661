#include "baselines.h"
#include "shifted_inverse.h"

namespace tgm::benchmark
{
namespace
{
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
    return 1.01 * p.end * std::sqrt(u.l2_norm());
  }

private:
  const Problem &p;
  Vector inverse_mass;
  Vector force = inverse_mass;
};

Frames by_leapfrog(const Problem &p, const Vector &start, unsigned n_steps)
{
  const double h = p.end / n_steps;
  Acceleration accelerate(p);
  Vector u = start;
  Vector change = u;
  for (unsigned step = 0; step < n_steps; ++step)
    accelerate(p.factor(step * h), u,
               [&](unsigned i, double a) { u[i] += change[i] += h * h * a; });
  return {u};
}

Frames by_rk4(const Problem &p, const Vector &start, unsigned n_steps)
{
  const double h = p.end / n_steps;
  Acceleration accelerate(p);
  Vector u = start;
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
Frames by_newmark(const Problem &p, const Vector &start, unsigned n_steps)
{
  const double h = p.end / n_steps;
  const ShiftedInverse inverse(p, h * h / 4);
  Vector u = start;
  Vector change = u;
  Vector force = u;
  for (unsigned step = 0; step < n_steps; ++step)
  {
    p.K.vmult(force, u);
    force.sadd(-1,
               (p.factor((step - 1.) * h) + 2 * p.factor(step * h) + p.factor((step + 1) * h)) / 4,
               p.load);
    change.add(h * h, inverse.once(force));
    u += change;
  }
  return {u};
}
} // namespace

Method leapfrog(const Problem &problem)
{
  return with_steps("leapfrog", by_leapfrog, 2, std::floor(Acceleration(problem).phase() / 2));
}

Method rk4(const Problem &problem)
{
  return with_steps("RK4", by_rk4, 4, std::floor(Acceleration(problem).phase() / 2.82));
}

Method newmark()
{
  return with_steps("Newmark", by_newmark, 2, 100);
}
} // namespace tgm::benchmark
