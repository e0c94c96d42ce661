#include "krylov/flow_stepper.h"

#include <algorithm>
#include <list>

namespace tgm::krylov
{
FlowStepper::FlowStepper(std::unique_ptr<Flow> flow, const Layout &layout, Tableau tableau,
                         Forcing given, Spectra initial, double time)
  : flow(std::move(flow)), tableau_(std::move(tableau)), forcing(std::move(given)),
    n_modes(layout.n_modes), time_(time), y(std::move(initial)),
    samples(tableau_.nodes.size(), Spectra(layout.n_inputs)),
    factors(tableau_.nodes.size(), std::vector<Complex>(forcing.separable.size()))
{
  if (forcing.switches)
    origin = time;
  // All ranks must skip the same components, even one that owns no modes.
  for (Spectrum &component : y)
    if (layout.ranks.any(!component.empty()) && component.empty())
      component.assign(1, 0.);
  if (forcing.sampled)
    fill(y);
}

void FlowStepper::fill(Spectra &state) const
{
  for (Spectrum &component : state)
    if (component.empty())
      component.assign(std::max<std::size_t>(n_modes, 1), 0.);
}

bool FlowStepper::is_finite(const Spectra &state) const
{
  return std::all_of(state.begin(), state.end(),
                     [](const Spectrum &component)
                     { return all_finite(as_doubles(component.data()), 2 * component.size()); });
}

void FlowStepper::sample(const Spectra &from, double start, Step step, std::size_t n_nodes,
                         double shift)
{
  Spectra stage;
  take_samples(
    tableau_, start + shift, {step.size, step.end - shift}, 0, n_nodes, from,
    [&](std::size_t node) -> const Spectra &
    { return fill(stage = evaluate(tableau_.stages[node - 1], from, start, step.size)), stage; },
    [&](std::size_t node, double t, const Spectra &state)
    {
      if (forcing.sampled)
        forcing.sampled(t, state, samples[node]);
      for (std::size_t k = 0; k < forcing.separable.size(); ++k)
        if (const auto &factor = forcing.separable[k].factor.sampled)
          factors[node][k] = factor(t);
    },
    origin);
}

Spectra FlowStepper::evaluate(const Tableau::Row &row, const Spectra &from, double start,
                              double size, Readings *readings)
{
  Spectra result(from.size());
  const Spectra zero(from.size());
  for (const RowLeg &leg : legs_of(row))
  {
    const double span = leg.scale * size;
    std::vector<Drive> drives;
    std::list<Spectrum> shapes;
    // The samples are nearly equal, so one shape for each power leaves less to cancel.
    for (unsigned power = 0; power < leg.powers.size(); ++power)
      for (unsigned input = 0; forcing.sampled && input < samples[0].size(); ++input)
      {
        Spectrum &shape = shapes.emplace_back();
        for (std::size_t node = 0; node < leg.powers[power].size(); ++node)
        {
          const Spectrum &values = samples[node][input];
          const double weight = leg.powers[power][node];
          shape.resize(std::max(shape.size(), values.size()), 0.);
          for (std::size_t mode = 0; weight != 0 && mode < values.size(); ++mode)
            shape[mode] += weight * values[mode];
        }
        drives.push_back({input, &shape, {{std::pow(span, -1. * power), 0, power}}});
      }
    for (std::size_t k = 0; k < forcing.separable.size(); ++k)
    {
      const auto &[input, shape, factor] = forcing.separable[k];
      if (leg.has_state && !factor.exact.empty())
        drives.push_back({input, &shape, factor.exact, start - factor.origin});
      Drive polynomial{input, &shape, {}};
      for (unsigned power = 0; factor.sampled && power < leg.powers.size(); ++power)
      {
        Complex sum = 0;
        for (std::size_t node = 0; node < leg.powers[power].size(); ++node)
          sum += leg.powers[power][node] * factors[node][k];
        polynomial.terms.push_back({sum * std::pow(span, -1. * power), 0, power});
      }
      if (factor.sampled)
        drives.push_back(polynomial);
    }
    Spectra part = flow->follow(leg.has_state ? from : zero, span, drives, readings);
    for (std::size_t c = 0; c < result.size(); ++c)
      if (result[c].empty())
        result[c] = std::move(part[c]);
      else
        std::transform(part[c].begin(), part[c].end(), result[c].begin(), result[c].begin(),
                       std::plus<>());
  }
  return result;
}

// What is learnt of the spectrum on the side must not shape the run.
FlowStepper::Aside FlowStepper::step_aside(const Spectra &from, double start, Step step,
                                           Readings *readings)
{
  // A rank without modes loses its stand-ins when state() is assigned to.
  if (std::exchange(was_lent, false))
    fill(y);
  const double n_failures = flow->n_failures;
  sample(from, start, step, tableau_.result.samples.size(), 0);
  Spectra reached = evaluate(tableau_.result, from, start, step.size, readings);
  return {step, std::move(reached), std::exchange(flow->n_failures, n_failures)};
}

void FlowStepper::advance(Step step)
{
  last_read.reset();
  if (!coming || coming->step.size != step.size || coming->step.end != step.end)
    coming = step_aside(y, time_, step);
  y = std::move(coming->state);
  flow->n_failures = coming->n_failures;
  set_time(step.end);
  finite = is_finite(y);
}

void FlowStepper::read(double t, unsigned first, unsigned n, Spectrum *out)
{
  double start = time_;
  if (last_read && last_read->step.end <= t)
    start = last_read->step.end;
  else
    last_read.reset();
  if (t > start)
    last_read = step_aside(last_read ? last_read->state : y, start, {t - start, t});
  for (unsigned c = 0; c < n; ++c)
    (out[c] = (last_read ? last_read->state : y)[first + c]).resize(n_modes, 0.);
}

// Without stages, the step is one series. Its result is kept for advance().
std::optional<std::vector<std::vector<Complex>>>
FlowStepper::gauge_step(Step step, const std::vector<double> &times, const Gauge &gauge)
{
  if (!tableau_.stages.empty())
    return {};
  Readings readings{gauge, times};
  for (double &time : readings.times)
    time = std::min(time - time_, step.size);
  coming = step_aside(y, time_, step, &readings);
  return readings.values.size() == times.size() ? std::optional(std::move(readings.values))
                                                : std::nullopt;
}

Spectra &FlowStepper::state()
{
  fill(y);
  was_lent = true;
  last_read.reset();
  coming.reset();
  return y;
}

void FlowStepper::set_time(double time)
{
  time_ = time;
  finite = true;
  last_read.reset();
  coming.reset();
}

void FlowStepper::exchange(Archive &archive)
{
  if (was_lent)
    fill(y);
  std::vector<double> numbers = {flow->n_failures};
  archive(numbers);
  flow->n_failures = numbers.size() == 1 ? numbers[0] : 0;
  for (Spectrum &component : y)
    if (archive(component); component.size() != std::max<std::size_t>(n_modes, 1))
      component.clear();
  if (forcing.sampled)
    fill(y);
}

bool FlowStepper::try_step(Step step, Spectra &next, Spectra &error, double shift)
{
  fill(y);
  sample(y, time_, step, tableau_.nodes.size(), shift);
  fill(next = evaluate(tableau_.result, y, time_, step.size));
  fill(error = evaluate(tableau_.error, y, time_, step.size));
  return is_finite(next) && is_finite(error);
}

void FlowStepper::accept(Step step, Spectra &next)
{
  std::swap(y, next);
  set_time(step.end);
}
} // namespace tgm::krylov
