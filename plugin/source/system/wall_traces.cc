#include "system/wall_traces.h"

#include "analysis/axis_terms.h"
#include "analysis/wall_polynomials.h"
#include "evaluation/grid_evaluator.h"
#include "green/small_matrix.h"

#include <numeric>

namespace tgm
{
namespace
{
// How many derivatives the wall remembers, from the value on.
unsigned n_remembered(const Problem &problem, Wall wall)
{
  unsigned n = 0;
  for (const WallCondition &condition : problem.conditions)
    if (condition.wall.number() == wall.number())
      for (const AxisTerm &term : axis_terms(condition.left, problem))
        if (const unsigned order = term.order_along(wall.axis); order >= 2 || term.time_order > 0)
          n = std::max(n, order + 1);
  return n;
}

// The sum of the coefficients times the weights is to be the first coefficient of `values`.
struct WallTrace
{
  std::vector<double> weights;
  Spectrum values;
};

std::vector<WallTrace> traces_of(Expr function, Parity parity, const StateEquation &equation,
                                 const Space &space, Wall wall)
{
  const Axis &axis = space.grid().axis(wall.axis);
  const double sign = wall.is_upper ? 1 : -1;
  std::vector<double> weights = legendre_values(axis.points, sign);
  std::vector<WallTrace> traces;
  const unsigned n_orders = n_remembered(equation, wall);
  for (unsigned order = 0; order < n_orders; ++order)
  {
    Spectra values(1, Spectrum(space.n_entries(), 0.));
    GridEvaluator(space, {on_wall(function, wall, place_of(wall, space.grid()))}, Outcome::spectra,
                  {1, Discretisation::spectral, false, {}, {parity}})
      .spectra(equation.start_time, {}, values);
    if (!space.communicator.any(!all_finite(as_doubles(values[0].data()), 2 * values[0].size())))
      traces.push_back({weights, std::move(values[0])});
    function = partial_derivative(function, wall.axis);
    // The next derivative of P_j at 1 is this one times (j - k)(j + k + 1)/(2k + 2).
    for (std::size_t j = 0; j < weights.size(); ++j)
      weights[j] *= sign * (static_cast<double>(j) - order) * static_cast<double>(j + order + 1) /
                    (order + 1) / (axis.upper - axis.lower);
  }
  return traces;
}

void restore_along(unsigned axis, const std::vector<WallTrace> &traces, const Space &space,
                   Spectrum &spectrum)
{
  const std::size_t n = space.modes[axis].size;
  const auto n_traces = static_cast<unsigned>(traces.size());
  const std::size_t first = n - std::min(n, std::max<std::size_t>(n / 2, 2 * traces.size()));
  // Column j becomes what a miss of each trace adds to the coefficient first + j.
  std::vector<Complex> products;
  std::vector<Complex> changes;
  for (const WallTrace &a : traces)
    for (const WallTrace &b : traces)
      products.emplace_back(
        std::inner_product(&a.weights[first], a.weights.data() + n, &b.weights[first], 0.));
  for (std::size_t j = first; j < n; ++j)
    for (const WallTrace &trace : traces)
      changes.emplace_back(trace.weights[j]);
  if (!solve(n_traces, static_cast<unsigned>(n - first), products.data(), changes.data()))
    return;

  std::vector<Complex> misses(n_traces);
  const auto restore_line = [&](std::size_t start, std::size_t stride)
  {
    for (unsigned k = 0; k < n_traces; ++k)
    {
      misses[k] = traces[k].values[start];
      for (std::size_t j = 0; j < n; ++j)
        misses[k] -= traces[k].weights[j] * spectrum[start + j * stride];
    }
    for (std::size_t j = first; j < n; ++j)
      spectrum[start + j * stride] += std::inner_product(
        misses.begin(), misses.end(), &changes[(j - first) * n_traces], Complex());
  };
  space.for_each_bundle(axis,
                        [&](const ModeBundle &bundle)
                        {
                          for (std::size_t k = 0; k < bundle.width; ++k)
                            restore_line(bundle.first + k, bundle.stride);
                        });
}
} // namespace

void restore_wall_traces(const Expr &function, Parity parity, const StateEquation &equation,
                         const Space &space, Spectrum &spectrum)
{
  // Data are interpolated, and so have their wall values.
  if ((function->uses & uses_grid) != 0 || is_constant(function))
    return;
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    std::vector<WallTrace> traces;
    for (const bool is_upper : {false, true})
      if (is_legendre(space.grid().axis(axis)))
        for (WallTrace &trace : traces_of(function, parity, equation, space, {axis, is_upper}))
          traces.push_back(std::move(trace));
    if (!traces.empty())
      restore_along(axis, traces, space, spectrum);
  }
}
} // namespace tgm
