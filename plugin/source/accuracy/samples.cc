#include "accuracy/samples.h"

#include <algorithm>

namespace tgm
{
namespace
{
// What is usually left of the sum of the steps' errors, since they point in different directions.
constexpr double usual_share = 0.25;
// Relative errors below this are rounding, whose growth tells nothing.
constexpr double telling_error = 1e-12;
// Errors grow exponentially if they pass this multiple of their sum and the total variation, or
// grow with this power of the time in spite of dissipation.
constexpr double sensitive_excess = 5;
constexpr double sensitive_power = 1.3;
// A run is unstable if its steps' errors sum to this, and it has grown by that factor.
constexpr double unstable_error = 0.3;
constexpr double unstable_growth = 100;

// A passive field is weighed beside the largest.
void set_beside(std::vector<Discrepancy> &errors, const Fields &fields)
{
  std::vector<double> largest(errors.size());
  for (std::size_t f = 0; f < errors.size(); ++f)
    largest[f] = errors[f].largest;
  for (std::size_t f = 0; f < errors.size(); ++f)
    errors[f].beside = norm_beside(fields[f], largest);
}

// Joins a field's components to one norm. An error in the n-th time derivative acts for the
// field's own time scale, to the power n.
class FieldNorms
{
public:
  FieldNorms(const std::vector<Sample> &samples, const SampledRun &run) : fields(run.fields)
  {
    std::vector<double> largest(fields.n_components());
    for (const Sample &sample : samples)
      for (std::size_t c = 0; c < largest.size(); ++c)
        largest[c] = std::max(largest[c], sample.norms[c]);
    for (const Field &field : fields)
    {
      const double *own = largest.data() + (field.order > 1 ? field.component : 0);
      scales.push_back(field.order > 1 && own[1] * run.duration > own[0] ? own[0] / own[1]
                                                                         : run.duration);
    }
  }

  double of(const std::vector<double> &components, std::size_t f) const
  {
    double norm = 0;
    for (unsigned n = 0; n < fields[f].order; ++n)
      norm = std::hypot(norm, std::pow(scales[f], n) * components[fields[f].component + n]);
    return norm;
  }

