#include "outputs/time_statistics.h"

#include "base/random.h"
#include "integrators/failures.h"
#include "outputs/distance.h"

namespace tgm
{
namespace
{
// Of a field's norm. Less variation may be rounding, or a series' error.
constexpr double unseen_variation = 1e-6;
// The first spacing, in steps. It is irrational, so that no period fits it.
constexpr double first_spacing = 0.0381966011;
// Spacings grow slowly, and stay below a share of the time so far, so that no period is skipped.
constexpr double most_growth = 2;
constexpr double most_share_of_past = 1. / 16;
// In one step. With stages, each sample costs as much as the step.
constexpr double most_samples = 1e5;
constexpr double most_samples_with_stages = 256;
// A noisy path is rough at any spacing. It gets this many samples, or one in each step.
constexpr double samples_of_noise = 1000;
constexpr std::size_t spacing_sketch_length = 32;
} // namespace

TimeStatistics::TimeStatistics(const Problem &problem, double interval, const Communicator &ranks)
  : points(problem.points_of(ranks)), ranks(ranks), width(problem.complex ? 2 : 1),
    tallies(problem.fields.size()), events(problem.events),
    noise_spacing(
      problem.noise.rows.empty() ? 0 : (problem.end_time - problem.start_time) / samples_of_noise)
{
  if (interval > 0)
    schedule.emplace(problem, interval);
}

std::vector<TimeStatistics::Tally> &TimeStatistics::allocated()
{
  for (Tally &tally : tallies)
  {
    tally.most.resize(points.size, -HUGE_VAL);
    tally.least.resize(points.size, HUGE_VAL);
    tally.integral.resize(points.size, 0.);
    tally.last_square.resize(points.size, 0.);
  }
  return tallies;
}

void TimeStatistics::look_ahead(FieldMap &map, double stop)
{
  const double now = map.time();
  if (schedule)
  {
    while (const auto moment = schedule->next(now, stop))
      sample(map, *moment);
    return;
  }
  if (now > last_time() || (now == last_time() && may_jump_at(now)))
    sample(map, {now, now});
  const StateEquation &equation = map.system().equation;
  const double step = stop - now;
  const double least = step / (equation.needs_stages ? most_samples_with_stages : most_samples);
  while (last_time() < stop)
  {
    const double first = first_spacing * step;
    const double longest = std::max(first, most_share_of_past * (last_time() - first_time));
    const bool has_history = !tallies[0].sketches[3].empty();
    const double spacing = noise_spacing > 0 ? noise_spacing
                           : has_history ? std::clamp(next_spacing(equation.fields), least, longest)
                                         : first;
    // What is left of the step is divided evenly, so that no sliver is left at its end.
    const double n_gaps = std::ceil((stop - last_time()) / spacing);
    const double time = last_time() + (stop - last_time()) / n_gaps;
    if (n_gaps <= 1 || time == last_time())
      break;
    sample(map, {time, time});
  }
  // The state before the event. The next call samples that after it.
  if (last_time() < stop && may_jump_at(stop))
    sample(map, {stop, stop});
}

bool TimeStatistics::may_jump_at(double time) const
{
  const auto is_due = [&](const auto &event)
  { return std::abs(event.first - time) <= 1e-14 * (std::abs(first_time) + std::abs(time)); };
  return !events.after_each_step.empty() ||
         std::any_of(events.at_times.begin(), events.at_times.end(), is_due);
}

double TimeStatistics::next_spacing(const Fields &fields) const
{
  const double late = times[0] - times[1];
  const double early = times[1] - times[2];
  std::vector<double> norms;
  for (const Tally &tally : tallies)
    norms.push_back(distance(tally.sketches[1].data(), nullptr, tally.sketches[1].size()));
  double spacing = most_growth * std::max(late, early);
  for (std::size_t f = 0; f < tallies.size(); ++f)
  {
    const auto &[first, last, middle, earliest] = tallies[f].sketches;
    std::vector<double> curvature(last.size());
    for (std::size_t k = 0; k < last.size(); ++k)
      curvature[k] =
        2 * ((last[k] - middle[k]) / late - (middle[k] - earliest[k]) / early) / (late + early);
    const double allowed =
      missed_share * std::max(tallies[f].variation,
                              unseen_variation * std::max(norms[f], norm_beside(fields[f], norms)));
    if (const double size = distance(curvature.data(), nullptr, curvature.size()); size > 0)
      spacing = std::min(spacing, std::sqrt(8 * allowed / size));
  }
  return spacing;
}

void TimeStatistics::sample(FieldMap &map, const Schedule::Moment &moment)
{
  const bool is_first = std::isnan(first_time);
  first_time = is_first ? moment.time : first_time;
  const double weight = is_first ? 0 : (moment.time - last_time()) / 2;
  times = {moment.time, times[0], times[1]};
  Array<double> values;
  for (std::size_t f = 0; f < tallies.size(); ++f)
  {
    const Field &field = map.system().fields[f];
    map.read(moment.read_time, field.component, values);
    if (ranks.any(!all_finite(values.data(), values.size())))
      throw BlowUp(moment.time, field.name);
    auto &[most, least, integral, last_square, sketches, variation] = allocated()[f];
    for (std::size_t k = 0; k < points.size; ++k)
    {
      const double value = width == 2 ? std::hypot(values[2 * k], values[2 * k + 1]) : values[k];
      values[k] = value;
      most[k] = std::max(most[k], value);
      least[k] = std::min(least[k], value);
      integral[k] += weight * (last_square[k] + value * value);
      last_square[k] = value * value;
    }
    if (schedule)
      continue;
    values.resize(points.size);
    const std::vector<double> own = sketch(points, values, 1, spacing_sketch_length, ranks);
    // No curvature is taken across a jump.
    if (weight == 0)
      sketches[1] = sketches[2] = {};
    sketches = {sketches[0].empty() ? own : sketches[0], own, sketches[1], sketches[2]};
    variation = std::max(variation, distance(own.data(), sketches[0].data(), own.size()));
  }
}

Array<double> TimeStatistics::result(std::size_t field, Statistic kind)
{
  const Tally &tally = allocated()[field];
  if (kind != Statistic::rms)
    return kind == Statistic::max ? tally.most : tally.least;
  const double duration = last_time() - first_time;
  Array<double> values = duration > 0 ? tally.integral : tally.last_square;
  for (double &value : values)
    value = std::sqrt(duration > 0 ? value / duration : value);
  return values;
}

std::vector<Array<double> *> TimeStatistics::grid_values()
{
  std::vector<Array<double> *> arrays;
  for (Tally &tally : allocated())
    arrays.insert(arrays.end(), {&tally.most, &tally.least, &tally.integral, &tally.last_square});
  return arrays;
}

std::vector<double> TimeStatistics::save() const
{
  std::vector<double> saved = {first_time, times[0], times[1], times[2]};
  for (const Tally &tally : tallies)
  {
    saved.push_back(tally.variation);
    for (const std::vector<double> &own : tally.sketches)
    {
      saved.push_back(static_cast<double>(own.size()));
      saved.insert(saved.end(), own.begin(), own.end());
    }
  }
  return saved;
}

// Format 2 may have the first two numbers alone.
void TimeStatistics::restore(const std::vector<double> &saved)
{
  auto next = saved.begin();
  const auto take = [&] { return next == saved.end() ? 0 : *next++; };
  first_time = take();
  times = {take(), take(), take()};
  for (Tally &tally : tallies)
  {
    tally.variation = take();
    for (std::vector<double> &own : tally.sketches)
    {
      own.resize(std::min(static_cast<std::size_t>(take()), spacing_sketch_length));
      std::generate(own.begin(), own.end(), take);
    }
  }
  if (schedule)
    schedule->skip_through(last_time());
}
} // namespace tgm
