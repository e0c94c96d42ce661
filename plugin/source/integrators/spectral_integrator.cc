#include "integrators/spectral_integrator.h"

#include "analysis/lifting.h"
#include "checks/checks.h"
#include "integrators/modal_integrator.h"

namespace tgm
{
namespace
{
Space space_of(const Problem &problem, const RunOptions &run, bool packs)
{
  const Space space(problem.grid, problem.complex, run.communicator, run.threads);
  return packs ? space.packed() : space;
}
} // namespace

SpectralIntegrator::SpectralIntegrator(const CompiledProblem &problem, const RunOptions &run,
                                       bool packs)
  : space(space_of(problem, run, packs)), transform(space), fields(problem.fields),
    lifting(problem.lifting)
{
}

void SpectralIntegrator::read(double time, unsigned component, Array<double> &values)
{
  read_state(time, component, values);
  add_wall_values(lifting.get(), fields, component, space, time, values);
}

double SpectralIntegrator::tail_of(unsigned f, const Spectrum &state, double kept_modes)
{
  if (!lifting || !lifting->keeps_values(f))
  {
    const double tail = spectral_tail(space, state, kept_modes);
    return fields[f].wall_size == 0
             ? tail
             : tail / std::hypot(1, fields[f].wall_size /
                                      std::sqrt(space.mean_square(state, fields[f].odd_walls)));
  }
  // A window hides the jump or the kink at the walls.
  Expr window = constant(1);
  for (unsigned a = 0; a < 3; ++a)
    if (const Axis &axis = space.grid().axis(a); axis.has_walls())
      window =
        window * (constant(1) - apply(Op::cos, {constant(2 * pi / (axis.upper - axis.lower)) *
                                                (coordinate(a) - constant(axis.lower))}));
  const Array<double> weights = sample(space, window, 0);
  Array<double> values;
  read(time(), fields[f].component, values);
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] *= weights[k - k % space.width()];
  transform.forward(values.data(), scratch, 0);
  return spectral_tail(space, scratch, kept_modes);
}

void SpectralIntegrator::read_state(double time, unsigned component, Array<double> &values)
{
  read_modes(time, component, scratch);
  values.resize(space.n_values());
  transform.backward(scratch, values.data(), fields.of_component(component).odd_walls, scratch);
  for (std::size_t k = 1; fields.of_component(component).stays_real && k < values.size(); k += 2)
    values[k] = 0;
}

std::vector<std::vector<Complex>> SpectralIntegrator::probe(const std::vector<Point> &points,
                                                            const std::vector<double> &times)
{
  if (std::exchange(probed, points) != points)
    samplers.clear();
  const auto gauge_of = [&](const auto &modes_of)
  {
    std::vector<Complex> values(points.size() * fields.size());
    for (std::size_t f = 0; f < fields.size(); ++f)
    {
      const Parity parity = fields[f].odd_walls;
      const std::vector<Complex> own = samplers.try_emplace(parity, space, points, parity)
                                         .first->second(modes_of(fields[f].component));
      for (std::size_t p = 0; p < points.size(); ++p)
        values[p * fields.size() + f] = own[p];
    }
    return values;
  };
  const Gauge gauge = [&](const Spectra &state)
  {
    return gauge_of([&](unsigned c) -> const Spectrum & { return state[c]; });
  };
  auto rows = times.back() > time() ? gauge_step(times, gauge) : std::nullopt;
  if (!rows)
  {
    rows.emplace();
    for (const double t : times)
      rows->push_back(gauge_of([&](unsigned c) -> const Spectrum &
                               { return read_modes(t, c, scratch), scratch; }));
  }
  Array<double> values;
  for (std::size_t m = 0; m < times.size(); ++m)
    for (unsigned f = 0; f < fields.size(); ++f)
    {
      // A series with a jump or a kink at the wall would ring between the points.
      const bool is_local = lifting && lifting->keeps_values(f);
      if (is_local)
        read(times[m], fields[f].component, values);
      for (std::size_t p = 0; p < points.size(); ++p)
      {
        Complex &value = (*rows)[m][p * fields.size() + f];
        value = fields[f].stays_real ? value.real() : value;
        if (is_local)
          value = interpolate_near_walls(space, values, points[p]);
        else if (lifting)
          value += evaluate(lifting->offset(f, 0), points[p], times[m]);
      }
    }
  return std::move(*rows);
}

unsigned SpectralIntegrator::failed_field()
{
  for (unsigned c = 0; c < fields.n_components(); ++c)
  {
    read_modes(time(), c, scratch);
    if (space.communicator.any(!all_finite(as_doubles(scratch.data()), 2 * scratch.size())))
      return &fields.of_component(c) - fields.data();
  }
  return 0;
}

void SpectralIntegrator::restart(double time,
                                 const std::function<void(unsigned, Array<double> &)> &values)
{
  Spectra state(fields.n_components());
  Array<double> given;
  for (unsigned c = 0; c < state.size(); ++c)
  {
    values(c, given);
    add_wall_values(lifting.get(), fields, c, space, time, given, -1);
    transform.forward(given.data(), state[c], fields.of_component(c).odd_walls);
  }
  restart_from(time, std::move(state));
}
} // namespace tgm
