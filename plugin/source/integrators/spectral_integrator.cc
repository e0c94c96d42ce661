#include "integrators/spectral_integrator.h"

namespace tgm
{
SpectralIntegrator::SpectralIntegrator(const CompiledProblem &problem, const RunOptions &run)
  : space(problem.grid, problem.complex, run.communicator, run.threads), transform(space),
    fields(problem.fields)
{
}

void SpectralIntegrator::read(double time, unsigned component, Array<double> &values)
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
  for (std::vector<Complex> &row : *rows)
    for (std::size_t k = 0; k < row.size(); ++k)
      row[k] = fields[k % fields.size()].stays_real ? row[k].real() : row[k];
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
    transform.forward(given.data(), state[c], fields.of_component(c).odd_walls);
  }
  restart_from(time, std::move(state));
}
} // namespace tgm
