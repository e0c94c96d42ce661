#include "stepper/equations/drift_check.h"

#include "stepper/marching/error_norm.h"

namespace tgm::stepper
{
namespace
{
// A measurement holds until the time that has passed, or the step, has grown by this factor.
constexpr double reach_of_measurement = 4;
// The size of the flat part of a probe, beside y. With 1 it could cancel y.
constexpr double flat_share = 0.7;

double drift_of(Propagator &path, const Components &components, const Entries &weights,
                const DriftCheck::Hold &hold, double t, double dt, const State &start, double limit)
{
  const double size = components.norm(start[0], weights);
  if (!std::isnormal(size))
    return 0;
  const auto follow = [&](const PolynomialSource &source)
  {
    State end = start;
    path.follow(source, t, dt, {limit}, {}, end);
    return end;
  };
  const State end = follow({{{std::make_shared<const Entries>(hold(start[0])), {1}}}});
  const double drift = components.norm(difference(end, start)[0], weights) / size;
  if (drift <= limit)
    return drift;
  // Where modes grow, rounding grows with them, and so does the solution.
  const double relative = drift / std::max(1., components.norm(follow({})[0], weights) / size);
  return std::isfinite(relative) ? relative : 0;
}
} // namespace

double DriftCheck::error_of_step(Propagator &path, const Components &components,
                                 const Entries &scales, const Hold &hold, double t, double dt,
                                 const State &y, double limit)
{
  const double h = std::abs(dt);
  elapsed += h;
  if (path.drift_rate() * elapsed <= limit)
    return 0;
  if (elapsed > reach_of_measurement * measured_at || h > reach_of_measurement * measured_step)
  {
    // A flat vector stands for what a source may yet add to y.
    const Entries weights = components.weights_of(scales);
    State probe(y.size(), Entries(components.n_entries(), 0.));
    probe[0] = y[0];
    components.clear_constrained(probe[0]);
    const double size = components.norm(probe[0], weights);
    add_scaled(probe[0], size > 0 ? flat_share * size : 1, components.spread(scales));
    rate = drift_of(path, components, weights, hold, t, dt, probe, limit) / h;
    measured_at = elapsed;
    measured_step = h;
  }
  total_ += rate * h;
  return rate * h;
}
} // namespace tgm::stepper
