#include "shot/shot.h"

#include "lanes/kernels.h"

#include <tgm/exceptions.h>

#include <numeric>

namespace tgm::shot
{
namespace
{
bool has_wavelets(const Sources &sources)
{
  return !sources.shapes().empty() && sources.shapes().back().kind >= Sources::Kind::velocity;
}
} // namespace

Shot::Shot(const System &system, ReadPlan given, Spectra initial_state, double tolerance)
  : system(system), span(system.equation.span()), plan(std::move(given)),
    initial(std::move(initial_state)), wave(system), sources(system, wave, initial),
    pseudo(wave.highest_frequency(), span.end - span.start, has_wavelets(sources), tolerance),
    sampler(system.space, plan.probes, system.equation.fields[0].odd_walls), leapfrog(wave),
    time_(span.start)
{
  prepare();
}

void Shot::prepare()
{
  passes =
    plan_passes(pseudo, span, plan, sources, system.space.threads).value_or(std::vector<Pass>());
  sums.emplace(plan, system.space.n_values(), system.space.threads);
  probed.assign(passes.size(), {});
  pass = 0;
  start_pass();
}

void Shot::start_pass()
{
  term = 0;
  leapfrog.start_from_rest();
  std::fill_n(sums->term(0), system.space.n_values(), 0.);
}

std::size_t Shot::n_terms() const
{
  return std::accumulate(passes.begin(), passes.end(), std::size_t(0),
                         [](std::size_t n, const Pass &own) { return n + own.n_terms; });
}

double Shot::work_of_term() const
{
  constexpr double work_of_sum = 0.1; // in transforms
  return transform_work(system.space) * (WaveAtPoints::term_work + work_of_sum * plan.n_arrays());
}

void Shot::sum_block()
{
  const Pass &own = passes[pass];
  const Range block{term, std::min(sums->block_size(), own.n_terms - term)};
  for (; term < block.end(); ++term)
  {
    // The next term takes the place of the block's first.
    if (term + 1 == block.end())
      sums->add(own, block);
    const Spectrum &modes = wave.take(0, sums->term(term));
    if (own.reaches_probes && !plan.probes.empty())
      for (const Complex value : sampler(modes))
        probed[pass].push_back(value.real());
    std::vector<double> amplitudes(sources.shapes().size());
    for (const auto &[shape, taps] : own.taps)
      amplitudes[shape] = term < taps.size() ? taps[term] : 0;
    leapfrog.advance(own.step, sums->term(term), sources.loads(std::move(amplitudes)),
                     sums->term(term + 1));
  }
  if (term < own.n_terms)
    return;
  finite = finite && all_finite(sums->term(term), system.space.n_values());
  if (pass + 1 < passes.size())
  {
    ++pass;
    start_pass();
  }
}

bool Shot::can_read(double time) const
{
  const std::size_t n_needed = std::min(pseudo.n_terms_until(time - span.start), pseudo.n_terms);
  return time <= span.start || (pass + 1 == passes.size() && term >= n_needed);
}

void Shot::sum_until(double time)
{
  while (!can_read(time))
    sum_block();
}

std::optional<double> Shot::work_towards(double until)
{
  // In nanoseconds: often enough for signals, and rarely enough to cost nothing.
  constexpr double work_at_once = 3e8;
  const double work_of_block = work_of_term() * static_cast<double>(sums->block_size());
  for (double work = 0; work < work_at_once && !can_read(until); work += work_of_block)
    sum_block();
  if (can_read(until))
    return {};
  return span.start + (pass + 1 < passes.size() ? 0 : pseudo.age_after(term));
}

void Shot::advance(Step step)
{
  sum_until(step.end);
  time_ = step.end;
}

void Shot::set_time(double time)
{
  if (time != span.start)
    throw RunError("A run that is one series can only go on from its start.");
  time_ = time;
}

void Shot::read(double t, unsigned first, unsigned n, Spectrum *out)
{
  for (unsigned c = first; c < first + n; ++c, ++out)
  {
    // The layers' own fields are those of the recurrence, and stand for no time but the start.
    if (t <= span.start || c >= system.fields.n_components())
    {
      (*out = initial[c]).resize(system.space.n_entries(), 0.);
      continue;
    }
    const Read wanted = c == 0 ? Read::field : Read::field_and_rate;
    if (const auto found = plan.find(t); !found || plan.readings[*found].what < wanted)
    {
      plan.readings.push_back({t, Read::field_and_rate});
      plan.settle();
      prepare();
    }
    const std::size_t reading = plan.find(t).value();
    sum_until(plan.readings[reading].time);
    wave.transform.forward(sums->sum(reading, c).data(), *out, system.equation.fields[0].odd_walls);
  }
}

Spectra &Shot::state()
{
  shown.resize(initial.size());
  read(time_, 0, static_cast<unsigned>(shown.size()), shown.data());
  return shown;
}

// What one pass gives to some of the rows, which have these readings.
void Shot::add_probes(std::size_t number, const std::vector<std::size_t> &readings, Range own,
                      std::vector<std::vector<Complex>> &rows) const
{
  const std::size_t n_probes = plan.probes.size();
  const std::size_t n_known = probed[number].size() / n_probes;
  Array<double> weights(own.size * n_known, 0.);
  std::size_t n_used = 0;
  for (std::size_t k = 0; k < own.size; ++k)
  {
    const std::size_t reading = readings[own.begin + k];
    std::vector<double> row;
    if (number + 1 == passes.size())
      row = pseudo.weights_at(plan.readings[reading].time - span.start).of_field;
    else if (const auto found = passes[number].weights.find(reading);
             found != passes[number].weights.end())
      row = found->second.of_field;
    row.resize(std::min(row.size(), n_known));
    std::copy(row.begin(), row.end(), weights.data() + k * n_known);
    n_used = std::max(n_used, row.size());
  }
  if (n_used == 0)
    return;
  Array<double> values(own.size * n_probes);
  lanes::kernels().multiply_matrices({own.size, n_used, n_probes, weights.data(), n_known, 1,
                                      probed[number].data(), n_probes, values.data(), n_probes});
  for (std::size_t k = 0; k < values.size(); ++k)
    rows[own.begin + k / n_probes][k % n_probes] += values[k];
}

std::optional<std::vector<std::vector<Complex>>> Shot::recorded(const std::vector<Point> &points,
                                                                const std::vector<double> &times)
{
  if (points != plan.probes)
    return {};
  std::vector<std::size_t> readings;
  for (const double time : times)
  {
    const std::optional<std::size_t> found = plan.find(time);
    if (!found)
      return {};
    readings.push_back(*found);
  }
  sum_until(plan.readings[readings.back()].time);
  std::vector rows(times.size(), std::vector<Complex>(points.size()));
  // So many make a product that is worth its pass over the terms.
  constexpr std::size_t most_rows = 24;
  for (std::size_t first = 0; first < rows.size(); first += most_rows)
    for (std::size_t number = 0; number < passes.size(); ++number)
      add_probes(number, readings, {first, std::min(most_rows, rows.size() - first)}, rows);
  if (times[0] <= span.start)
  {
    Spectrum modes;
    read(span.start, 0, 1, &modes);
    rows[0] = sampler(modes);
  }
  return rows;
}

// Another run may go on with these sums only if it would make the same ones. All ranks have the
// same.
std::vector<double> Shot::fingerprint() const
{
  std::vector<double> numbers = {pseudo.step, pseudo.tolerance, span.start};
  for (const Point &point : plan.probes)
    numbers.insert(numbers.end(), point.begin(), point.end());
  for (const ReadPlan::Reading &reading : plan.readings)
    numbers.insert(numbers.end(), {reading.time, static_cast<double>(reading.what)});
  for (const Pass &own : passes)
    numbers.push_back(static_cast<double>(own.n_terms));
  for (const auto &[shape, taps] : passes.back().taps)
    numbers.push_back(std::inner_product(taps.begin(), taps.end(), taps.begin(), 0.));
  return numbers;
}

void Shot::exchange(Archive &archive)
{
  const std::vector<double> own = fingerprint();
  std::vector<double> stored = own;
  archive(stored);
  if (stored != own)
    return;
  std::vector<std::size_t> progress = {pass, term};
  archive(progress);
  pass = progress.at(0);
  term = progress.at(1);
  leapfrog.exchange(archive);
  sums->exchange(archive, term);
  for (std::vector<double> &values : probed)
    archive(values);
}
} // namespace tgm::shot
