#include "integrators/spectral_integrator.h"

#include "equation/symbol.h"
#include "integrators/modal_forcing.h"

namespace tgm
{
SpectralIntegrator::SpectralIntegrator(const Problem &problem, const RunOptions &run)
  : space(problem.grid, problem.complex, run.communicator, run.threads), transform(space),
    field_components(problem.op.field_components()), op(problem.op)
{
  check_walls(problem.op, problem.grid);
}

std::shared_ptr<const ModeSystem> SpectralIntegrator::mode_system(const Problem &problem,
                                                                  Discretisation kind) const
{
  const auto system = std::make_shared<ModeSystem>();
  space.communicator.together(
    [&] { *system = make_mode_system(problem.op, space, kind, forced_rows(problem)); });
  return system;
}

void SpectralIntegrator::read(double time, unsigned component, Array<double> &values)
{
  read_modes(time, component, work);
  values.resize(space.n_values());
  transform.backward(work, values.data(), space.field_parity, work);
}

void SpectralIntegrator::probe(const std::vector<Point> &points, std::vector<Complex> &values)
{
  values.resize(points.size() * field_components.size());
  for (std::size_t f = 0; f < field_components.size(); ++f)
  {
    read_modes(time(), field_components[f], work);
    for (std::size_t p = 0; p < points.size(); ++p)
      values[p * field_components.size() + f] = space.value_at(work, points[p]);
  }
}

unsigned SpectralIntegrator::failed_field()
{
  for (unsigned c = 0; c < op.n_components(); ++c)
  {
    read_modes(time(), c, work);
    if (space.communicator.any(!all_finite(as_doubles(work.data()), 2 * work.size())))
      return op.field_of(c);
  }
  return 0;
}

void SpectralIntegrator::restart(double time,
                                 const std::function<void(unsigned, Array<double> &)> &values)
{
  Spectra state(op.n_components());
  Array<double> given;
  for (unsigned c = 0; c < state.size(); ++c)
  {
    values(c, given);
    transform.forward(given.data(), state[c], space.field_parity);
  }
  restart_from(time, std::move(state));
}
} // namespace tgm
