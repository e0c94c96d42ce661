#include "green/mode_stepper.h"

#include "base/invariant.h"

#include <algorithm>

namespace tgm
{
namespace
{
// Deferred steps are taken this many at a time, on a few blocks that stay in the cache.
constexpr std::size_t queue_length = 512;

// Drops the weights of samples that nothing would fill.
Tableau trimmed(Tableau tableau, const Forcing &forcing)
{
  if (!forcing.sampled &&
      std::none_of(forcing.separable.begin(), forcing.separable.end(),
                   [](const SeparableSource &source) { return bool(source.factor.sampled); }))
  {
    tableau.nodes.clear();
    tableau.stages.clear();
    tableau.result.samples.clear();
    tableau.error.samples.clear();
  }
  return tableau;
}
} // namespace

ModeStepper::ModeStepper(std::shared_ptr<const ModeSystem> mode_system, Tableau tableau,
                         Forcing forcing, Spectra initial, double time, const Options &options)
  : system(std::move(mode_system)), options(options), sampled(forcing.sampled),
    subsystems(uncoupled_subsystems(*system)),
    cache(*system, trimmed(std::move(tableau), forcing), options.cache_bytes, options.threads),
    separable(*system, std::move(forcing.separable), cache, options.threads),
    whole{{0, system->n_entries()}}, support(forcing.support.value_or(whole)),
    rest(complement(support, system->n_entries())), time_(time), y(std::move(initial)),
    stage(forcing.in_place && system->n_inputs == system->size ? 0 : system->size),
    places(places_of_samples(cache.tableau()))
{
  for (const unsigned place : places)
    samples.resize(std::max<std::size_t>(samples.size(), place + 1), Spectra(system->n_inputs));
  TGM_INVARIANT(y.size() == system->size, "the state has a spectrum for each component");
  if (forcing.queued && !cache.tableau().stages.empty() && ModeQueue::pays(forcing.queued->layout))
  {
    queued_sampler = std::move(forcing.queued);
    queue = std::make_unique<ModeQueue>(queued_sampler->layout, options.threads);
  }
  // Leapfrog shares one sample between two steps, as its stencil code does.
  if (forcing.switches && cache.tableau().basis != TableauBasis::verlet)
    origin = time;
  this->options.defer = options.defer && !sampled;
  amplitudes.resize(separable.n_amplitudes() * (this->options.defer ? queue_length : 1));
  if (sampled)
    fill_state();
}

bool ModeStepper::has_state() const
{
  return std::any_of(y.begin(), y.end(), [](const Spectrum &part) { return !part.empty(); });
}

void ModeStepper::fill_state()
{
  for (Spectrum &component : y)
    if (component.empty())
      component.assign(system->n_entries(), 0.);
}

void ModeStepper::sample(const StepWeights &weights, double end, bool with_error_estimate,
                         double shift)
{
  // The last node moves back by as much as the others move forward.
  const double start = time_ + shift;
  const Step step{weights.step, end - shift};
  tried_size = 0;
  // A sample that has thrown leaves jobs behind.
  if (queue)
    queue->clear();
  separable.sample(time_, step, amplitudes.data(), origin, shift);
  if (!sampled)
    return;
  const Tableau &tableau = cache.tableau();
  const std::size_t n = with_error_estimate ? tableau.nodes.size() : tableau.result.samples.size();
  take_samples(
    tableau, start, step, first_sample_known && shift == 0 ? 1 : 0, n, y,
    [&](std::size_t node) -> const Spectra &
    {
      Spectra &state = stage.empty() ? samples[places[node]] : stage;
      // Outside the support a stage stays zero.
      for (Spectrum &component : state)
        if (!rest.empty())
          component.resize(system->n_entries(), 0.);
      evaluate_row(cache, weights, node - 1, 0, system->size, state.data());
      return state;
    },
    [&](std::size_t node, double t, const Spectra &state)
    {
      if (queue)
        queued_sampler->sample(t, state, samples[places[node]], queue.get());
      else
        sampled(t, state, samples[places[node]]);
    },
    origin);
  first_sample_known = tableau.nodes[0] == 0 && shift == 0 && !origin;
}

void ModeStepper::evaluate_row(const WeightCache &from, const StepWeights &weights, std::size_t row,
                               unsigned first, unsigned n, Spectrum *out)
{
  const RowLayout &layout = from.layout(row);
  const BlockTable &table = weights.rows[row];
  Combination &own_sum = row < from.result_row() ? stage_sum : sum;
  separable.respond(weights, row, amplitudes.data());
  for (const Subsystem &part : subsystems)
  {
    const unsigned begin = std::max(part.begin, first);
    const unsigned end = std::min(part.end, first + n);
    if (begin >= end)
      continue;
    const auto evaluate = [&](const EntryRanges &entries, bool with_samples)
    {
      for (unsigned component = part.begin; layout.has_state && component < part.end; ++component)
        own_sum.add(table, component, y[component]);
      for (const RowLayout::Sample &sample : layout.samples)
        for (std::size_t k = 0; with_samples && k < part.inputs.size(); ++k)
          own_sum.add(table, sample.first_column + part.inputs[k],
                      samples[places[sample.node]][part.inputs[k]]);
      for (const unsigned input : part.inputs)
        separable.add_responses(input, own_sum);
      own_sum.evaluate(*system, entries, begin, end - begin, out + (begin - first), options.threads,
                       queue.get());
    };
    evaluate(support, true);
    if (!rest.empty() && row >= from.result_row())
      evaluate(rest, false);
  }
}

bool ModeStepper::finish_rows()
{
  if (queue)
    queue->run();
  return sum.was_finite();
}

void ModeStepper::take_queued_steps()
{
  if (n_queued == 0)
    return;
  if (!has_history)
    separable.start_history(history, has_state());
  has_history = true;
  separable.extend_history(history, cache.get(queued_size), amplitudes.data(), n_queued);
  n_queued = 0;
  finite = finite && all_finite(history.values.data(), history.values.size());
}

void ModeStepper::advance(Step step)
{
  if (options.defer)
  {
    if (step.size != queued_size || n_queued == queue_length)
      take_queued_steps();
    queued_size = step.size;
    Complex *queued = amplitudes.data() + n_queued * separable.n_amplitudes();
    separable.sample(time_, step, queued, origin);
    ++n_queued;
    finite = finite && all_finite(as_doubles(queued), 2 * separable.n_amplitudes());
  }
  else
  {
    const StepWeights &weights = cache.get(step.size);
    sample(weights, step.end, false);
    evaluate_row(cache, weights, cache.result_row(), 0, system->size, y.data());
    finite = finish_rows();
    // A rule with nodes at both ends passes its last sample on to the next step.
    first_sample_known =
      first_sample_known && cache.tableau().stages.empty() && cache.tableau().nodes.back() == 1;
    if (first_sample_known)
      std::swap(samples.front(), samples.back());
  }
  time_ = step.end;
}

// Its error is that which the step's estimate has measured.
void ModeStepper::interpolate(double t, unsigned first, unsigned n, Spectrum *out)
{
  Tableau dense;
  dense.result = dense_row(cache.tableau(), (t - time_) / tried_size);
  WeightCache weights(*system, std::move(dense), 0, options.threads);
  evaluate_row(weights, weights.get_once(tried_size), weights.result_row(), first, n, out);
  finish_rows();
}

void ModeStepper::read(double t, unsigned first, unsigned n, Spectrum *out)
{
  TGM_INVARIANT(first + n <= system->size, "what is read is a part of the state");
  take_queued_steps();
  if (has_history)
  {
    if (t > time_)
    {
      side_history = history;
      separable.sample(time_, {t - time_, t}, amplitudes.data(), origin);
      separable.extend_history(side_history, cache.get_once(t - time_), amplitudes.data(), 1);
    }
    separable.add_history(t > time_ ? side_history : history, y, sum);
    sum.evaluate(*system, whole, first, n, out, options.threads);
  }
  else if (t > time_ && t - time_ <= tried_size)
    interpolate(t, first, n, out);
  else if (t > time_)
  {
    const StepWeights &weights = cache.get_once(t - time_);
    sample(weights, t, false);
    evaluate_row(cache, weights, cache.result_row(), first, n, out);
  }
  else
    for (unsigned c = 0; c < n; ++c)
      if (y[first + c].empty())
        out[c].assign(system->n_entries(), 0.);
      else
        out[c] = y[first + c];
  finish_rows();
}

Spectra &ModeStepper::state()
{
  take_queued_steps();
  if (has_history)
  {
    separable.add_history(history, y, sum);
    sum.evaluate(*system, whole, 0, system->size, y.data(), options.threads);
    finite = finish_rows();
    has_history = false;
  }
  fill_state();
  tried_size = 0;
  first_sample_known = false;
  return y;
}

void ModeStepper::set_time(double time)
{
  time_ = time;
  finite = true;
  tried_size = 0;
  first_sample_known = false;
}

void ModeStepper::set_separable(std::vector<SeparableSource> sources)
{
  TGM_INVARIANT(!options.defer, "no history holds the old sources");
  separable.set_sources(std::move(sources), cache);
  amplitudes.resize(separable.n_amplitudes());
}

void ModeStepper::exchange(Archive &archive)
{
  take_queued_steps();
  for (Spectrum &component : y)
    if (archive(component); component.size() != system->n_entries())
      component.clear();
  BlockTable::Values values = has_history ? std::move(history.values) : BlockTable::Values();
  archive(values);
  if (options.defer)
    separable.start_history(history, has_state());
  has_history = !values.empty() && values.size() == history.values.size();
  history.values = std::move(values);
  if (sampled)
    fill_state();
}

bool ModeStepper::try_step(Step step, Spectra &next, Spectra &error, double shift)
{
  const StepWeights &weights = cache.get(step.size);
  sample(weights, step.end, true, shift);
  if (options.interpolates && shift == 0 && !cache.tableau().stages.empty())
    tried_size = step.size;
  next.resize(system->size);
  error.resize(system->size);
  evaluate_row(cache, weights, cache.result_row(), 0, system->size, next.data());
  evaluate_row(cache, weights, cache.error_row(), 0, system->size, error.data());
  return finish_rows();
}

void ModeStepper::accept(Step step, Spectra &next)
{
  std::swap(y, next);
  set_time(step.end);
}
} // namespace tgm
