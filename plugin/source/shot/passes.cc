#include "shot/passes.h"

#include "shot/near_field.h"

namespace tgm::shot
{
namespace
{
using Kind = Sources::Kind;

// Some of a plan's readings, at which wavelets are followed.
struct Stops
{
  Stops(const ReadPlan &plan, Read least, const PseudoTime &pseudo, const Cells &cells)
  {
    std::vector<double> ages;
    for (std::size_t r = 0; r < plan.readings.size(); ++r)
      if (const ReadPlan::Reading &reading = plan.readings[r]; reading.what >= least)
      {
        numbers.push_back(r);
        times.push_back(reading.time);
        ages.push_back(reading.time - cells.span.start);
        wants_rate.push_back(reading.what == Read::field_and_rate);
      }
    near_field = std::make_unique<NearField>(pseudo, cells, ages);
  }

  std::vector<std::size_t> numbers;
  std::vector<double> times;
  std::vector<bool> wants_rate;
  std::unique_ptr<NearField> near_field;
};

// What a shape's function of time comes to.
struct Response
{
  std::vector<double> taps;
  std::vector<Weights> near_weights; // at each stop
};

// Small taps at the ends would cost a load in each term. Their sum must stay negligible even where
// it drives the longest wave for the whole run.
void drop_small_ends(std::vector<double> &taps, double tolerance)
{
  double largest = 0;
  for (const double tap : taps)
    largest = std::max(largest, std::abs(tap));
  const auto is_large = [&](double tap) { return std::abs(tap) > tolerance / 1e3 * largest; };
  taps.erase(std::find_if(taps.rbegin(), taps.rend(), is_large).base(), taps.end());
  std::fill(taps.begin(), std::find_if(taps.begin(), taps.end(), is_large), 0.);
}

// One series from a unit tap serves all readings.
void add_near_field_of_shape(std::size_t shape, std::vector<Weights> weights, const Stops &stops,
                             double step, std::vector<Pass> &passes)
{
  Pass pass{step, 0, {{shape, {1}}}};
  for (std::size_t k = 0; k < weights.size(); ++k)
    if (const std::size_t n = std::max(weights[k].of_field.size(), weights[k].of_rate.size());
        n > 0)
    {
      pass.n_terms = std::max(pass.n_terms, n);
      pass.weights[stops.numbers[k]] = std::move(weights[k]);
    }
  if (pass.n_terms > 0)
    passes.push_back(std::move(pass));
}

// Points are too many for a series each. By Horner's rule, one series serves them all in one
// reading, with the weights as taps in reverse. The probes go without: a point has no near field
// but the ripples of the grid's impulse.
void add_near_field_of_points(const std::map<std::size_t, Response> &points, const Stops &stops,
                              double step, std::vector<Pass> &passes)
{
  for (std::size_t k = 0; k < stops.numbers.size(); ++k)
    for (const auto of : {&Weights::of_field, &Weights::of_rate})
    {
      Pass pass{step, 0, {}, {}, false};
      for (const auto &[shape, response] : points)
        pass.n_terms = std::max(pass.n_terms, (response.near_weights[k].*of).size());
      if (pass.n_terms == 0)
        continue;
      for (const auto &[shape, response] : points)
      {
        const std::vector<double> &weights = response.near_weights[k].*of;
        std::vector<double> &taps = pass.taps[shape];
        taps.resize(pass.n_terms);
        std::copy(weights.begin(), weights.end(), taps.rbegin());
      }
      std::vector<double> &last_term = pass.weights[stops.numbers[k]].*of;
      last_term.resize(pass.n_terms);
      last_term.back() = 1;
      passes.push_back(std::move(pass));
    }
}

// Adds the taps of all shapes that have a function of time or an impulse, and their near fields.
bool add_wavelets(const PseudoTime &pseudo, const TimeSpan &span, const ReadPlan &plan,
                  const Sources &sources, unsigned threads, Pass &waves, std::vector<Pass> &passes)
{
  const Cells cells(span, 2 / pseudo.step);
  const Tapper tapper(pseudo, cells);
  const Stops of_shapes(plan, Read::probes, pseudo, cells);
  const Stops of_points(plan, Read::field, pseudo, cells);
  const std::vector<Sources::Shape> &shapes = sources.shapes();
  std::vector<std::optional<Response>> responses(shapes.size());
  const auto respond = [&](std::size_t number)
  {
    const Sources::Shape &shape = shapes[number];
    const Stops &stops = shape.kind == Kind::point ? of_points : of_shapes;
    const std::optional<Wavelet> wavelet =
      shape.function ? wavelet_of(shape.function, cells, stops.times, pseudo.tolerance / 10)
                     : impulse_wavelet(cells, stops.times);
    if (!wavelet)
      return;
    std::vector<double> taps = tapper.taps_of(*wavelet);
    std::vector<Weights> weights = stops.near_field->weights_of(*wavelet, taps, stops.wants_rate);
    drop_small_ends(taps, pseudo.tolerance);
    responses[number] = {std::move(taps), std::move(weights)};
  };
  // They follow the initial values, whose taps are known.
  const std::size_t first = waves.taps.size();
  constexpr std::size_t work_of_response = 1000000;
  parallel_for(threads, shapes.size() - first, work_of_response,
               [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
               {
                 for (std::size_t k = begin; k < end; ++k)
                   respond(first + k);
               });

  const double step = NearField::step_of(pseudo);
  std::map<std::size_t, Response> points;
  for (std::size_t number = first; number < shapes.size(); ++number)
  {
    std::optional<Response> &response = responses[number];
    if (!response)
      return false;
    waves.taps[number] = std::move(response->taps);
    if (shapes[number].kind == Kind::point)
      points[number].near_weights = std::move(response->near_weights);
    else
      add_near_field_of_shape(number, std::move(response->near_weights), of_shapes, step, passes);
  }
  add_near_field_of_points(points, of_points, step, passes);
  return true;
}
} // namespace

std::optional<std::vector<Pass>> plan_passes(const PseudoTime &pseudo, const TimeSpan &span,
                                             const ReadPlan &plan, const Sources &sources,
                                             unsigned threads)
{
  Pass waves{pseudo.step, pseudo.n_terms};
  const std::vector<Sources::Shape> &shapes = sources.shapes();
  for (std::size_t number = 0; number < shapes.size(); ++number)
    if (shapes[number].kind == Kind::values)
      waves.taps[number] = pseudo.taps_of_values();
    else if (shapes[number].kind == Kind::damped_values)
      waves.taps[number] = pseudo.taps_of_damped_values();
  std::vector<Pass> passes;
  if (waves.taps.size() < shapes.size() &&
      !add_wavelets(pseudo, span, plan, sources, threads, waves, passes))
    return {};
  for (std::size_t r = 0; r < plan.readings.size(); ++r)
    if (const ReadPlan::Reading &reading = plan.readings[r]; reading.what != Read::probes)
    {
      Weights &weights = waves.weights[r] = pseudo.weights_at(reading.time - span.start);
      if (reading.what == Read::field)
        weights.of_rate = {};
    }
  passes.push_back(std::move(waves));
  return passes;
}
} // namespace tgm::shot
