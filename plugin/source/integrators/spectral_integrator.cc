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
  read_modes(time, component, work);
  values.resize(space.n_values());
  transform.backward(work, values.data(), fields.of_component(component).odd_walls, work);
}

void SpectralIntegrator::probe(const std::vector<Point> &points, std::vector<Complex> &values)
{
  values.resize(points.size() * fields.size());
  for (std::size_t f = 0; f < fields.size(); ++f)
  {
    read_modes(time(), fields[f].component, work);
    for (std::size_t p = 0; p < points.size(); ++p)
      values[p * fields.size() + f] = space.value_at(work, points[p], fields[f].odd_walls);
  }
}

unsigned SpectralIntegrator::failed_field()
{
  for (unsigned c = 0; c < fields.n_components(); ++c)
  {
    read_modes(time(), c, work);
    if (space.communicator.any(!all_finite(as_doubles(work.data()), 2 * work.size())))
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