  double of(const std::vector<double> &components) const
  {
    double norm = 0;
    for (std::size_t f = 0; f < fields.size(); ++f)
      norm = std::hypot(norm, of(components, f));
    return norm;
  }

private:
  const Fields &fields;
  std::vector<double> scales;
};

double ratio(double a, double b)
{
  return a > 0 ? a / std::max(b, 1e-300) : 0;
}

// The sum over all steps of a quantity that is known at some. The first samples lie far apart, in a
// transient that falls like a power.
template <typename Quantity>
double sum_over_steps(const std::vector<const Sample *> &samples, const Quantity &quantity)
{
  double sum = samples.front()->step * quantity(*samples.front());
  for (std::size_t k = 1; k < samples.size(); ++k)
  {
    const Sample &a = *samples[k - 1];
    const Sample &b = *samples[k];
    const bool falls = b.step > 2 * a.step && quantity(a) > quantity(b);
    sum += (b.step - a.step) * (falls ? std::sqrt(quantity(a)) * std::sqrt(quantity(b))
                                      : (quantity(a) + quantity(b)) / 2);
  }
  return sum;
}

// From the longest halved run: the factor by which the run's error differs from the sum of its
// steps'. Errors may cancel or decay, or those of amplitudes may turn into ever larger ones of
// phases.
double accumulation(const std::vector<Sample> &samples, const FieldNorms &norms,
                    const SampledRun &run, double mean_error, Extrapolation &result)
{
  const auto length_of = [](const Sample &sample)
  { return sample.length < sample.step ? sample.length : 0; };
  const auto last =
    std::max_element(samples.begin(), samples.end(),
                     [&](const auto &a, const auto &b) { return length_of(a) < length_of(b); });
  // A drive keeps turning the errors around.
  const double unseen =
    usual_share / (run.is_driven ? std::sqrt(std::max(result.total_variation, 1.)) : 1);
  if (length_of(*last) < 4)
    return unseen;
  auto first = last;
  while (first->length > 1)
    --first;
  const auto relative = [&](const Sample &sample)
  { return ratio(norms.of(sample.errors), norms.of(sample.norms)); };
  const double per_step = std::max(relative(*first), mean_error / 2);
  double before = 0;
  for (auto sample = first; sample < last; ++sample)
    before = 2 * sample->length <= last->length + 1 ? std::max(before, relative(*sample)) : before;
  double reached = before;
  for (auto sample = first; sample <= last; ++sample)
  {
    reached = std::max(reached, relative(*sample));
    const double total_variation = result.total_variation * sample->length / samples.back().step;
    result.is_sensitive |= relative(*sample) > sensitive_excess * std::max(2., total_variation) *
                                                 per_step * sample->length &&
                           relative(*sample) > telling_error;
  }
  if (before == 0)
    return unseen;
  const double power = std::log2(reached / before);
  result.is_sensitive |= run.is_dissipative && power > sensitive_power && reached > telling_error;
  result.is_sensitive &= run.is_nonlinear;
  const double highest = run.is_nonlinear && !run.is_dissipative ? 2 : 1;
  const double seen =
    std::min(ratio(reached, per_step * last->length), highest > 1 ? HUGE_VAL : 1) *
    std::pow(samples.back().step / last->length, std::min(power, highest) - 1);
  // A slow drift can hide behind errors that come and go. Only a driven solution is held in place.
  return std::max(seen, usual_share * (run.is_driven || !run.is_nonlinear
                                         ? 3 / std::max(result.total_variation, 3.)
                                         : 1));
}

// Noise counts as resolved, so only a tail that has risen again tells of the grid.
std::vector<Discrepancy> largest_tails(const std::vector<Sample> &samples, const SampledRun &run)
{
  std::vector<Discrepancy> fields(samples.back().tails.size(), {0, 0, 0});
  for (std::size_t f = 0; f < fields.size(); ++f)
  {
    if (run.fields[f].order == 0)
      continue;
    const unsigned c = run.fields[f].component;
    double least = HUGE_VAL;
    double worst = 0;
    double largest = 0;
    for (const Sample &sample : samples)
      largest = std::max(largest, sample.norms[c]);
    for (std::size_t k = 0; k < samples.size(); ++k)
    {
      const double tail = samples[k].tails[f];
      least = std::min(least, tail);
      // The lines stand for the start, whose roughness often dies out.
      const bool is_late =
        k + 1 == samples.size() || (k > 0 && 32 * samples[k - 1].step >= samples.back().step);
      if (is_late && samples[k].norms[c] > 1e-3 * largest)
        worst = std::max(worst, run.is_noisy ? tail - 2 * least : tail);
    }
    fields[f] = {worst * largest, largest, largest};
  }
  set_beside(fields, run.fields);
  // A field that is only rounding error has a long tail.
  for (Discrepancy &field : fields)
    field.error = field.largest < 1e-10 * field.beside ? 0 : field.error;
  return fields;
}
} // namespace

Extrapolation extrapolate(const std::vector<Sample> &samples, const SampledRun &run)
{
  std::vector<const Sample *> single;
  Sample opening; // a first halved run of many steps, as the mean of them
  for (const Sample &sample : samples)
    if (sample.length == 1 && sample.weight == 0)
      single.push_back(&sample);
    else if (sample.length == sample.step && sample.weight == 0 && !single.empty())
    {
      opening = sample;
      opening.change = single[0]->change;
      for (double &error : opening.errors)
        error /= sample.length;
      single.assign(1, &opening);
    }
  if (single.empty())
    return {};
  const FieldNorms norms(samples, run);
  const auto size_of = [&](const Sample &sample) { return norms.of(sample.norms); };
  double largest = 0;
  for (const Sample &sample : samples)
    largest = std::max(largest, size_of(sample));
  // Without forcing, an error grows and decays with the solution. With it, a solution that starts
  // from rest soon outgrows its first errors, and one that passes through zero keeps them.
  const Sample &end = *single.back();
  const double final_size = run.is_forced ? std::max(size_of(end), 1e-2 * largest) : size_of(end);
  const auto scale = [&](const Sample &sample)
  { return run.is_forced ? largest : std::max(size_of(sample), 1e-10 * largest); };
  const auto relative = [&](const Sample &sample)
  { return ratio(norms.of(sample.errors), scale(sample)); };

  Extrapolation result;
  result.total_variation =
    sum_over_steps(single, [](const Sample &s) { return std::min(s.change, 1.); });
  const double sum = sum_over_steps(single, relative);
  result.error_per_variation = sum / std::max(result.total_variation, 1.);
  const double factor = accumulation(samples, norms, run, sum / end.step, result);
  for (std::size_t f = 0; f < run.fields.size(); ++f)
  {
    const auto own = [&](const Sample &s) { return ratio(norms.of(s.errors, f), scale(s)); };
    double error = std::max(factor * sum_over_steps(single, own), own(end));
    double share = 0; // of the field in the whole state
    for (const Sample &sample : samples)
    {
      error = std::max(error, sample.weight * own(sample));
      share = std::max(share, ratio(norms.of(sample.norms, f), scale(sample)));
    }
    result.time_errors.push_back(
      {error, run.is_forced ? share * ratio(final_size, largest) : share, share});
  }
  set_beside(result.time_errors, run.fields);
  result.tails = largest_tails(samples, run);

  double sound_size = size_of(*single.front());
  double earlier_size = 0;
  for (const Sample *sample : single)
  {
    if (sample->step * ratio(norms.of(sample->errors), size_of(*sample)) < 1e-2)
      sound_size = std::max(sound_size, size_of(*sample));
    if (2 * sample->step <= end.step)
      earlier_size = std::max(earlier_size, size_of(*sample));
  }
  result.is_unstable = end.step * ratio(norms.of(end.errors), size_of(end)) > unstable_error &&
                       size_of(end) > unstable_growth * std::max(sound_size, earlier_size) &&
                       (earlier_size > 0 || end.step > 1);
  return result;
}
} // namespace tgm
