#include "integrators/array_forcing.h"

namespace tgm
{
ArrayForcing::ArrayForcing(const Problem &problem, const Space &space, double n_calls,
                           bool truncate)
  : space(space), function(problem.array_source), transform(space, 2 * n_calls),
    filter(space, no_derivative(), Discretisation::spectral, truncate),
    state_values(problem.op.n_components(), Array<double>(space.n_values())),
    source_values(problem.op.n_fields())
{
}

void ArrayForcing::operator()(double time, const Spectra &state, Spectra &source)
{
  for (std::size_t c = 0; c < state.size(); ++c)
  {
    filter.apply(state[c], work);
    transform.backward(work, state_values[c].data(), space.field_parity, work);
  }
  for (Array<double> &values : source_values)
    values.assign(space.n_values(), 0.);
  function(time, state_values, source_values);
  for (std::size_t row = 0; row < source.size(); ++row)
  {
    transform.forward(source_values[row].data(), source[row], space.field_parity);
    if (!filter.is_identity())
      filter.apply(source[row], source[row]);
  }
}
} // namespace tgm
