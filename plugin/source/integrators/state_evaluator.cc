#include "integrators/state_evaluator.h"

#include "analysis/rewriting.h"
#include "evaluation/grid_evaluator.h"

namespace tgm
{
StateEvaluator::StateEvaluator(Integrator &integrator, const Problem &problem,
                               const Communicator &ranks, unsigned threads, double time)
  : whole(integrator.whole(problem)), space(whole.problem.grid, problem.complex, ranks, threads),
    time(time), state(problem.fields.n_components())
{
  Array<double> values;
  Transform transform(space);
  for (unsigned c = 0; c < state.size(); ++c)
  {
    whole.integrator.read(time, c, values);
    transform.forward(values.data(), state[c], problem.fields.of_component(c).odd_walls);
  }
}

// With open sides a field is not periodic in the box, so derivatives are taken with the layers.
Array<double> StateEvaluator::operator()(const Expr &e) const
{
  const Problem &problem = whole.problem;
  GridEvaluator::Options options;
  options.fields = problem.fields;
  const Expr on_grid = rewritten(whole.layers != nullptr ? whole.layers->continued(e) : e, problem,
                                 {time, time}, problem.fields[0].odd_walls);
  Array<double> values;
  GridEvaluator(space, {on_grid}, Outcome::values, options).values(time, values, state);
  return whole.layers != nullptr ? whole.layers->crop(values, space.width()) : values;
}
} // namespace tgm
