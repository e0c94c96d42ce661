#include "shot/costs.h"

#include "analysis/rewriting.h"
#include "evaluation/medium.h"
#include "expression/point_sources.h"
#include "shot/near_field.h"
#include "shot/sums.h"

namespace tgm::shot
{
namespace
{
// Whether it is linear in `points`, whose amplitudes hold all of its time.
bool is_sum_of_points(const Expr &e)
{
  const auto is_timed = [](const Expr &part) { return (part->uses & uses_time) != 0; };
  const auto is_taken = [](const Expr &part, const Surroundings & /*around*/)
  { return has_timed_amplitudes(part); };
  return is_zero(split_terms(e, is_timed, is_taken).rest);
}

// The rows of `points` that belong to no product.
std::size_t n_separate_points(const StateEquation &equation)
{
  std::size_t n = 0;
  for (const SourceRow &input : equation.inputs)
    visit(input.rest,
          [&](const Expr &e) { n += has_timed_amplitudes(e) ? e->points->places.size() : 0; });
  return n;
}

// The products, and the initial velocity.
double n_wavelets_of_shapes(const StateEquation &equation)
{
  const std::size_t n_products = equation.inputs.empty() ? 0 : equation.inputs[0].products.size();
  return static_cast<double>(n_products) + (is_zero(equation.initial.at(1)) ? 0 : 1);
}

Grid whole_grid_of(const Problem &problem)
{
  return has_open_sides(problem.grid) ? Layers(problem).whole() : problem.grid;
}
} // namespace

bool has_separate_times(const StateEquation &equation)
{
  const auto is_complex = [](const SourceProduct &product)
  { return product.shape->complex || product.factor->complex; };
  const auto is_separate = [&](const SourceRow &input)
  {
    return is_sum_of_points(input.rest) &&
           std::none_of(input.products.begin(), input.products.end(), is_complex);
  };
  return std::all_of(equation.inputs.begin(), equation.inputs.end(), is_separate);
}

bool is_shot(const StateEquation &equation)
{
  const bool is_plain_wave = equation.op.speed && equation.needs_series() && !equation.complex &&
                             equation.fields.size() == 1 && !equation.legendre;
  const bool needs_steps = equation.needs_stages || equation.calls_back() ||
                           !equation.noise.rows.empty() || equation.events.assign() ||
                           equation.events.stop_when;
  const bool has_wall_values = equation.lifting || !equation.wall_values.empty();
  return is_plain_wave && !needs_steps && !has_wall_values && has_separate_times(equation);
}

bool pays(const StateEquation &equation, const ReadPlan &plan, double tolerance,
          const Communicator &ranks)
{
  // Steps hold about so many arrays themselves. A small grid may have more, and so may the weights.
  constexpr double most_arrays = 40;
  constexpr double harmless_bytes = 5e8;
  // For each term of the series, steps take so many, with their layers and samples. A reading
  // within a step takes some more.
  constexpr double terms_of_steps = 12;
  constexpr double terms_of_reading = 20;
  // In nanoseconds: a product and a sum within a product of matrices, and one Bessel weight.
  constexpr double product_work = 0.1;
  constexpr double weight_work = 10;

  const Space whole(whole_grid_of(equation), false, ranks);
  const double speed = largest_value(rewritten(equation.op.speed, equation, equation.span(), 0),
                                     Space(equation.grid, false, ranks));
  const double duration = equation.end_time - equation.start_time;
  const double frequency = highest_frequency(whole.grid(), speed);
  if (!(frequency * duration > 0 && frequency * duration < harmless_bytes))
    return false;
  const double n_shapes = n_wavelets_of_shapes(equation);
  const auto n_points = static_cast<double>(n_separate_points(equation));
  const PseudoTime pseudo(frequency, duration, n_shapes + n_points > 0, tolerance);
  const auto n_terms = static_cast<double>(pseudo.n_terms);
  const auto n_near = static_cast<double>(NearField::most_terms(pseudo));
  const auto n_readings = static_cast<double>(plan.readings.size());
  const auto n_probes = static_cast<double>(plan.probes.size());
  const auto n_values = static_cast<double>(whole.grid().size());
  const double n_arrays = plan.n_arrays();

  const double n_weights = n_terms * (n_arrays + n_probes + n_points + n_near) +
                           n_near * (n_shapes * n_readings + n_points * n_arrays);
  const double n_extra_values = std::max(n_arrays - most_arrays, 0.) * n_values + n_weights;
  if (sizeof(double) * n_extra_values > harmless_bytes)
    return false;

  const double term = WaveAtPoints::term_work * transform_work(whole);
  const double of_reading = n_terms / 2 * (weight_work + product_work * n_near);
  const double of_taps = n_terms * n_terms;
  const double work = term * (n_terms + n_near * (n_shapes + (n_points > 0 ? n_arrays : 0))) +
                      n_terms / 2 * n_arrays * n_values * product_work +
                      n_terms / 2 * n_readings * (weight_work + product_work * n_probes) +
                      n_shapes * (of_taps + n_readings * of_reading) +
                      n_points * (of_taps + n_arrays * of_reading);
  // Each sample of a source also evaluates all its functions of time.
  constexpr double function_work = 400;
  const double n_watched = equation.sampled_terms(true).empty() ? n_arrays : n_readings;
  return work < term * (terms_of_steps * n_terms + terms_of_reading * n_watched) +
                  terms_of_steps * n_terms * function_work * (n_shapes + n_points);
}

double estimate_bytes(const StateEquation &equation, const ReadPlan &plan)
{
  // The term, its rate, spectrum and mean, the speed, the initial state, and those for reading.
  constexpr double n_own_arrays = 13;
  const double n_of_layers = has_open_sides(equation.grid) ? equation.grid.dimension() + 1 : 0;
  const double n_in_block = plan.n_arrays() > Sums::most_without_block ? Sums::largest_block : 0;
  return sizeof(double) * static_cast<double>(whole_grid_of(equation).size()) *
         (n_own_arrays + n_of_layers + n_wavelets_of_shapes(equation) + n_in_block +
          plan.n_arrays());
}
} // namespace tgm::shot
