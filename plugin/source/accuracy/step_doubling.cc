#include "accuracy/step_doubling.h"

#include "outputs/distance.h"

#include <algorithm>
#include <cstring>

namespace tgm
{
namespace
{
template <typename Transfer>
class ArchiveOf : public Archive
{
public:
  explicit ArchiveOf(Transfer function) : function(function) {}

private:
  void transfer(std::size_t bytes, const std::function<void *(std::size_t)> &place) override
  {
    function(bytes, place);
  }

  Transfer function;
};

bool is_power_of_two(double n)
{
  int exponent = 0;
  return std::frexp(n, &exponent) == 0.5;
}
} // namespace

void StepDoubling::Saved::take_from(Trajectory &trajectory)
{
  *this = {trajectory.time(), {}, {}};
  ArchiveOf archive(
    [&](std::size_t bytes, const auto &place)
    {
      if (Array<char> &array = arrays.emplace_back(bytes); bytes > 0)
        std::memcpy(array.data(), place(bytes), bytes);
    });
  trajectory.exchange(archive);
  for (const auto &named : trajectory.numbers())
    numbers.push_back(*named.second);
}

void StepDoubling::Saved::give_to(Trajectory &trajectory) const
{
  ArchiveOf archive(
    [array = arrays.begin()](std::size_t /*bytes*/, const auto &place) mutable
    {
      if (void *to = place(array->size()); !array->empty())
        std::memcpy(to, array->data(), array->size());
      ++array;
    });
  trajectory.exchange(archive);
  trajectory.set_time(time);
  auto number = numbers.begin();
  for (const auto &named : trajectory.numbers())
    *named.second = *number++;
}

void StepDoubling::attach(Trajectory &own, const StateEquation &problem, const Settings &settings)
{
  trajectory = &own;
  ranks = settings.run.communicator;
  fields = problem.fields;
  span = settings.span;
  calls_back = problem.calls_back();
  halved_run.reset();
  const Work work = own.traits().work;
  spacing = 80 * (2 + 4 * work.read * fields.n_components() / work.step);
  // A program that changes the problem after each step pays for no samples.
  if (n_steps == 0 && problem.start_time != span.start)
    next_sample = 4;
  const double step = settings.run.time_step;
  if (problem.end_time == span.end && !calls_back)
    first_length =
      std::clamp(std::floor((problem.end_time - problem.start_time) / step / 150), 1., 32.);
  if (!settings.tgm_options.is_adaptive() && problem.end_time == span.end &&
      problem.noise.rows.empty())
    roughest = find_roughest_step(
      problem, step,
      std::max(5e6, 0.01 * work.step * (problem.end_time - problem.start_time) / step));
}

// One long halved run in the middle of the run shows how errors add up. With no end in sight, each
// is longer than the last. 0 if no halved run starts here.
double StepDoubling::length_of_halved_run(Step part)
{
  const bool has_end = std::isfinite(span.end) && part.end <= span.end;
  if (n_steps >= next_long_halved_run && (!has_end || 2 * part.end >= span.start + span.end))
  {
    next_long_halved_run = has_end ? 1e300 : 4 * n_steps;
    // A length that can be halved four times, if there is room, gives comparisons at its halves.
    const double most = n_steps / (has_end ? 50 : 128) / (calls_back ? spacing / 160 : 1);
    const double unit = most >= 32 ? 16 : most >= 8 ? 4 : 2;
    if (most >= 4 && 4 * spacing < n_steps)
      return unit * std::floor(most / unit);
  }
  // The errors of a first transient may be large, and yet soon be forgotten.
  if (n_steps == 0 && next_sample == 1)
    return first_length;
  return n_steps + 1 >= next_sample || part.end == span.end ? 1 : 0;
}

void StepDoubling::before(Step part)
{
  const bool is_roughest =
    roughest && trajectory->time() < roughest->time && roughest->time < part.end;
  if (halved_run && !is_roughest && part.end != span.end)
    return;
  halved_run.reset();
  const double length = is_roughest && part.end != span.end ? 1 : length_of_halved_run(part);
  if (length == 0)
    return;
  halved_run = {{}, {}, is_roughest ? roughest->weight : 0, length};
  halved_run->state.take_from(*trajectory);
  trajectory->fields().read(trajectory->time(), 0, halved_run->first_field);
}

bool StepDoubling::after(Step part, Step opened)
{
  // They cost little, and a narrow peak may come and go between two halved runs.
  if (++n_steps >= next_tails)
  {
    note_tails();
    next_tails = n_steps + std::min(n_steps, std::max(16., n_steps / 64));
  }
  if (!halved_run)
    return false;
  halved_run->pending.emplace_back(part, opened);
  const double length = halved_run->followed + static_cast<double>(halved_run->pending.size());
  const bool compares = length == 1 || length == halved_run->length ||
                        (length < n_steps && is_power_of_two(halved_run->length / length));
  if (compares || calls_back)
    catch_up(compares);
  return compares;
}

void StepDoubling::catch_up(bool compares)
{
  Saved run;
  run.take_from(*trajectory);
  std::vector<Array<double>> values(compares ? fields.n_components() : 0);
  try
  {
    std::exchange(halved_run->state, {}).give_to(*trajectory);
    for (const auto &[part, opened] : halved_run->pending)
    {
      trajectory->open(opened);
      Division{2, halved_run->weight > 0}.for_each_part(
        trajectory->time(), part, [&](Step half) { return trajectory->advance(half), true; });
    }
    halved_run->followed += static_cast<double>(halved_run->pending.size());
    halved_run->pending.clear();
    if (halved_run->followed < halved_run->length)
      halved_run->state.take_from(*trajectory);
    for (unsigned c = 0; c < values.size(); ++c)
      trajectory->fields().read(trajectory->time(), c, values[c]);
  }
  catch (...)
  {
    run.give_to(*trajectory);
    halved_run.reset();
    throw;
  }
  std::exchange(run, {}).give_to(*trajectory);
  if (compares)
    compare(values);
  if (halved_run->followed == halved_run->length)
    halved_run.reset();
}

void StepDoubling::compare(std::vector<Array<double>> &halved_values)
{
  Sample sample{n_steps, trajectory->time(), halved_run->followed, halved_run->weight, 0, {}, {},
                {}};
  const double missed =
    1 - Division{2, halved_run->weight > 0}.error_left(trajectory->traits().order);
  Array<double> values;
  for (unsigned c = 0; c < halved_values.size(); ++c)
  {
    trajectory->fields().read(trajectory->time(), c, values);
    sample.norms.push_back(std::min(distance(ranks, values), 1e300));
    sample.errors.push_back(
      std::min(distance(ranks, values, std::exchange(halved_values[c], {})) / missed, 1e300));
    if (c == 0 && halved_run->followed == 1 && sample.norms[0] > 0)
      sample.change = std::min(
        distance(ranks, values, std::exchange(halved_run->first_field, {})) / sample.norms[0], 1.);
  }
  note_tails();
  sample.tails = std::exchange(largest_tails, {});
  samples_.push_back(sample);
  // The last step ends the sum over all steps, even if it is the roughest.
  if (sample.weight > 0 && sample.time == span.end)
    samples_.emplace_back(sample).weight = 0;
  if (sample.length > 1 && sample.length == n_steps)
    next_sample = n_steps + 1;
  else if (sample.weight == 0)
    next_sample = n_steps + std::min(3 * n_steps, std::max(spacing, n_steps / 32));
}

void StepDoubling::note_tails()
{
  const std::vector<double> tails = trajectory->tails();
  largest_tails.resize(tails.size());
  for (std::size_t f = 0; f < tails.size(); ++f)
    largest_tails[f] = std::max(largest_tails[f], tails[f]);
}

std::vector<double> StepDoubling::save() const
{
  std::vector<double> saved = {n_steps, next_sample, next_long_halved_run};
  for (const Sample &s : samples_)
  {
    saved.insert(saved.end(), {s.step, s.time, s.length, s.weight, s.change,
                               static_cast<double>(s.tails.size())});
    for (const std::vector<double> *values : {&s.errors, &s.norms, &s.tails})
      saved.insert(saved.end(), values->begin(), values->end());
  }
  return saved;
}

void StepDoubling::restore(const std::vector<double> &saved)
{
  auto next = saved.begin();
  const auto take = [&](std::size_t n)
  {
    std::vector<double> values(n);
    for (double &value : values)
      value = next == saved.end() ? 0 : *next++;
    return values;
  };
  const std::vector<double> counts = take(3);
  std::tie(n_steps, next_sample, next_long_halved_run) = std::tie(counts[0], counts[1], counts[2]);
  // The method may have changed, and with it whether there are tails.
  const std::size_t n_tails = trajectory->tails().size();
  for (samples_.clear(); next != saved.end();)
  {
    const std::vector<double> head = take(6);
    const std::size_t n = fields.n_components();
    samples_.push_back({head[0], head[1], head[2], head[3], head[4], take(n), take(n),
                        take(head[5] > 0 ? fields.size() : 0)});
    samples_.back().tails.resize(n_tails);
  }
}
} // namespace tgm
