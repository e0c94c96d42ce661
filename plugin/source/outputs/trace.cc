#include "outputs/trace.h"

#include "base/text.h"

#include <algorithm>

namespace tgm
{
namespace
{
// Of a field's variation, and of what is left. With its own error, such an estimate may mean 1%.
constexpr double much_left = 0.1;
constexpr double plain_error = 8e-3;

// The largest error of any reading, and its time.
std::pair<double, double> worst_reading(const Signal &signal, const Signal &better, double scale)
{
  std::pair<double, double> worst{0, 0};
  if (signal.times.size() != better.times.size())
    return worst;
  for (std::size_t k = 0; k < signal.times.size(); ++k)
    worst = std::max(worst, {signal.distance_at(k, &better), signal.times[k]});
  return {relative_error({worst.first, scale, better.largest, better.beside}), worst.second};
}
} // namespace

void Signal::add(double time, const std::vector<double> &reading)
{
  // An integral is read on two schedules, which each run's steps would interleave in their own way.
  const auto later = std::upper_bound(times.begin(), times.end(), time);
  const auto n_earlier = later - times.begin();
  values.insert(values.begin() + n_earlier * std::ptrdiff_t(reading.size()), reading.begin(),
                reading.end());
  times.insert(later, time);
}

double Signal::distance_at(std::size_t k, const Signal *other) const
{
  const std::size_t length = values.size() / times.size();
  return distance(&values[k * length], other == nullptr ? nullptr : &other->values[k * length],
                  length);
}

double Trace::largest() const
{
  double norm = 0;
  for (const Signal &end : ends)
    norm = std::max(norm, end.largest);
  return norm;
}

void Gap::note(OutputKind kind, double error, const std::string &name)
{
  outputs[kind] = std::max(outputs[kind], error);
  if (error > worst)
    std::tie(worst, worst_name) = std::tie(error, name);
}

void Gap::raise_to(const Gap &other)
{
  end = std::max(end, other.end);
  way = std::max(way, other.way);
  for (const auto &[kind, error] : other.outputs)
    outputs[kind] = std::max(outputs[kind], error);
  if (other.worst > worst)
    std::tie(worst, worst_name) = std::tie(other.worst, other.worst_name);
}

Gap Gap::times(double factor) const
{
  Gap scaled{factor * end, factor * way, outputs, factor * worst, worst_name};
  for (auto &entry : scaled.outputs)
    entry.second *= factor;
  return scaled;
}

Gap gap_between(const Trace &trace, const Trace &better)
{
  if (!trace.is_finished() || !better.is_finished())
    return {HUGE_VAL, HUGE_VAL, {}, HUGE_VAL};
  Gap gap;
  for (std::size_t f = 0; f < better.ends.size(); ++f)
  {
    const Signal &last = better.ends[f];
    const double variation = better.ways[f].scale;
    const double end = worst_reading(trace.ends[f], last, last.scale).first;
    const double way = worst_reading(trace.ways[f], better.ways[f], variation).first;
    gap.note(OutputKind::snapshots, worst_reading(trace.ends[f], last, variation).first, last.name);
    // A field that has faded is also judged by what is left of it: if it was as far off before it
    // faded, which one that only passes through zero was not, or if much is left and plainly off.
    const bool is_plainly_off = last.scale > much_left * variation && end > plain_error;
    gap.raise_to({end, way, {}, is_plainly_off ? end : std::min(end, way), last.name});
  }
  for (std::size_t k = 0; k < std::min(trace.outputs.size(), better.outputs.size()); ++k)
  {
    const Signal &signal = better.outputs[k];
    const auto [error, time] = worst_reading(trace.outputs[k], signal, signal.scale);
    const bool has_time = signal.kind != OutputKind::statistics;
    gap.note(signal.kind, error, signal.name + (has_time ? " at t = " + rounded_text(time) : ""));
  }
  return gap;
}

void share_scales(std::vector<Trace> &traces)
{
  for (const auto list : {&Trace::ends, &Trace::ways, &Trace::outputs})
    for (Trace &trace : traces)
      for (const Trace &other : traces)
        for (std::size_t k = 0; k < std::min((trace.*list).size(), (other.*list).size()); ++k)
          for (const auto norm : {&Signal::scale, &Signal::largest, &Signal::beside})
            (trace.*list)[k].*norm = std::max((trace.*list)[k].*norm, (other.*list)[k].*norm);
}
} // namespace tgm
