#include "integrators/spectral_integrator.h"

namespace tgm
{
SpectralIntegrator::SpectralIntegrator(const CompiledProblem &problem, const RunOptions &run)
  : space(problem.grid, problem.complex, run.communicator, run.threads), transform(space),
    fields(problem.fields)
{
}

double SpectralIntegrator::transform_work() const
{
  double n_values = space.width();
  for (const ModeAxis &modes : space.modes)
    n_values *= static_cast<double>(modes.period);
  return 300 + 4 * n_values;
}

void SpectralIntegrator::read(double time, unsigned component, Array<double> &values)
{
  read_modes(time, component, scratch);
  values.resize(space.n_values());
  transform.backward(scratch, values.data(), fields.of_component(component).odd_walls, scratch);
  for (std::size_t k = 1; fields.of_component(component).stays_real && k < values.size(); k += 2)
    values[k] = 0;
}

void SpectralIntegrator::probe(const std::vector<Point> &points, std::vector<Complex> &values)
{
  values.resize(points.size() * fields.size());
  for (std::size_t f = 0; f < fields.size(); ++f)
  {
    read_modes(time(), fields[f].component, scratch);
    for (std::size_t p = 0; p < points.size(); ++p)
    {
      const Complex value = space.value_at(scratch, points[p], fields[f].odd_walls);
      values[p * fields.size() + f] = fields[f].stays_real ? value.real() : value;
    }
  }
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
