#include "checks/checks.h"

#include "base/simd.h"

namespace tgm
{
namespace
{
TGM_KERNEL double weighted_squares(const double *weights, const double *values, std::size_t n)
{
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < n; ++i)
    sum += weights[i] * values[i] * values[i];
  return sum;
}

// The mean square of a spectrum, in three parts.
struct EnergySplit
{
  double mean, waves;
  double highest; // of the waves: those in the top third of the modes along some axis
};

EnergySplit split_energy(const Space &space, const Spectrum &spectrum, double kept)
{
  const auto is_high = [&](unsigned axis, std::size_t index)
  {
    const ModeAxis &modes = space.modes[axis];
    return 3. * static_cast<double>(std::labs(modes.number(index))) >
           kept * static_cast<double>(modes.period);
  };
  const ModeAxis &along = space.modes[space.order[0]];
  // For the real and the imaginary part of each mode of a line.
  std::vector<double> counts(2 * space.line_length());
  std::vector<double> high_counts(counts.size());
  for (std::size_t i = 0; i < counts.size(); ++i)
  {
    counts[i] = along.multiplicity(i / 2);
    high_counts[i] = is_high(space.order[0], i / 2) ? counts[i] : 0;
  }
  std::array<double, 3> sums{};
  auto &[mean, waves, highest] = sums;
  for (std::size_t line = 0; line < space.n_lines(); ++line)
  {
    const Complex *modes = &spectrum[line * space.line_length()];
    const std::array<std::size_t, 3> start = space.line_start(line);
    const bool has_mean = start == std::array<std::size_t, 3>{};
    const auto energy = [&, first = has_mean ? 2U : 0U](const std::vector<double> &weights)
    {
      return in_simd<weighted_squares>(weights.data() + first, as_doubles(modes) + first,
                                       weights.size() - first);
    };
    const double all = energy(counts);
    double high = energy(high_counts);
    double count = 1;
    for (const unsigned axis : {space.order[1], space.order[2]})
    {
      count *= space.modes[axis].multiplicity(start[axis]);
      high = is_high(axis, start[axis]) ? all : high;
    }
    mean += has_mean ? std::norm(modes[0]) : 0;
    waves += count * all;
    highest += count * high;
  }
  space.communicator.sum(sums.data(), sums.size());
  return {mean, waves, highest};
}
} // namespace

std::optional<unsigned> find_unresolved_field(const Space &space, const Fields &fields,
                                              const Spectra &state, double kept)
{
  std::vector<EnergySplit> energies;
  double total = 0;
  for (const Field &field : fields)
  {
    energies.push_back(split_energy(space, state[field.component], kept));
    total += energies.back().mean + energies.back().waves;
  }
  // The second bound passes over a field whose waves are only rounding errors.
  for (unsigned f = 0; f < energies.size(); ++f)
    if (energies[f].highest > std::max(1e-5 * energies[f].waves, 1e-24 * total))
      return f;
  return {};
}
} // namespace tgm
