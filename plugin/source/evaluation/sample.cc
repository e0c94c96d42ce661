#include "evaluation/grid_evaluator.h"

#include "base/random.h"
#include "base/text.h"

namespace tgm
{
namespace
{
Array<double> sample_data(const Space &space, const GridData &data)
{
  if (data.complex == space.complex)
    return data.values;
  if (data.complex)
    throw InputError(quote(data.name) + " is complex, but the equation is real.");
  Array<double> values(space.n_values(), 0.);
  for (std::size_t k = 0; k < data.values.size(); ++k)
    values[2 * k] = data.values[k];
  return values;
}
} // namespace

void sample_callback(const Space &space, const Callback &function, double time,
                     Array<double> &values)
{
  const Axis along = space.grid().axis(0);
  values.assign(space.n_values(), 0.);
  for (std::size_t first = 0; first < space.slab.size(); first += along.points)
  {
    Point point = space.slab.point(space.slab.first_point() + first);
    for (std::size_t i = 0; i < along.points; ++i)
    {
      point[0] = space.slab.coordinate(0, i);
      values[(first + i) * space.width()] = function(point, time);
    }
  }
}

Array<double> sample(const Space &space, const Expr &expression, double time)
{
  if (expression->op == Op::noise)
    return sample_data(space, {"noise", false, noise_values(space.slab, expression->value.real())});
  if (expression->op == Op::data)
    return sample_data(space, *expression->data);
  Array<double> values;
  if (expression->op == Op::points)
    PointSpreader(space, *expression).fill(time, values);
  else if (expression->op == Op::callback)
    sample_callback(space, *expression->function, time, values);
  else
    GridEvaluator(space, {expression}, Outcome::values, {}).values(time, values);
  return values;
}
} // namespace tgm
